"""Words on a field: the paper's symbols, a policy's labels, and the targets' ids."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas import text
from retviz.render.canvas.install import Rect
from retviz.render.canvas.theme import Colour
from retviz.render.field.pen import Pen
from retviz.sim.policy.shapes import Shape

_SIDES = ((0, 0), (1, 0), (0, 1), (0, -1), (-1, 0), (-0.6, 1), (-0.6, -1), (0.6, 1), (0.6, -1))
_MOST_IDS = 120
_SYMBOL_SIZE = 27
SYMBOLS = {("sac", "marker"): ["x*"], ("sw", "ring"): ["X"], ("snb", "band"): ["g", "h"]}
"""The paper's names for the radii of its policies' shapes."""
_RADIUS_DEGREES = (200, 230, 260, 290, 320)
_EDGE_DEGREES = 150


class Tags:
    """Writes each text where it covers no earlier one, or else leaves it out."""

    def __init__(self, pen: Pen, u: float) -> None:
        self.pen, self._u = pen, u
        self._taken: list[Rect] = []

    def beside(
        self, place: Sequence[float], words: str, colour: Colour, *, gap: float | None, size: float
    ) -> None:
        """At the right of a place, or else round it. With no `gap`, on it if it can."""
        pen, u = self.pen, self._u
        (x, y), area, clear = pen.lens.pixel(place), pen.lens.area, (gap or 14) * pen.sizes.u
        if not words or not (area.left <= x <= area.right and area.top <= y <= area.bottom):
            return
        line = text.fitted(words, size * u, True, room := min(260 * u, area.width / 2))
        across, down = clear + line.width / 2 + 3 * u, clear + 0.55 * line.size
        for dx, dy in _SIDES[gap is not None :]:
            card = Rect(0, 0, line.width + 6 * u, 1.1 * line.size)
            card.center = (round(x + dx * across), round(y + dy * down))
            if area.contains(card) and card.collidelist(self._taken) < 0:
                self._taken.append(card)
                pen.canvas.rectangle(card, pen.theme.disk, 0.8)
                pen.canvas.text(
                    words, card.center, size * u, colour, align="centre", bold=True, room=room
                )
                return

    def keep_clear(self, place: Sequence[float], radius: float) -> None:
        """Of a mark with this radius in slide pixels."""
        (x, y), half = self.pen.lens.pixel(place), radius * self.pen.sizes.u
        self._taken.append(Rect(x - half, y - half, 2 * half, 2 * half))


def tag_symbols(tags: Tags, family: str, shapes: Sequence[Shape]) -> None:
    """D, and the radii of a policy's shapes. Outside the paper a shape has its own label."""
    pen, angles = tags.pen, iter(_RADIUS_DEGREES)
    scenario = pen.scenario
    if scenario.boundary is None:
        _dimension(tags, scenario.center, scenario.radius, _EDGE_DEGREES, "D", pen.theme.ink)
    for shape in shapes:
        if shape.kind not in ("marker", "ring", "band"):
            continue
        numbers, names = shape.numbers[0].tolist(), SYMBOLS.get((family, shape.kind))
        if shape.kind == "marker":
            size = _SYMBOL_SIZE if names else 19
            tags.beside(numbers, (names or [shape.label])[0], pen.colour, gap=19, size=size)
            continue
        centre, radii = (numbers[:2], numbers[2:]) if shape.kind == "ring" else (None, numbers)
        for radius, name, angle in zip(radii, names or [shape.label], angles, strict=False):
            _dimension(tags, centre or scenario.center, radius, angle, name, pen.colour)


def tag_ids(tags: Tags, targets: Floats, near: Sequence[float]) -> None:
    """`targets` are rows (id, x, y). In a crowd, only those nearest to a place are numbered."""
    pen = tags.pen
    left, bottom, right, top = pen.lens.box()
    x, y = targets[:, 1], targets[:, 2]
    targets = targets[(left < x) & (x < right) & (bottom < y) & (y < top)]
    if len(targets) > _MOST_IDS:
        gaps = np.hypot(targets[:, 1] - near[0], targets[:, 2] - near[1])
        targets = targets[np.sort(gaps.argpartition(_MOST_IDS)[:_MOST_IDS])]
    rows, dot = targets[:, :3].tolist(), pen.sizes.dot / pen.sizes.u
    for _, *place in rows:
        tags.keep_clear(place, 0.7 * dot)
    for number, *place in rows:
        tags.beside(place, str(int(number)), pen.theme.muted, gap=dot + 1, size=15)


def _dimension(
    tags: Tags, centre: Sequence[float], radius: float, degrees: float, name: str, colour: Colour
) -> None:
    """An arrow along a radius, named beside its outer part."""
    pen, u = tags.pen, tags.pen.sizes.u
    if not name or not 8 * u < radius * pen.lens.scale < 1e6:
        return
    along = cmath.rect(1, math.radians(degrees))
    start, onward = complex(*pen.lens.pixel(centre)), along.conjugate()
    tip = start + onward * radius * pen.lens.scale
    barbs = tip + onward * u * np.array([-11 + 5j, 0, -11 - 5j])
    arrow = np.array([start, tip, complex(np.nan, np.nan), *barbs])
    pen.canvas.line(arrow.view(np.float64).reshape(-1, 2), 1.8 * u, colour, 0.9)
    at = complex(*centre) + along * (0.66 * radius + 18j * u / pen.lens.scale)
    size = _SYMBOL_SIZE if len(name) < 3 else 19
    tags.beside((at.real, at.imag), name, colour, gap=None, size=size)
