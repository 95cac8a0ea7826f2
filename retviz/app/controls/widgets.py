"""Buttons, sliders and cards, laid out afresh each frame.

Their only state is where to click, so a resize or a new theme needs no bookkeeping. They
use no compiled kernel, and so work while the kernels compile.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import pygame
from pygame import Rect

from retviz.render.canvas import text
from retviz.render.canvas.theme import THEMES, Colour, Theme
from retviz.world.places import Point

TEXT_SIZE = 16
_HINT_SIZE = 13


class _Zone(NamedTuple):
    area: Rect
    press: Callable[[], None] | None = None
    drag: Callable[[float], None] | None = None
    """Takes how far along `area` the pointer is, from 0 to 1."""
    name: str = ""


class Widgets:
    surface: pygame.Surface

    def __init__(self) -> None:
        self.theme, self.u = THEMES["dark"], 1.0
        self.pointer: Point = (-1, -1)
        self.places: dict[str, Rect] = {}
        """Where each control was last drawn, by label."""
        self._zones: list[_Zone] = []
        self._dragged: _Zone | None = None

    @property
    def dragging(self) -> str | None:
        """The name of the slider that is held."""
        return None if self._dragged is None else self._dragged.name

    def begin(self, surface: pygame.Surface, theme: Theme, u: float) -> None:
        self.surface, self.theme, self.u = surface, theme, u
        self._zones, self.places = [], {}

    def press(self, point: Point) -> bool:
        """Returns whether a widget took the click."""
        zone = next((z for z in reversed(self._zones) if z.area.collidepoint(point)), None)
        if zone is None:
            return False
        if zone.press is not None:
            zone.press()
        if zone.drag is not None:
            self._dragged = zone
            self.move(point)
        return True

    def covers(self, point: Point) -> bool:
        return any(zone.area.collidepoint(point) for zone in self._zones)

    def move(self, point: Point) -> None:
        self.pointer = point
        if self._dragged is not None and self._dragged.drag is not None:
            rail = self._rail(self._dragged.area)
            self._dragged.drag(min(max((point[0] - rail.left) / rail.width, 0.0), 1.0))

    def release(self) -> None:
        self._dragged = None

    def catch_clicks(self, area: Rect, press: Callable[[], None] | None = None) -> None:
        self._zones.append(_Zone(area, press))

    def button(
        self, area: Rect, label: str, hint: str, press: Callable[[], None], *, on: bool = False
    ) -> None:
        hovered = bool(area.collidepoint(self.pointer)) and not self.dragging
        picture = _button_picture(area.size, label, hint, on, hovered, self.theme, self.u)
        self.surface.blit(picture, area)
        self.catch_clicks(area, press)
        self.places[label] = area

    def outline(self, area: Rect) -> None:
        """Marks the control that Enter would press."""
        thickness = max(round(2 * self.u), 1)
        ring = area.inflate(2 * thickness, 2 * thickness)
        pygame.draw.rect(self.surface, self.theme.ink, ring, thickness, round(6 * self.u))

    def key_cap(self, key: str, right: Point, size: float, face: Colour) -> Rect:
        cap = Rect(0, 0, _cap_width(key, size * self.u), round(1.42 * size * self.u))
        cap.midright = (round(right[0]), round(right[1]))
        self.box(cap, face, 3 * self.u)
        punctuation = key in ".,"  # Too small to see at the size of a letter.
        at = (cap.centerx, cap.centery - 0.4 * size * self.u * punctuation)
        self.write(
            key,
            at,
            size * (1 + 0.6 * punctuation),
            self.theme.ink,
            align="centre",
            bold=punctuation,
        )
        return cap

    def slider(
        self,
        area: Rect,
        name: str,
        share: float,
        drag: Callable[[float], None],
        *,
        behind: tuple[float, Colour] | None = None,
    ) -> None:
        """The rail is filled up to the knob, over any other share and colour `behind`."""
        theme, u, rail = self.theme, self.u, self._rail(area)
        share = min(max(share, 0.0), 1.0)
        self.box(rail, theme.rule, rail.height / 2)
        for part, colour in filter(None, (behind, (share, theme.vehicles[0]))):
            self.box(Rect(rail.topleft, (part * rail.width, rail.height)), colour, rail.height / 2)
        size = (8.5 if area.collidepoint(self.pointer) else 7) * u
        knob = (rail.left + share * rail.width, rail.centery)
        pygame.draw.aacircle(self.surface, theme.ink, knob, round(size))
        self._zones.append(_Zone(area, drag=drag, name=name))
        self.places[name] = rail

    def card(self, area: Rect, edge: Colour | None = None) -> None:
        hair = max(round(self.u), 1)
        self.box(area.inflate(2 * hair, 2 * hair), edge or self.theme.rule, 9 * self.u + hair)
        self.box(area, self.theme.disk, 9 * self.u)

    def box(self, area: Rect, colour: Colour, rounding: float) -> None:
        r = int(min(rounding, (min(area.size) - 1) / 2))
        if r < 1:
            pygame.draw.rect(self.surface, colour, area)
            return
        for x in (area.left + r, area.right - 1 - r):
            for y in (area.top + r, area.bottom - 1 - r):
                pygame.draw.aacircle(self.surface, colour, (x, y), r)
        pygame.draw.rect(self.surface, colour, area.inflate(-2 * r, 0))
        pygame.draw.rect(self.surface, colour, area.inflate(0, -2 * r))

    def write(
        self,
        line: str,
        at: Point,
        size: float,
        colour: Colour,
        *,
        align: str = "left",
        bold: bool = False,
        room: float | None = None,
    ) -> Rect:
        fitted = text.fitted(line, size * self.u, bold, room)
        fitted.draw(self.surface, place := fitted.place(at, align), colour)
        return place

    def _rail(self, area: Rect) -> Rect:
        rail = Rect(0, 0, area.width - 18 * self.u, 2 * round(2 * self.u) + 1)
        rail.center = area.center
        return rail


def mix(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue, _ = pygame.Color(first).lerp(second, share)
    return red, green, blue


@lru_cache(maxsize=256)
def _button_picture(
    size: tuple[int, int], label: str, hint: str, on: bool, hovered: bool, theme: Theme, u: float
) -> pygame.Surface:
    """Kept, since drawing the bar's buttons afresh would take a quarter of a crowded frame."""
    picture, painter = pygame.Surface(size), Widgets()
    painter.begin(picture, theme, u)
    area = picture.fill(theme.disk)
    face = theme.vehicles[0] if on else mix(theme.disk, theme.rule, 0.6)
    painter.box(area, mix(face, theme.ink, 0.14 * hovered), 5 * u)
    ink, room = theme.page if on else theme.ink, area.width - button_width("", hint, u) + 4 * u
    painter.write(label, (9 * u, area.centery), TEXT_SIZE, ink, room=room)
    if hint:
        painter.key_cap(hint, (area.right - 5 * u, area.centery), _HINT_SIZE, theme.disk)
    return picture


@lru_cache(maxsize=256)
def button_width(label: str, hint: str, u: float) -> float:
    hinted = _cap_width(hint, _HINT_SIZE * u) + 3 * u if hint else 0
    return text.width(label, TEXT_SIZE * u) + hinted + 18 * u


def _cap_width(key: str, size: float) -> float:
    return max(text.width(key, size) + 0.6 * size, 1.3 * size)
