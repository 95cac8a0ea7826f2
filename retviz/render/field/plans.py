"""The shapes with which a policy shows its reasoning, in three depths."""

import math
from collections.abc import Sequence

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas.protocol import closed
from retviz.render.field import glyphs
from retviz.render.field.loops import joined
from retviz.render.field.pen import Pen
from retviz.render.field.tours import draw_tour
from retviz.sim.policy.shapes import Shape

Fixtures = tuple[tuple[float, ...], ...]
"""Bands as (inner, outer) and rings as (x, y, radius). They seldom change."""


def fixtures_of(shapes: Sequence[Shape]) -> Fixtures:
    found = (tuple(s.numbers[0].tolist()) for s in shapes if s.kind in ("band", "ring"))
    return tuple(dict.fromkeys(found))  # Teammates may all draw the same one.


def draw_fixtures(pen: Pen, fixtures: Fixtures) -> None:
    canvas, colour = pen.canvas, pen.colour
    for numbers in fixtures:
        if len(numbers) == 3:
            pen.stroke(pen.circle(numbers[2], numbers[:2]), "ring", colour)
            continue
        edges = [pen.circle(radius) for radius in numbers]
        canvas.polygon(joined(edges), colour, glyphs.BAND_TINT)
        for edge in edges:
            pen.stroke(edge, "band", colour)


def draw_under_targets(pen: Pen, shapes: Sequence[Shape]) -> None:
    for shape in shapes:
        if shape.kind == "region" and len(shape.numbers):
            edge = closed(pen.lens.pixels(_tamed(shape.numbers)))
            pen.canvas.polygon(edge, pen.colour, glyphs.REGION_TINT)
            pen.stroke(edge, "region", pen.colour)


def draw_over_targets(pen: Pen, shapes: Sequence[Shape], time: float, vehicle: Floats) -> None:
    for shape in shapes:
        if shape.kind == "marker":
            glyphs.diamond(
                pen.canvas, pen.lens.pixel(shape.numbers[0].tolist()), pen.sizes.u, pen.colour
            )
        elif shape.kind == "tour":
            draw_tour(pen, shape, time, vehicle)
        elif shape.kind == "path":
            _draw_path(pen, shape.numbers, time, vehicle)


def _draw_path(pen: Pen, rows: Floats, time: float, vehicle: Floats) -> None:
    if len(ahead := pen.lens.pixels(_tamed(rows[rows[:, 2] > time, :2]))):
        timed = rows[0, 2] < math.inf
        pen.route(np.concatenate([[vehicle], ahead]) if timed else ahead, "path", pen.theme.ink)
        if timed and not pen.sizes.crowded:
            pen.canvas.rings(ahead, 3 * pen.sizes.glyph, pen.theme.ink)


def _tamed(numbers: Floats) -> Floats:
    """A policy's shape may be so large that its pixels would overflow."""
    return np.maximum(np.minimum(numbers, 1e100), -1e100)
