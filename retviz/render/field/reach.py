"""The capturable set or, against evaders, the sure set, and what is not sensed, ready to draw."""

import operator
from collections.abc import Sequence
from functools import lru_cache, reduce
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
    fill: Floats
    edge: Floats
    """Without the stretches that run along the region's own edge, which would hide its colour."""

    @classmethod
    def of(cls, scenario: Scenario, vehicles: Sequence[Point]) -> "Reach | None":
        """That of a team is the union of its vehicles' sets."""
        find = sure_set if scenario.evade else capturable_set
        sets = [found for vehicle in vehicles if (found := find(scenario, vehicle))]
        if len(sets) > 1:
            import shapely

            sets = [_rings_of(shapely.union_all([_shape_of(found) for found in sets]))]
        return cls.bounded_by(scenario, sets[0] if sets else [], is_inside=scenario.is_radial)

    @classmethod
    def bounded_by(
        cls, scenario: Scenario, rings: Sequence[Floats], *, is_inside: bool = False
    ) -> "Reach | None":
        if not rings:
            return None
        loops = [closed(ring) for ring in rings]
        edges = loops if is_inside else [_inland(scenario, loop) for loop in loops]
        return cls(joined(loops), apart(edges))


def unsensed(scenario: Scenario, vehicles: Sequence[Point]) -> Reach | None:
    """The part of the field that is out of every vehicle's sensing range."""
    import shapely

    discs = shapely.buffer(shapely.points(vehicles), scenario.sensing or 0.0, quad_segs=24)
    return Reach.bounded_by(scenario, _rings_of(_field(scenario) - shapely.union_all(discs)))


def has_set(scenario: Scenario) -> bool:
    """Whether its place alone says if a target can be caught."""
    unknown = ("file",) if scenario.evade else ("file", "random")
    return not scenario.speed_spread and scenario.heading not in unknown


def _inland(scenario: Scenario, loop: Floats) -> Floats:
    x, y = ((loop[:-1] + loop[1:]) / 2).T
    is_round = scenario.boundary is None
    depth = scenario.radius - np.hypot(x, y) if is_round else scenario.region.clearance(x, y)
    return only(loop, depth > _ON_THE_EDGE * scenario.radius)


@lru_cache(maxsize=8)
def _field(scenario: Scenario) -> Any:
    return _shape_of([of_region(scenario)[0] * scenario.radius + scenario.center])


def _shape_of(rings: Sequence[Floats]) -> Any:
    import shapely

    return reduce(operator.xor, (shapely.Polygon(ring).buffer(0) for ring in rings))


def _rings_of(shape: Any) -> list[Floats]:
    import shapely

    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
