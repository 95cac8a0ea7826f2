"""What a vehicle that waits at one place can catch, quick enough to follow a hand."""

from dataclasses import replace
from functools import lru_cache
from math import dist
from typing import NamedTuple

import numpy as np

from retviz.theory import disk
from retviz.theory.newborns import Capturable, Newborns, Sure
from retviz.theory.station import capturable_station, geometry_of, sure_station
from retviz.world.options import FASTEST, SLOWEST
from retviz.world.places import Point
from retviz.world.scenario import Scenario


class Outlook(NamedTuple):
    scenario: Scenario
    """The world at the speed that was asked about. Its rate means nothing."""
    place: Point
    share: float
    """ρ: the chance that a new target is capturable from `place`, or in its sure set."""
    station: Point
    best_share: float


@lru_cache(maxsize=8)
def outlook(scenario: Scenario, place: Point, speed: float | None = None) -> Outlook:
    """Exact on the paper's disk. Elsewhere the shares are sampled, to about 0.002.

    A search for the station is slow, so there it is the one for the speed to two figures.
    """
    world = scenario if speed is None else _at_speed(scenario, speed)
    if geometry_of(world).is_papers and not world.evade and not world.capture_radius:
        x, best = disk.unit_station(world.speed)
        share = disk.capturable_chance(dist(place, world.center) / world.radius, world.speed)
        return Outlook(world, place, share, (x * world.radius, 0.0), best)
    near = scenario if speed is None else _at_speed(scenario, float(f"{speed:.2g}"))
    station, newborns = _sampled(near)
    haste = world.speed / near.speed
    newborns = replace(newborns, table=newborns.table * [[1], [1], [haste], [haste], [1 / haste]])
    places = np.subtract([place, station], world.center) / world.radius
    share, best = newborns.shares(places, world.capture_radius / world.radius * (not world.evade))
    return Outlook(world, place, float(share), station, float(best))


def _at_speed(scenario: Scenario, speed: float) -> Scenario:
    """A spread of speeds narrows as far as it must to stay within the limits."""
    speed = min(max(speed, SLOWEST), FASTEST)
    spread = min(scenario.speed_spread, speed - SLOWEST, FASTEST - speed)
    return replace(scenario, rate=geometry_of(scenario).rate, speed=speed, speed_spread=spread)


@lru_cache(maxsize=8)
def _sampled(scenario: Scenario) -> tuple[Point, Newborns]:
    if scenario.evade:
        return sure_station(scenario).place, Sure.of(geometry_of(scenario))
    return capturable_station(scenario).place, Capturable.of(geometry_of(scenario))
