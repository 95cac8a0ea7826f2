"""What a scene draws on. `PixelCanvas` makes frames of it, and `VectorCanvas` SVG and PDF.

Places and sizes are in pixels, from the top left corner, and may be fractional.
"""

import math
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from retviz.kernels.arrays import Floats
from retviz.render.canvas.install import pygame
from retviz.render.canvas.text import Line, fitted
from retviz.render.canvas.theme import Colour

Area = pygame.Rect | pygame.FRect | tuple[float, float, float, float]
"""Left, top, width and height."""

FAR = 1e6  # Pixels; anything beyond is as good as there, and stays safe to convert to int.


class Canvas(Protocol):
    size: tuple[int, int]

    def clear(self, colour: Colour) -> None:
        """Start a picture afresh."""

    def keep_backdrop(self) -> None:
        """Remember the picture so far."""

    def restore_backdrop(self, area: pygame.Rect | None = None) -> None:
        """Go back to the picture that was remembered, everywhere or within an area."""

    def clipped(self, area: Area, *, oval: bool = False) -> AbstractContextManager[None]:
        """Confine all drawing to an area, or to the oval that fills it. Clips may be nested."""

    def rectangle(self, area: Area, colour: Colour, opacity: float = 1.0) -> None:
        """Filled, and snapped to whole pixels."""

    def line(
        self,
        points: ArrayLike,
        width: float,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        dash: float = 0.0,
    ) -> None:
        """`opacity` may be one a point. A NaN point lifts the pen."""

    def polygon(self, points: ArrayLike, colour: Colour, opacity: float = 1.0) -> None:
        """Filled by the even-odd rule. Its edge may be hard, so draw a line along it too."""

    def rings(
        self,
        centres: ArrayLike,
        radius: ArrayLike,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        width: float | None = None,
    ) -> None:
        """Circles `width` thick, measured inwards from `radius`, or discs without it."""

    def dots(
        self,
        rows: Floats,
        origin: tuple[float, float],
        scale: float,
        radius: float,
        colours: tuple[Colour, Colour],
    ) -> None:
        """A crowd, as rows (world x, world y, kind), each at `origin + scale × (x, −y)`.

        Kind 1 is solid. Kind 0 is hollow, or smaller if tiny.
        """

    def text(
        self,
        text: str,
        at: tuple[float, float],
        size: float,
        colour: Colour,
        *,
        align: str = "left",
        bold: bool = False,
        room: float | None = None,
    ) -> pygame.Rect:
        """One line whose vertical middle is at `at`, aligned "left", "centre" or "right" to it.

        If wider than `room`, it shrinks a little and then loses its middle. Returns its place.
        """
        line = fitted(text, size, bold, room)
        self.letter(line, place := line.place(at, align), align, colour)
        return place

    def letter(self, line: Line, place: pygame.Rect, align: str, colour: Colour) -> None:
        """Draw a line that `text` has set."""


def circle(centre: ArrayLike, radius: float) -> Floats:
    """A closed outline with enough corners to look round."""
    corners = 16 * math.ceil(0.6 * math.sqrt(min(abs(radius), FAR)) + 1)
    return np.asarray(centre) + min(abs(radius), FAR) * _unit_circle(corners)


def closed(points: Floats) -> Floats:
    return np.concatenate([points, points[:1]])


def corners_of(area: pygame.Rect) -> list[tuple[int, int]]:
    """Closed, as a line needs them."""
    return [area.topleft, area.topright, area.bottomright, area.bottomleft, area.topleft]


def snapped(area: Area) -> pygame.Rect:
    if isinstance(area, pygame.Rect):
        return area
    left, top, width, height = (round(min(max(side, -FAR), FAR)) for side in area)
    return pygame.Rect(left, top, max(width, 0), max(height, 0))


def dot_radii(radius: float) -> NDArray[np.float64]:
    """The inner and outer radius of each kind of dot."""
    hollow = (0.55, 0.9) if radius >= 3.2 else (0.0, 0.82)
    return radius * np.array([hollow, (0.0, 1.0)])


@lru_cache(maxsize=32)
def _unit_circle(corners: int) -> Floats:
    angles = np.linspace(0, math.tau, corners + 1) % math.tau  # The least gap would fill as a seam.
    return np.column_stack([np.cos(angles), np.sin(angles)])
