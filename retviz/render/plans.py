"""The shapes with which a policy shows its reasoning."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.render import glyphs
from retviz.render.canvas import closed
from retviz.render.pen import Pen
from retviz.sim.shapes import Shape
from retviz.world.scenario import Scenario

_MOST_SKIPPED = 4000
"""Drawn in one view. More than this are only a haze, so an even sample stands for them."""


def shade(pen: Pen, shape: Shape) -> None:
    """The part of a shape that lies under the targets."""
    if shape.kind == "band":
        edges = np.concatenate([pen.circle(r) for r in shape.numbers[0].tolist()])
        pen.canvas.polygon(edges, pen.colour, glyphs.REGION_TINT)
    elif shape.kind == "region":
        pen.canvas.polygon(pen.lens.pixels(shape.numbers), pen.colour, glyphs.REGION_TINT)


def outline(pen: Pen, shape: Shape, time: float, vehicle: ArrayLike) -> None:
    canvas, colour, u, numbers = pen.canvas, pen.colour, pen.sizes.u, shape.numbers
    if shape.kind == "band":
        for radius in numbers[0].tolist():
            canvas.line(pen.circle(radius), 1.5 * u, colour, 0.6)
    elif shape.kind == "region":
        canvas.line(closed(pen.lens.pixels(numbers)), 1.5 * u, colour, 0.7)
    elif shape.kind == "ring":
        ring = pen.circle(float(numbers[0, 2]), numbers[0, :2])
        canvas.line(ring, 1.5 * u, colour, 0.8, dash=6 * u)
    elif shape.kind == "marker":
        glyphs.diamond(canvas, pen.lens.pixels(numbers[0]), u, colour)
    elif shape.kind == "tour":
        _tour(pen, shape, time, vehicle)
    elif len(ahead := pen.lens.pixels(numbers[numbers[:, 2] > time, :2])):
        timed = numbers[0, 2] < math.inf
        pen.route(np.vstack([vehicle, ahead]) if timed else ahead, 2, pen.theme.ink, 0.9)
        if timed and not pen.sizes.crowded:
            canvas.rings(ahead, 3 * pen.sizes.glyph, pen.theme.ink)


def _tour(pen: Pen, tour: Shape, time: float, vehicle: ArrayLike) -> None:
    """Served stops stay where they were met. The rest move with their targets."""
    theme, sizes = pen.theme, pen.sizes
    _skipped(pen, tour, time)
    stops = _stops(tour)
    served = stops[:, 5] <= time
    places = stops[:, :2] + stops[:, 2:4] * (np.minimum(stops[:, 5], time) - stops[:, 4])[:, None]
    pixels, is_target = pen.lens.pixels(places), stops[:, 2:4].any(axis=1)
    if served.all():
        pen.route(pixels, 2.2, pen.colour, 0.9)
    else:
        pen.route(np.vstack([pixels[served], vehicle]), 2.2, pen.colour, 0.9)
        pen.route(np.vstack([vehicle, pixels[~served]]), 2, theme.ink, 0.9)
    if not sizes.crowded:
        pen.canvas.rings(pixels[served & is_target], 0.6 * sizes.dot, pen.colour)
    pen.mark(places[~served & is_target], theme.ink)


def _skipped(pen: Pen, tour: Shape, time: float) -> None:
    """The links of the whole tour that the vehicle leaves out, while their targets last."""
    rows, gone = tour.numbers, _departures(tour, pen.scenario)
    skipped = rows[:, 5] == math.inf
    if not (left := skipped & (gone > time)).any():
        return
    places = rows[:, :2] + rows[:, 2:4] * (np.minimum(rows[:, 5], time) - rows[:, 4])[:, None]
    linked = left | (~skipped & (np.roll(left, 1) | np.roll(left, -1)))
    pixels = pen.lens.pixels(places)
    pixels[~linked] = np.nan
    if pen.sizes.dot >= 1:
        pen.canvas.line(pixels, 1.3 * pen.sizes.glyph, pen.theme.escape, 0.7)
    pen.mark(places[left], pen.theme.escape)


@lru_cache(maxsize=8)
def _stops(tour: Shape) -> Floats:
    return tour.numbers[tour.numbers[:, 5] < math.inf]


@lru_cache(maxsize=8)
def _departures(tour: Shape, scenario: Scenario) -> Floats:
    """When each target reaches the exit."""
    rows = tour.numbers
    return rows[:, 4] + scenario.stays(rows[:, :2], rows[:, 2:4])
