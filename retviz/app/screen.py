"""Puts a picture, a bar, and the window's own words on the display."""

import time
from collections.abc import Sequence

import pygame
from pygame import Rect

from retviz.app.appearance import Appearance
from retviz.app.controls.bar import Bar
from retviz.app.controls.widgets import Widgets
from retviz.app.display import LEAST_SIZE, Display
from retviz.kernels.compiled import compiling
from retviz.render.canvas import text
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.canvas.theme import Colour
from retviz.render.scene import Scene
from retviz.sim.history.trace import Trace

StatusLine = tuple[str, Colour]

_POINTER_SECONDS = 2.0
_STATUS_SIZE, _STATUS_HEIGHT = 16, 24
_LEAST_SIDE = 160  # A tiling desktop ignores a window's limits.


class Screen:
    """A frame is `begin`, then a splash or a scene, whatever lies over it, and `end`."""

    def __init__(self, display: Display, appearance: Appearance) -> None:
        self._display, self._appearance = display, appearance
        self.widgets = Widgets()
        self._strip = Rect()
        self._scene_made_for: object = None
        self._drawn: object = None
        self._full = self._compiled_any = False
        self._pointer_moved = -_POINTER_SECONDS

    @property
    def pointer_is_idle(self) -> bool:
        return time.monotonic() - self._pointer_moved > _POINTER_SECONDS

    def pointer_moved(self) -> None:
        self._pointer_moved = time.monotonic()

    def begin(self, bar: Bar, *, keeps_pointer: bool = False) -> Rect:
        """Draw the bar, unless presenting, and return the stage that is left."""
        presenting, widgets = self._appearance.presenting, self.widgets
        if presenting != self._full:
            self._full = presenting
            self._display.fill_screen(presenting)
        visible = keeps_pointer or not (presenting and self.pointer_is_idle)
        if visible != pygame.mouse.get_visible():
            pygame.mouse.set_visible(visible)
        surface = self._display.refresh()
        stage = whole = surface.get_rect()
        widgets.begin(surface, self._appearance.look.colours, self._unit(whole))
        self._strip = Rect(0, 0, whole.width - 24 * widgets.u, _STATUS_HEIGHT * widgets.u)
        self._strip.midbottom = (whole.centerx, whole.bottom - round(3 * widgets.u))
        if not presenting:
            stage = Rect(0, 0, whole.width, self.draw_bar(bar).top)
        return Rect(0, 0, max(stage.width, _LEAST_SIDE), max(stage.height, _LEAST_SIDE))

    def draw_bar(self, bar: Bar) -> Rect:
        width, bottom = self.widgets.surface.get_size()
        height = bar.arrange(width) + self._strip.height
        bar.draw(area := Rect(0, bottom - height, width, height))
        return area

    def draw_splash(self, stage: Rect, title: str, doing: str, share: float | None) -> None:
        widgets = self.widgets
        theme, (x, y), u, room = widgets.theme, stage.center, widgets.u, 0.9 * stage.width
        self._compiled_any |= compiling.is_set()
        widgets.surface.fill(theme.page, stage)
        widgets.write(title, (x, y - 30 * u), 40, theme.ink, align="centre", bold=True, room=room)
        widgets.write(doing, (x, y + 22 * u), 22, theme.muted, align="centre", room=room)
        if share is not None:
            rail = Rect(x - 160 * u, y + 54 * u, 320 * u, 6 * u)
            widgets.box(rail, theme.rule, 3 * u)
            widgets.box(Rect(rail.topleft, (share * rail.width, rail.height)), theme.ink, 3 * u)
        if self._compiled_any:
            line = "Compiling the simulator. Later starts skip this."
            widgets.write(line, (x, y + 90 * u), 18, theme.muted, align="centre", room=room)

    def draw_scene(self, stage: Rect, traces: Sequence[Trace], now: float) -> Scene[PixelCanvas]:
        appearance = self._appearance
        if appearance.scene is None or self._scene_made_for != (stage.size, appearance.presenting):
            # With no bar to hold the notices, the scene leaves a line free for them.
            appearance.scene = Scene(stage.size, notices=appearance.presenting)
            self._scene_made_for = (stage.size, appearance.presenting)
        scene, look = appearance.scene, appearance.look
        wanted = (scene, now, look, *traces, *(trace.failure for trace in traces))
        if wanted != self._drawn:
            self._drawn = wanted
            scene.draw(traces, now, look)
        self.widgets.surface.blit(scene.canvas.opaque, stage)
        self._strip = scene.layout.notices or self._strip
        return scene

    def name_window(self, name: str) -> None:
        if (title := f"{name} - retviz") != self._display.window.title:
            self._display.window.title = title

    def end(self, lines: Sequence[StatusLine]) -> None:
        """The lines go side by side in a strip. When room runs out, the last ones are left out."""
        widgets, strip = self.widgets, self._strip
        u, size = widgets.u, _STATUS_SIZE * strip.height / _STATUS_HEIGHT / widgets.u
        lamp, left = 0.3 * size * u, float(strip.left)
        for message, colour in lines:
            width = text.width(message, size * u) + 7 * lamp
            if strip.right - left >= min(width, strip.width / 2):
                centre, at = (left + lamp, strip.centery), (left + 3.4 * lamp, strip.centery)
                pygame.draw.aacircle(widgets.surface, colour, centre, round(lamp))
                widgets.write(message, at, size, widgets.theme.ink, room=strip.right - at[0])
                left += width
        self._display.window.flip()

    def _unit(self, whole: Rect) -> float:
        """Controls keep their size in points, and grow once the window is larger than usual."""
        least = min(whole.width / LEAST_SIZE[0], whole.height / LEAST_SIZE[1])
        return max(
            min(self._display.density, least), min(whole.width / 1400, whole.height / 880), 0.5
        )
