"""A planned tour through moving targets: what is served, what is to come, and what is skipped."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats, Ints
from retviz.render.field.pen import Pen
from retviz.render.field.strokes import STROKES
from retviz.sim.policy.shapes import Shape
from retviz.world.places import Box
from retviz.world.scenario import Scenario

Complexes = NDArray[np.complex128]

_LEAST_DOT_WITH_LINKS = 0.9
_MOST_SKIPPED = 3000
"""Among dots too small for links. More would be only a haze, so an even sample stands for them."""
_STRETCH = 64
_CULL_MARGIN = 120
"""Slide pixels. Few links are longer."""


def draw_tour(pen: Pen, shape: Shape, time: float, vehicle: Floats) -> None:
    """Served stops stay where they were met. The rest move with their targets."""
    tour, theme, sizes = _prepared(shape, pen.scenario), pen.theme, pen.sizes
    _draw_skipped(pen, tour, time)
    count = int(tour.times.searchsorted(time, "right"))
    places = tour.meetings.copy()
    places[count:] = tour.stop_origins[count:] + tour.stop_velocities[count:] * (time - tour.epoch)
    points = _as_points(places)
    pixels = pen.lens.pixels(points)
    if count == len(places):
        pen.route(pixels, "served", pen.colour, cased=False)
    else:
        pen.route(np.concatenate([pixels[:count], [vehicle]]), "served", pen.colour, cased=False)
        ahead = np.concatenate([[vehicle], pixels[count:]])
        if not tour.is_target[-1]:  # The way home is long, and must not pass for a next leg.
            pen.stroke(ahead[-2:], "home", theme.ink)
            ahead = ahead[:-1]
        pen.route(ahead, "to come", theme.ink)
    if not sizes.crowded:
        pen.canvas.rings(pixels[:count][tour.is_target[:count]], 0.6 * sizes.dot, pen.colour)
    pen.recolour(points[count:][tour.is_target[count:]], theme.ink)


class _Tour:
    """A shape's rows as complex numbers, with all that does not change worked out once."""

    def __init__(self, rows: Floats, scenario: Scenario) -> None:
        self.epoch = float(rows[0, 4]) if len(rows) else 0.0
        self.origins, self.velocities = np.ascontiguousarray(rows[:, :4]).view(np.complex128).T
        self.reached = rows[:, 5] - self.epoch
        skipped = self.reached == math.inf
        stays = scenario.stays(rows[:, :2], rows[:, 2:4])
        self.skipped_until = np.where(skipped, stays, -math.inf)
        """Like `reached`, from the epoch."""
        self.all_gone = float(self.skipped_until.max(initial=-math.inf))
        # A stop is joined to a skipped neighbour for as long as that lasts.
        beside = np.pad(self.skipped_until, 1, constant_values=-math.inf)
        self.linked_until = np.where(skipped, stays, np.maximum(beside[:-2], beside[2:]))
        stops = np.flatnonzero(~skipped)
        stops = stops[np.argsort(rows[stops, 5], kind="stable")]
        self.times = rows[stops, 5]
        self.stop_origins, self.stop_velocities = self.origins[stops], self.velocities[stops]
        self.meetings: Complexes = self.stop_origins + self.stop_velocities * self.reached[stops]
        self.is_target = self.stop_velocities != 0
        # A stretch of a tour stays together, so a close view can pass over most of them whole.
        self._starts = np.arange(0, len(rows), _STRETCH)
        firsts = np.arange(len(rows)) // _STRETCH * _STRETCH
        self._spreads = np.maximum.reduceat(abs(self.origins - self.origins[firsts]), self._starts)
        self._speeds = np.maximum.reduceat(abs(self.velocities), self._starts)

    def rows_near(self, box: Box, age: float, every: int) -> Ints:
        """One in `every` of the rows of the stretches that may reach into a box."""
        (left, bottom, right, top), heads = box, self.origins[self._starts]
        slack = self._spreads + self._speeds * abs(age)
        near = abs(heads.real - (left + right) / 2) < (right - left) / 2 + slack
        near &= abs(heads.imag - (bottom + top) / 2) < (top - bottom) / 2 + slack
        rows = (self._starts[near, None] + np.arange(0, _STRETCH, every)).ravel()
        return rows[rows < len(self.origins)]


@lru_cache(maxsize=8)
def _prepared(shape: Shape, scenario: Scenario) -> _Tour:
    rows = shape.numbers  # Clipped, since a policy may give numbers that would overflow.
    return _Tour(np.where(rows == math.inf, rows, rows.clip(-1e70, 1e70)), scenario)


def _draw_skipped(pen: Pen, tour: _Tour, time: float) -> None:
    """The links of the whole tour that the vehicle leaves out, while their targets last."""
    if time >= tour.epoch + tour.all_gone:
        return
    age, linked = time - tour.epoch, pen.sizes.dot >= _LEAST_DOT_WITH_LINKS
    every = 1 if linked else min(len(tour.origins) // _MOST_SKIPPED + 1, _STRETCH)
    rows = tour.rows_near(pen.lens.box(_CULL_MARGIN * pen.sizes.u), age, every)
    rows = rows[tour.linked_until[rows] > age]
    if not len(rows):
        return
    places = tour.velocities[rows] * np.minimum(tour.reached[rows], age) + tour.origins[rows]
    if linked:
        line = np.insert(places, np.flatnonzero(rows[1:] - rows[:-1] > 1) + 1, np.nan)
        width, opacity, _, _ = STROKES["skipped"]
        width = max(width * pen.sizes.glyph, 1)
        pen.canvas.line(pen.lens.pixels(_as_points(line)), width, pen.theme.escape, opacity)
    left_out = places[tour.skipped_until[rows] > age]
    pen.recolour(_as_points(left_out), pen.theme.escape, hollow=True)


def _as_points(places: Complexes) -> Floats:
    return places.view(np.float64).reshape(-1, 2)
