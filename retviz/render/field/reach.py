"""The capturable set or, against evaders, the sure set, ready to draw."""

from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas.protocol import closed
from retviz.render.field.loops import apart, joined, only
from retviz.theory.sets import capturable_set, sure_set
from retviz.world.places import Point
from retviz.world.scenario import Scenario

_ON_THE_EDGE = 1.5e-3
"""In units of D."""


class Reach(NamedTuple):
    fill: Floats
    edge: Floats
    """Without the stretches that run along the region's own edge, which would hide its colour."""

    @classmethod
    def of(cls, scenario: Scenario, vehicle: Point) -> "Reach | None":
        rings = (sure_set if scenario.evade else capturable_set)(scenario, vehicle)
        if not rings:
            return None
        loops = [closed(ring) for ring in rings]
        return cls(joined(loops), apart([_inland(scenario, loop) for loop in loops]))


def has_set(scenario: Scenario) -> bool:
    """Whether its place alone says if a target can be caught."""
    unknown = ("file",) if scenario.evade else ("file", "random")
    return not scenario.speed_spread and scenario.heading not in unknown


def _inland(scenario: Scenario, loop: Floats) -> Floats:
    if scenario.is_radial:
        return loop
    x, y = ((loop[:-1] + loop[1:]) / 2).T
    is_round = scenario.boundary is None
    depth = scenario.radius - np.hypot(x, y) if is_round else scenario.region.clearance(x, y)
    return only(loop, depth > _ON_THE_EDGE * scenario.radius)
