"""A canvas that keeps what is drawn as shapes and text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.render.canvas.install import pygame
from retviz.render.canvas.protocol import FAR, Area, Canvas, circle, dot_radii, snapped
from retviz.render.canvas.text import ALIGNMENTS, Line
from retviz.render.canvas.theme import Colour
from retviz.render.canvas.vector import geometry
from retviz.render.canvas.vector.document import POINTS, Mark, document

_ANCHORS = {"left": "left", "centre": "center", "right": "right"}


class VectorCanvas(Canvas):
    """For one still. Draw and finish it under `document.own_settings`."""

    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self._visible: Any = shapely.box(0, 0, *size)
        self._clip: Path | None = None
        self._paper: Colour = (0, 0, 0)
        self._marks: list[Mark] = []

    def finished(
        self, suffix: str, page: pygame.Rect | None = None, transparent: bool = False
    ) -> bytes:
        """An ".svg" or ".pdf" file, cut to `page`."""
        paper = None if transparent else self._paper
        return document(self._marks, page or pygame.Rect((0, 0), self.size), paper, suffix)

    def clear(self, colour: Colour) -> None:
        self._paper, self._marks = colour, []

    def keep_backdrop(self) -> None:
        self._backdrop = self._paper, self._marks.copy()

    def restore_backdrop(self, area: pygame.Rect | None = None) -> None:
        if area is not None:
            raise NotImplementedError("A still is drawn once, and whole.")
        self._paper, self._marks = self._backdrop[0], self._backdrop[1].copy()

    @contextmanager
    def clipped(self, area: Area, *, oval: bool = False) -> Iterator[None]:
        outer, box = (self._visible, self._clip), snapped(area)
        shape = shapely.box(*box.topleft, *box.bottomright)
        if oval and box:
            middle, radius = np.add(box.topleft, box.bottomright) / 2, max(box.size) / 2
            shape = shapely.Polygon(middle + circle((0, 0), radius) * box.size / (2 * radius))
        self._visible = self._visible.intersection(shape)
        self._clip = geometry.filled(self._visible)
        try:
            yield
        finally:
            self._visible, self._clip = outer

    def rectangle(self, area: Area, colour: Colour, opacity: float = 1.0) -> None:
        if box := snapped(area):
            self._fill(shapely.box(*box.topleft, *box.bottomright), colour, opacity)

    def line(
        self,
        points: ArrayLike,
        width: float,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        dash: float = 0.0,
    ) -> None:
        corners = np.asarray(points, np.float64).reshape(-1, 2).clip(-FAR, FAR)
        opacities = np.broadcast_to(np.asarray(opacity, np.float64), len(corners)).clip(0, 1)
        # Matplotlib measures dashes in widths of the line.
        dashes = (1.55 * dash / width, (1.1 * dash / width, 0.9 * dash / width)) if dash else "-"
        for path, alpha in geometry.fading(
            corners, opacities, None if dash else self._in_sight(width)
        ):
            patch = PathPatch(path, fill=False, edgecolor=_rgba(colour, alpha), linestyle=dashes)
            patch.set(linewidth=width * POINTS, joinstyle="round")
            patch.set_capstyle("butt" if dash else "round")
            self._add(patch)

    def polygon(self, points: ArrayLike, colour: Colour, opacity: float = 1.0) -> None:
        corners = np.asarray(points, np.float64).clip(-FAR, FAR)
        if len(corners) > 2 and not np.isnan(corners).any():
            self._fill(geometry.even_odd(corners), colour, opacity)

    def rings(
        self,
        centres: ArrayLike,
        radius: ArrayLike,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        width: float | None = None,
    ) -> None:
        places = np.asarray(centres, np.float64).reshape(-1, 2)
        looks = np.empty((len(places), 2))
        looks[:, 0], looks[:, 1] = radius, opacity
        looks = looks.clip(0, (FAR, 1)).round(geometry.DECIMALS)
        # Circles that look alike are stored once.
        for look in np.unique(looks[(looks > 0).all(axis=1)], axis=0):
            outer, alpha = look.tolist()
            inner = 0.0 if width is None else outer - width
            self._circles(places[(looks == look).all(axis=1)], inner, outer, _rgba(colour, alpha))

    def dots(
        self,
        rows: Floats,
        origin: tuple[float, float],
        scale: float,
        radius: float,
        colours: tuple[Colour, Colour],
    ) -> None:
        places = origin + rows[:, :2] * (scale, -scale)
        for kind, (inner, outer) in enumerate(dot_radii(radius).tolist()):
            self._circles(places[rows[:, 2] == kind], inner, outer, _rgba(colours[kind], 1.0))

    def letter(self, line: Line, place: pygame.Rect, align: str, colour: Colour) -> None:
        # Anchored as asked, it stays in line even where another font stands in for ours.
        anchor = align if len(line.runs) == 1 else "left"
        for run in line.runs:
            x = place.left + run.left + ALIGNMENTS[anchor] * place.width
            words = Text(x, place.top + line.baseline, run.text, parse_math=False)
            words.set(color=_rgba(colour, 1.0), size=line.size * POINTS, ha=_ANCHORS[anchor])
            self._add(words, run.font)

    def _fill(self, region: Any, colour: Colour, opacity: float) -> None:
        if (path := geometry.filled(region)) is not None:
            self._add(PathPatch(path, facecolor=_rgba(colour, opacity), linewidth=0))

    def _circles(self, places: Floats, inner: float, outer: float, paint: Any) -> None:
        least, most = self._in_sight(outer)
        places = places[((places > least) & (places < most)).all(axis=1)]
        if len(places) and outer > 0:
            circles = Line2D(*places.round(geometry.DECIMALS).T, linestyle="none", marker="o")
            if inner > 0:
                circles.set(markersize=(outer + inner) * POINTS, markerfacecolor="none")
                circles.set(markeredgewidth=(outer - inner) * POINTS, markeredgecolor=paint)
            else:
                circles.set(markersize=2 * outer * POINTS, markerfacecolor=paint, markeredgewidth=0)
            self._add(circles)

    def _in_sight(self, margin: float) -> Floats:
        """The two corners of the box round what the clip lets through."""
        return np.reshape(self._visible.bounds, (2, 2)) + np.array([[-margin], [margin]])

    def _add(self, artist: Artist, font: Any = None) -> None:
        if self._visible.area:
            self._marks.append(Mark(artist, self._clip, font))


def _rgba(colour: Colour, opacity: float) -> tuple[float, float, float, float]:
    return colour[0] / 255, colour[1] / 255, colour[2] / 255, min(max(opacity, 0.0), 1.0)
