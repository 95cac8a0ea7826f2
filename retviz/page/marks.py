"""A canvas that lists what is drawn, so that a page can repeat the window's own symbols."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour

Mark = dict[str, Any]
"""A `Mark` of script/types.js."""


def marks_of(draw: Callable[[Canvas], object]) -> list[Mark]:
    """`draw` may use lines, polygons and rings."""
    draw(cast(Canvas, canvas := _Listing()))
    return canvas.marks


def css(colour: Colour) -> str:
    return f"#{bytes(colour[:3]).hex()}"


class _Listing:
    def __init__(self) -> None:
        self.marks: list[Mark] = []

    def line(
        self,
        points: ArrayLike,
        width: float,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        dash: float = 0.0,
    ) -> None:
        self._add(colour, opacity, path=_svg_path(points), width=width, dash=dash)

    def polygon(self, points: ArrayLike, colour: Colour, opacity: float = 1.0) -> None:
        self._add(colour, opacity, path=_svg_path(points))

    def rings(
        self,
        centres: ArrayLike,
        radius: ArrayLike,
        colour: Colour,
        opacity: ArrayLike = 1.0,
        *,
        width: float | None = None,
    ) -> None:
        places = np.reshape(centres, (-1, 2))
        for (x, y), size in zip(places, np.broadcast_to(radius, len(places)), strict=True):
            self._add(colour, opacity, ring=[float(x), float(y), float(size)], width=width or 0)

    def _add(self, colour: Colour, opacity: ArrayLike, **shape: Any) -> None:
        self.marks.append(
            {"colour": css(colour), "opacity": float(np.asarray(opacity).mean()), **shape}
        )


def _svg_path(points: ArrayLike) -> str:
    steps, is_lifted = [], True
    for x, y in np.asarray(points, np.float64).reshape(-1, 2).tolist():
        if x == x:
            steps.append(f"{'M' if is_lifted else 'L'}{x:.2f} {y:.2f}")
        is_lifted = x != x
    return "".join(steps)
