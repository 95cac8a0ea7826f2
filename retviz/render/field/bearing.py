"""Why a chase is a straight line: the line of sight to the target never turns."""

import math

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.field.loops import apart
from retviz.render.field.pen import Pen

_SIGHTINGS = 6


def draw_bearing(pen: Pen, leg: Floats, targets: Floats, time: float) -> None:
    """For a leg that meets one of `targets`, which are rows (id, x, y, vx, vy) at `time`."""
    began, start, velocity, aim = float(leg[0]), leg[1:3], leg[3:5], leg[5:7]
    if not len(targets) or np.isnan(aim).any() or not velocity.any():
        return
    meeting = began + math.dist(start, aim) / math.hypot(*velocity)
    misses = np.hypot(*(targets[:, 1:3] + targets[:, 3:5] * (meeting - time) - aim).T)
    if misses.min() > pen.scenario.capture_radius + 1e-5 * pen.scenario.radius:
        return
    place, fleeing = targets[misses.argmin(), 1:5].reshape(2, 2)

    def sight(at: float) -> Floats:
        return pen.lens.pixels([start + velocity * (at - began), place + fleeing * (at - time)])

    canvas, ink, u = pen.canvas, pen.theme.ink, pen.sizes.glyph
    if past := [at for at in np.linspace(began, meeting, _SIGHTINGS + 1).tolist() if at < time]:
        canvas.line(apart([sight(at) for at in past]), 1.4 * u, ink, 0.4)
    canvas.line(sight(time), 2.2 * u, ink)
    way = [sight(began)[1], sight(meeting)[1]]
    canvas.line(way, 1.8 * u, pen.theme.capturable, dash=4 * u)
