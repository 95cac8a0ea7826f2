"""A picture that both the raster kernels and pygame can draw on."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from retviz.kernels.arrays import Floats
from retviz.render import raster
from retviz.render.install import pygame
from retviz.render.style import Colour

_PHASES = 8
_FAR = 1e6  # Pixels; anything beyond is as good as there, and stays safe to convert to int.


class Canvas:
    def __init__(self, size: tuple[int, int]) -> None:
        width, height = size
        self.pixels = np.zeros((height, width), np.uint32)
        self.surface = pygame.image.frombuffer(self.pixels.data, size, "BGRA")
        # The same pixels, for blitting as a plain copy. Text drawn on this one would lose alpha.
        self.opaque = pygame.image.frombuffer(self.pixels.data, size, "BGRA")
        self.opaque.set_alpha(None)
        self._cover = np.zeros((height, width), np.uint8)
        self.clip_to(None)

    def clip_to(self, area: pygame.Rect | None) -> None:
        """Confine lines and shapes, though not text, to an area."""
        whole = self.surface.get_rect()
        area = whole if area is None else area.clip(whole)
        self._clip = (area.left, area.top, area.right, area.bottom)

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
        corners = np.asarray(points, dtype=np.float64)
        rows = np.empty((len(corners), 3))
        rows[:, :2], rows[:, 2] = corners.clip(-_FAR, _FAR), opacity
        if width < 1:  # A thinner line looks like a fainter one.
            rows[:, 2] *= width
        raster.stroke(
            self.pixels,
            self._cover,
            self._clip,
            rows,
            float(max(width, 1)),
            float(dash),
            _packed(colour),
        )

    def polygon(self, points: ArrayLike, colour: Colour, opacity: float = 1.0) -> None:
        corners = np.ascontiguousarray(np.asarray(points, dtype=np.float64).clip(-_FAR, _FAR))
        raster.fill(self.pixels, self._clip, corners, _packed(colour), float(opacity))

    def rings(
        self,
        centres: ArrayLike,
        radius: ArrayLike,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        width: float | None = None,
    ) -> None:
        """Circles `width` thick, or discs without it."""
        places = np.asarray(centres, dtype=np.float64).reshape(-1, 2)
        rows = np.empty((len(places), 5))
        rows[:, :2], rows[:, 3], rows[:, 4] = places, radius, opacity
        rows[:, 2] = -1 if width is None else rows[:, 3] - width
        raster.rings(self.pixels, self._clip, rows, _packed(colour))

    def dots(
        self,
        rows: Floats,
        origin: tuple[float, float],
        scale: float,
        radius: float,
        colours: tuple[Colour, Colour],
    ) -> None:
        """Rows (world x, world y, kind). Kind 1 is solid; kind 0 is hollow, or smaller if tiny."""
        packed = (_packed(colours[0]), _packed(colours[1]))
        x, y = map(float, origin)
        raster.splat(self.pixels, rows, x, y, float(scale), _sprites(round(radius, 2)), packed)

    def frame(self) -> NDArray[np.uint8]:
        """A copy as (height, width, 4) bytes in B, G, R, A order."""
        return self.pixels.copy().view(np.uint8).reshape(*self.pixels.shape, 4)


def circle(centre: ArrayLike, radius: float) -> Floats:
    """A closed outline with enough corners to look round."""
    corners = 16 * math.ceil(0.6 * math.sqrt(min(abs(radius), _FAR)) + 1)
    return np.asarray(centre) + min(abs(radius), _FAR) * _unit_circle(corners)


def closed(points: Floats) -> Floats:
    return np.concatenate([points, points[:1]])


@lru_cache(maxsize=32)
def _unit_circle(corners: int) -> Floats:
    angles = np.linspace(0, math.tau, corners + 1)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _packed(colour: Colour) -> int:
    return colour[0] << 16 | colour[1] << 8 | colour[2]


@lru_cache(maxsize=8)
def _sprites(radius: float) -> NDArray[np.uint8]:
    """Both kinds of dot at every sub-pixel offset, so that slow targets glide."""
    size = math.ceil(2 * max(radius, 0.5)) + 1
    phases = (np.arange(_PHASES) + 0.5) / _PHASES
    offset = np.arange(size) + 0.5 - (size - 1) / 2 - phases[:, None]
    distance = np.hypot(offset[:, None, :, None], offset[None, :, None, :])

    def disc(r: float) -> Floats:
        # A dot smaller than a pixel keeps its area by fading.
        return (max(r, 0.5) + 0.5 - distance).clip(0, 1) * min((r / 0.5) ** 2, 1.0)

    hollow = disc(0.9 * radius) - disc(0.55 * radius) if radius >= 3.2 else disc(0.82 * radius)
    return np.round(255 * np.array([hollow, disc(radius)])).astype(np.uint8)
