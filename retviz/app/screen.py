"""Puts the scene, the bar, and whatever lies over them on the display."""

import time

import pygame
from pygame import Rect

from retviz.app.controls.actions import Controls
from retviz.app.controls.bar import Bar
from retviz.app.controls.help_card import draw_help
from retviz.app.controls.menus import draw_layer_menu, draw_policy_menu, draw_preset_menu
from retviz.app.display import LEAST_SIZE, Display
from retviz.app.game.cards import draw_round
from retviz.app.game.round import Round
from retviz.app.live import LiveSession
from retviz.app.status import STATUS_HEIGHT, draw_splash, draw_status, status_lines
from retviz.kernels.compiled import compiling
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.frame.wording import captions, heading
from retviz.render.scene import Scene
from retviz.sim.race import Race

_POINTER_SECONDS = 2.0


class Screen:
    def __init__(self, display: Display, controls: Controls) -> None:
        self._display, self._controls, self._bar = display, controls, Bar(controls)
        self.widgets, self._session, self._appearance, self._exports, self._actions = controls
        self._scene_made_for: object = None
        self._drawn: object = None
        self._full = self._compiled_any = False
        self._pointer_moved = time.monotonic()

    def pointer_moved(self) -> None:
        self._pointer_moved = time.monotonic()

    def draw(self) -> None:
        appearance, widgets, session = self._appearance, self.widgets, self._session
        self._follow_presenting()
        surface = self._display.refresh()
        whole = surface.get_rect()
        widgets.begin(surface, appearance.look.colours, self._unit(whole))
        stage = whole.copy()
        strip = Rect(0, 0, whole.width - 24 * widgets.u, STATUS_HEIGHT * widgets.u)
        strip.midbottom = (whole.centerx, whole.bottom - round(3 * widgets.u))
        if not appearance.presenting:
            stage.height -= self._bar.arrange(whole.width) + strip.height
            self._bar.draw(Rect(0, stage.bottom, whole.width, whole.height - stage.height))
        if session.race is None:
            self._compiled_any |= compiling.is_set()
            draw_splash(widgets, stage, heading(appearance.look.title, None), self._compiled_any)
        else:
            scene = self._draw_scene(session.race, stage)
            strip = scene.layout.notices or strip
            if isinstance(session, Round):
                draw_round(widgets, stage, scene.layout, session, self._actions)
        self._draw_popup(stage)
        draw_status(widgets, strip, status_lines(session, self._exports, widgets.theme))
        self._display.window.flip()

    def _unit(self, whole: Rect) -> float:
        """Controls keep their size in points, and grow once the window is larger than usual."""
        least = min(whole.width / LEAST_SIZE[0], whole.height / LEAST_SIZE[1])
        return max(
            min(self._display.density, least), min(whole.width / 1400, whole.height / 880), 0.5
        )

    def _follow_presenting(self) -> None:
        presenting = self._appearance.presenting
        if presenting != self._full:
            self._full = presenting
            self._display.fill_screen(presenting)
        idle = time.monotonic() - self._pointer_moved > _POINTER_SECONDS
        visible = not (presenting and idle) or isinstance(self._session, Round)
        if visible != pygame.mouse.get_visible():
            pygame.mouse.set_visible(visible)

    def _draw_scene(self, race: Race, stage: Rect) -> Scene[PixelCanvas]:
        size = (max(stage.width, 160), max(stage.height, 160))  # A tiling desktop ignores limits.
        appearance = self._appearance
        if appearance.scene is None or self._scene_made_for != (size, appearance.presenting):
            # With no bar to hold the notices, the scene leaves a line free for them.
            appearance.scene = Scene(size, notices=appearance.presenting)
            self._scene_made_for = (size, appearance.presenting)
        now, look = self._session.playhead.time, appearance.look
        wanted = (appearance.scene, race, now, look, [trace.failure for trace in race.traces])
        if wanted != self._drawn:
            self._drawn = wanted
            appearance.scene.draw(race.traces, now, look)
            title = f"{', '.join(captions([trace.policy for trace in race.traces]))} - retviz"
            if title != self._display.window.title:
                self._display.window.title = title
        self.widgets.surface.blit(appearance.scene.canvas.opaque, stage)
        return appearance.scene

    def _draw_popup(self, stage: Rect) -> None:
        popup, session = self._appearance.popup, self._session
        if popup == "Help":
            draw_help(self._controls, stage)
        elif popup == "Layers":
            draw_layer_menu(self._controls, stage)
        elif popup is not None and isinstance(session, LiveSession):
            draw_menu = draw_policy_menu if popup == "Policies" else draw_preset_menu
            draw_menu(self._controls, stage, session)
