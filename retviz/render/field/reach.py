"""The capturable set or, against evaders, the sure set, and what is not sensed, ready to draw."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas.protocol import closed
from retviz.render.field.loops import apart, joined, only
from retviz.theory.rings import of_region
from retviz.theory.sets import capturable_set, sure_set
from retviz.world.places import Point
from retviz.world.scenario import Scenario

_ON_THE_EDGE = 1.5e-3
"""In units of D."""


class Reach(NamedTuple):
    fills: list[Floats]
    edge: Floats
    """Without the stretches that run along the region's own edge, which would hide its colour."""

    @classmethod
    def of(cls, scenario: Scenario, vehicles: Sequence[Point]) -> "Reach | None":
        """A team has one capturable set. Sure sets are each vehicle's own."""
        if not vehicles:
            return None
        if scenario.evade:
            sets = [sure_set(scenario, vehicle) for vehicle in vehicles]
        else:
            sets = [capturable_set(scenario, vehicles)]
        return _bounded(scenario, [found for found in sets if found], scenario.is_radial)


@lru_cache(maxsize=4)  # A magnifier asks again.
def unsensed(scenario: Scenario, vehicles: tuple[Point, ...]) -> Reach | None:
    """The part of the field that is out of every vehicle's sensing range."""
    import shapely

    discs = shapely.buffer(shapely.points(vehicles), scenario.sensing or 0.0, quad_segs=24)
    parts = shapely.get_parts(_field(scenario) - shapely.union_all(discs))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
    return _bounded(scenario, [rings] if rings else [], False)


def has_set(scenario: Scenario) -> bool:
    """Whether its place alone says if a target can be caught."""
    unknown = ("file",) if scenario.evade else ("file", "random")
    return not scenario.speed_spread and scenario.heading not in unknown


def _bounded(scenario: Scenario, sets: list[list[Floats]], is_inside: bool) -> Reach | None:
    loops = [[closed(ring) for ring in rings] for rings in sets]
    edges = [loop if is_inside else _inland(scenario, loop) for each in loops for loop in each]
    if len(edges) == 1:  # The usual case, worth sparing two copies.
        return Reach(loops[0], edges[0])
    return Reach([joined(each) for each in loops], apart(edges)) if sets else None


def _inland(scenario: Scenario, loop: Floats) -> Floats:
    x, y = ((loop[:-1] + loop[1:]) / 2).T
    is_round = scenario.boundary is None
    depth = scenario.radius - np.hypot(x, y) if is_round else scenario.region.clearance(x, y)
    return only(loop, depth > _ON_THE_EDGE * scenario.radius)


@lru_cache(maxsize=8)
def _field(scenario: Scenario) -> Any:
    import shapely

    return shapely.Polygon(of_region(scenario)[0] * scenario.radius + scenario.center)
