"""What shows why a chase of an evader will succeed or fail."""

import math

import numpy as np

from retviz.render.field import glyphs
from retviz.render.field.pen import Pen
from retviz.sim.history.moment import Moment, Pose
from retviz.theory.sets import apollonius_circle

_LEAST_DOT_WITH_TAIL = 0.9
"""Pixels. Behind smaller dots, tails would be only a haze."""


def draw_range(pen: Pen, pose: Pose) -> None:
    """Within it, targets notice the vehicle."""
    if pen.scenario.evade < 2 * pen.scenario.radius:
        pen.stroke(pen.circle(pen.scenario.evade, pose.position), "range", pen.colour)


def draw_tails(pen: Pen, moment: Moment) -> None:
    if pen.sizes.dot < _LEAST_DOT_WITH_TAIL:
        return
    tails = moment.tails
    left, bottom, right, top = pen.lens.box(
        pen.scenario.top_speed * pen.detail.tail_span * pen.lens.scale
    )
    x, y = tails[:, 2], tails[:, 3]
    tails = tails.compress((left < x) & (x < right) & (bottom < y) & (y < top), axis=0)
    if not len(tails):
        return
    # A blank slot between tails lifts the pen.
    slots = np.arange(len(tails))
    slots[1:] += np.cumsum(tails[1:, 0] != tails[:-1, 0])
    line, freshness = np.full(slots[-1] + 1, complex(np.nan, np.nan)), np.zeros(slots[-1] + 1)
    line[slots] = tails[:, 2] + 1j * tails[:, 3]
    freshness[slots] = 0.85 - 0.8 * (moment.time - tails[:, 1]) / pen.detail.tail_span
    pixels = pen.lens.pixels(line.view(np.float64).reshape(-1, 2))
    pen.canvas.line(pixels, 0.5 * pen.sizes.dot, pen.theme.muted, freshness)


def draw_apollonius(pen: Pen, pose: Pose) -> None:
    """All that the quarry can reach first. It takes an escape's colour once it crosses the exit."""
    if pose.quarry is None:
        return
    place, velocity = pose.quarry
    centre, radius = apollonius_circle(pose.position, place, math.hypot(*velocity))
    sure = pen.scenario.region.clearance(centre[:1], centre[1:])[0] >= radius
    colour, ring = (
        pen.theme.capturable if sure else pen.theme.escape,
        pen.circle(float(radius), centre.tolist()),
    )
    pen.canvas.polygon(ring, colour, glyphs.APOLLONIUS_TINT)
    pen.stroke(ring, "apollonius", colour)
