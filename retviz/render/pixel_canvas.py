"""A picture that both the raster kernels and pygame can draw on."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from retviz.kernels.arrays import Floats, Ints
from retviz.render import raster
from retviz.render.canvas import FAR, Area, Colour, closed, dot_radii, snapped
from retviz.render.install import pygame
from retviz.render.text import width as text_width
from retviz.render.text import write


class PixelCanvas:
    """A `Canvas` of pixels."""

    def __init__(self, size: tuple[int, int]) -> None:
        width, height = self.size = size
        self.pixels = np.zeros((height, width), np.uint32)
        self.surface = pygame.image.frombuffer(self.pixels.data, size, "BGRA")
        # The same pixels, for blitting as a plain copy. Text drawn on this one would lose alpha.
        self.opaque = pygame.image.frombuffer(self.pixels.data, size, "BGRA")
        self.opaque.set_alpha(None)
        self._cover = np.zeros((height, width), np.uint8)
        self._flips = np.zeros((height, width // 64 + 1), np.int64)
        self.clip_to(None)

    def clear(self, colour: Colour) -> None:
        self.pixels.fill(0xFF000000 | _packed(colour))

    def keep_backdrop(self) -> None:
        self._backdrop = self.pixels.copy()

    def restore_backdrop(self) -> None:
        np.copyto(self.pixels, self._backdrop)

    @contextmanager
    def clipped(self, area: Area, *, oval: bool = False) -> Iterator[None]:
        outer, box = self.surface.get_clip(), snapped(area)
        shown = box.clip(outer)
        window = self.pixels[shown.top : shown.bottom, shown.left : shown.right]
        before = window.copy() if oval and window.size else None
        self.clip_to(shown)
        try:
            yield
        finally:
            self.clip_to(outer)
            if before is not None:  # Putting the corners back spares the kernels a mask.
                outside, edge, share = _oval(box.size, tuple(shown.move(-box.left, -box.top)))
                np.copyto(window, before, where=outside)
                mixed = share * _bytes(window[edge]) + (1 - share) * _bytes(before[edge])
                window[edge] = mixed.round().astype(np.uint8).view(np.uint32)[:, 0]

    def clip_to(self, area: pygame.Rect | None) -> None:
        self.surface.set_clip(area)
        area = self.surface.get_clip()
        self._clip = (area.left, area.top, area.right, area.bottom)

    def rectangle(
        self, area: Area, colour: Colour, opacity: float = 1.0, *, corner: float = 0.0
    ) -> None:
        box = snapped(area)
        reach = math.ceil(corner := min(corner, box.width // 2, box.height // 2))
        for rows in (
            (box.left, box.top + reach, box.width, box.height - 2 * reach),
            (box.left + reach, box.top, box.width - 2 * reach, reach),
            (box.left + reach, box.bottom - reach, box.width - 2 * reach, reach),
        ):
            part = pygame.Rect(rows).clip(self.surface.get_clip())
            if opacity >= 1:
                self.surface.fill(colour, part)
            elif part:
                corners = [part.topleft, part.topright, part.bottomright, part.bottomleft]
                self.polygon(corners, colour, opacity)
        if reach:
            for left, x in ((box.left, box.left + reach), (box.right - reach, box.right - reach)):
                for top, y in ((box.top, box.top + reach), (box.bottom - reach,) * 2):
                    with self.clipped((left, top, reach, reach)):
                        self.rings((x, y), reach, colour, opacity)

    def line(
        self,
        points: ArrayLike,
        width: float,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        dash: float = 0.0,
    ) -> None:
        corners = np.asarray(points, dtype=np.float64)
        rows = np.empty((len(corners), 3))
        rows[:, :2], rows[:, 2] = corners.clip(-FAR, FAR), opacity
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
        corners = np.ascontiguousarray(closed(np.asarray(points, np.float64).clip(-FAR, FAR)))
        if not np.isnan(corners).any():
            weight = int(256 * opacity)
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
        packed = (_packed(colours[0]), _packed(colours[1]))
        x, y = map(float, origin)
        sprites = _sprites(round(radius, 2))
        rows, side = np.ascontiguousarray(rows[:, :3], np.float64), sprites.shape[-1]
        raster.splat(self.pixels, self._clip, rows, x, y, float(scale), sprites, side, packed)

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
        opacity: float = 1.0,
    ) -> pygame.Rect:
        return write(
            self.surface, text, at, size, colour, align=align, bold=bold, room=room, opacity=opacity
        )

    def text_width(self, text: str, size: float, bold: bool = False) -> int:
        return text_width(text, size, bold)

    def frame(self) -> NDArray[np.uint8]:
        """A copy as (height, width, 4) bytes in B, G, R, A order."""
        return _bytes(self.pixels.copy())


@lru_cache(maxsize=16)
def _oval(
    size: tuple[int, int], shown: tuple[int, ...]
) -> tuple[NDArray[np.bool_], tuple[Ints, ...], Floats]:
    """The pixels outside an oval, those on its edge, and the share of each of these inside it."""
    x, y = ((shown[k] + np.arange(shown[k + 2]) + 0.5) * 2 / size[k] - 1 for k in (0, 1))
    inside = (1 - np.hypot(x, y[:, None])) * min(size) / 2 + 0.5
    edge = np.nonzero((inside > 0) & (inside < 1))
    return inside <= 0, edge, inside[edge][:, None]


def _bytes(pixels: raster.Pixels) -> NDArray[np.uint8]:
    return pixels.view(np.uint8).reshape(*pixels.shape, 4)


def _packed(colour: Colour) -> int:
    return colour[0] << 16 | colour[1] << 8 | colour[2]


@lru_cache(maxsize=64)
def _sprites(radius: float) -> NDArray[np.uint8]:
    """Both kinds of dot at every sub-pixel offset, so that slow targets glide."""
    size = math.ceil(2 * max(radius, 0.5)) + 1
    phases = (np.arange(raster.PHASES) + 0.5) / raster.PHASES
    offset = np.arange(size) + 0.5 - (size - 1) / 2 - phases[:, None]
    distance = np.hypot(offset[:, None, :, None], offset[None, :, None, :])

    def disc(r: float) -> Floats:
        # A dot smaller than a pixel keeps its area by fading.
        return (max(r, 0.5) + 0.5 - distance).clip(0, 1) * min((r / 0.5) ** 2, 1.0)

    kinds = [disc(outer) - disc(inner) for inner, outer in dot_radii(radius).tolist()]
    return np.ascontiguousarray(np.round(255 * np.array(kinds)), np.uint8)
