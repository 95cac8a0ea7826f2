"""A picture that both the raster kernels and pygame can draw on."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats, Ints
from retviz.render.canvas import raster
from retviz.render.canvas.install import pygame
from retviz.render.canvas.protocol import Area, Canvas, corners_of, dot_radii, snapped
from retviz.render.canvas.text import Line
from retviz.render.canvas.theme import Colour


class PixelCanvas(Canvas):
    def __init__(self, size: tuple[int, int]) -> None:
        width, height = self.size = size
        self.pixels = np.zeros((height, width), np.uint32)
        self.surface = pygame.image.frombuffer(self.pixels.data, size, "BGRA")
        # The same pixels, for blitting as a plain copy. Text drawn on this one would lose alpha.
        self.opaque = pygame.image.frombuffer(self.pixels.data, size, "BGRA")
        self.opaque.set_alpha(None)
        self._backdrop = np.zeros_like(self.pixels)
        self._cover = np.zeros(height * width, np.uint8)
        self._touched = np.empty(height * width + 1, np.int32)
        self._flips = np.zeros((height, width // 64 + 1), np.int64)
        self._clip_to(self.surface.get_rect())

    def clear(self, colour: Colour) -> None:
        self.pixels.fill(_packed(colour))

    def keep_backdrop(self) -> None:
        np.copyto(self._backdrop, self.pixels)

    def restore_backdrop(self, area: pygame.Rect | None = None) -> None:
        whole = self.surface.get_rect()
        area = whole if area is None else area.clip(whole)
        part = np.s_[area.top : area.bottom, area.left : area.right]
        self.pixels[part] = self._backdrop[part]

    @contextmanager
    def clipped(self, area: Area, *, oval: bool = False) -> Iterator[None]:
        outer, box, flat = self.surface.get_clip(), snapped(area), self.pixels.ravel()
        shown = box.clip(outer)
        if oval:  # Putting the corners back spares the kernels a mask.
            outside, edge, share = _oval(tuple(box), tuple(shown), self.size[0])
            corners, rim = flat.take(outside), flat.take(edge).view(np.uint8)
        self._clip_to(shown)
        try:
            yield
        finally:
            self._clip_to(outer)
            if oval:
                mixed = (flat.take(edge).view(np.uint8) * share + rim * (256 - share)) >> 8
                flat[outside], flat[edge] = corners, mixed.astype(np.uint8).view(np.uint32)

    def _clip_to(self, area: pygame.Rect) -> None:
        self.surface.set_clip(area)
        area = self.surface.get_clip()
        self._clip = (area.left, area.top, area.right, area.bottom) if area else (0, 0, 0, 0)

    def rectangle(self, area: Area, colour: Colour, opacity: float = 1.0) -> None:
        box = snapped(area)
        if opacity >= 1:
            self.surface.fill(colour, box.clip(self.surface.get_clip()))
        else:
            self.polygon(corners_of(box)[:-1], colour, opacity)

    def line(
        self,
        points: ArrayLike,
        width: float,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        dash: float = 0.0,
    ) -> None:
        corners = _plain(points).reshape(-1, 2)
        pen = _one_or_each(opacity, len(corners)), float(width), float(dash), _packed(colour)
        raster.stroke(self.pixels, self._cover, self._touched, self._clip, corners, *pen)

    def polygon(self, points: ArrayLike, colour: Colour, opacity: float = 1.0) -> None:
        corners, weight = _plain(points).reshape(-1, 2), int(256 * min(opacity, 1))
        if len(corners) and weight > 0 and not np.isnan(corners).any():
            raster.fill(self.pixels, self._flips, self._clip, corners, _packed(colour), weight)

    def rings(
        self,
        centres: ArrayLike,
        radius: ArrayLike,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        width: float | None = None,
    ) -> None:
        places = _plain(centres).reshape(-1, 2)
        looks = _one_or_each(radius, len(places)), _one_or_each(opacity, len(places))
        pen = math.inf if width is None else float(width), _packed(colour)
        raster.rings(self.pixels, self._cover, self._clip, places, *looks, *pen)

    def dots(
        self,
        rows: Floats,
        origin: tuple[float, float],
        scale: float,
        radius: float,
        colours: tuple[Colour, Colour],
    ) -> None:
        place = float(origin[0]), float(origin[1]), float(scale)
        look = _sprites(round(radius, 2)), (_packed(colours[0]), _packed(colours[1]))
        if len(rows) and rows.shape[1] >= 3:
            raster.splat(self.pixels, self._clip, _plain(rows), *place, *look)

    def letter(self, line: Line, place: pygame.Rect, align: str, colour: Colour) -> None:
        line.draw(self.surface, place, colour)

    def frame(self) -> raster.Bytes:
        """A copy as (height, width, 4) bytes in B, G, R, A order."""
        return self.pixels.copy().view(np.uint8).reshape(*self.pixels.shape, 4)


def _plain(values: ArrayLike) -> Floats:
    """The one kind of array that the kernels take: any other would compile them again."""
    array = np.ascontiguousarray(values, np.float64)
    return array if array.flags.writeable else array.copy()


def _one_or_each(values: ArrayLike, count: int) -> Floats:
    array = _plain(values).ravel()
    if len(array) not in (1, count):  # The kernels would read past its end.
        raise ValueError(f"{len(array)} values cannot be shared among {count} points.")
    return array


def _packed(colour: Colour) -> int:
    return 0xFF000000 | colour[0] << 16 | colour[1] << 8 | colour[2]


@lru_cache(maxsize=16)
def _oval(box: tuple[int, ...], shown: tuple[int, ...], stride: int) -> tuple[Ints, Ints, Ints]:
    """The pixels outside an oval, those on its edge, and the 256ths of their bytes inside it."""
    x, y = (shown[k] + np.arange(shown[k + 2]) for k in (0, 1))
    across, down = (2 * (at + 0.5 - box[k]) / box[k + 2] - 1 for k, at in enumerate((x, y)))
    inside = (1 - np.hypot(across, down[:, None])) * min(box[2:]) / 2 + 0.5
    pixels, edge = y[:, None] * stride + x, (inside > 0) & (inside < 1)
    return pixels[inside <= 0], pixels[edge], (256 * inside[edge]).round().astype(int).repeat(4)


@lru_cache(maxsize=64)
def _sprites(radius: float) -> raster.Bytes:
    """Both kinds of dot at every sub-pixel offset, so that slow targets glide."""
    size = math.ceil(2 * max(radius, 0.5)) + 1
    phases = (np.arange(raster.PHASES) + 0.5) / raster.PHASES
    offset = np.arange(size) + 0.5 - (size - 1) / 2 - phases[:, None]
    distance = np.hypot(offset[:, None, :, None], offset[None, :, None, :])

    def disc(r: float) -> Floats:
        # A dot smaller than a pixel keeps its area by fading.
        return (max(r, 0.5) + 0.5 - distance).clip(0, 1) * min((r / 0.5) ** 2, 1.0)

    kinds = [disc(outer) - disc(inner) for inner, outer in dot_radii(radius).tolist()]
    sprites = np.zeros((2 * raster.PHASES**2, size, 4 * math.ceil(size / 4)), np.uint8)
    sprites[..., :size] = np.round(255 * np.reshape(kinds, (-1, size, size)))
    return sprites
