"""The best place to wait, in any world."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from retviz.theory import disk
from retviz.theory.newborns import Capturable, Newborns, Sure
from retviz.theory.search import best_place
from retviz.world.scenario import Scenario


class Station(NamedTuple):
    place: tuple[float, float]
    share: float
    """The chance that a new target is capturable from there, or in its sure set."""
    mean_time: float
    """The mean time to intercept such a target, if it keeps straight."""


def best_station(scenario: Scenario) -> tuple[float, float]:
    """x*, the radius from which a new target is likeliest to be capturable, and that chance ρ*.

    Both ignore the capture radius and evasion. In a world that is not round, x* is only the
    station's distance from the centre: `bounds(scenario).station` is its place in any world.
    """
    place, share, _ = capturable_station(scenario)
    return math.dist(place, scenario.center), share


def capturable_station(scenario: Scenario) -> Station:
    """Where ρ is greatest, for targets that keep straight and a capture radius of 0."""
    geometry = geometry_of(scenario)
    if not geometry.is_papers:
        return _search(geometry, Capturable)
    v, radius = scenario.speed, scenario.radius
    x, share = disk.unit_station(v)
    return Station((x * radius, 0.0), share, disk.mean_intercept_time(x, v) * radius)


def sure_station(scenario: Scenario) -> Station:
    """Where the greatest share of new targets could not get away, however they dodged."""
    geometry = geometry_of(scenario)
    if geometry.births == "edge" and geometry.inner_radius is None:
        # A target born on the exit is never sure, so any place would do.
        return capturable_station(scenario)._replace(share=0.0)
    if not geometry.is_papers:
        return _search(geometry, Sure)
    v, radius = scenario.speed, scenario.radius
    return Station((0.0, 0.0), (1 - v) ** 2, disk.mean_intercept_time(0.0, v) * radius)


@lru_cache(maxsize=256)
def geometry_of(scenario: Scenario) -> Scenario:
    """The scenario with only what decides where targets are born and how they set off.

    Velocities that come from a file are unknown here, so every heading is taken as equally likely.
    """
    heading = "random" if scenario.heading == "file" else scenario.heading
    return replace(
        scenario.alone, rate=1e-12, capture_radius=0.0, heading=heading, evade=0.0, reaction=None
    )


@lru_cache(maxsize=256)
def _search(geometry: Scenario, kind: type[Newborns]) -> Station:
    newborns = kind.of(geometry)
    place = best_place(newborns, on_axis=geometry.is_symmetric)
    # Every exit is in the arena, so the nearest point of that is at least as good.
    x, y = geometry.region.arena.pull(*(geometry.center + place * geometry.radius).tolist())
    share, time = newborns.shares(place[None])[0], newborns.mean_times(place[None])[0]
    return Station((float(x), float(y)), float(share), float(time) * geometry.radius)
