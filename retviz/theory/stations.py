"""The places from which a team's vehicles together cover the most new targets.

This is facility location on a sample of newborns, solved by local search from a few fixed starts.
Lengths are in units of D, about the world's centre.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.theory.newborns import Capturable, Newborns, Sure
from retviz.theory.station import geometry_of
from retviz.world.places import Point
from retviz.world.scenario import Scenario

_ROUGH_COUNT, _FINE_COUNT = 1024, 8192
_LATTICE = 25
_MOST_PASSES = 6
_HASTE = 0.02
"""A target is worth 1 less this for each unit of intercept time, which settles ties."""
_STEPS = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)])


class Stations(NamedTuple):
    places: tuple[Point, ...]
    """Counterclockwise about the centre, from the x axis."""
    share: float
    """The chance that a new target is capturable from one of them, or in one's sure set."""


def team_stations(scenario: Scenario) -> Stations:
    return _search(geometry_of(scenario), Sure if scenario.evade else Capturable, scenario.vehicles)


@lru_cache(maxsize=64)
def _search(geometry: Scenario, kind: type[Newborns], count: int) -> Stations:
    newborns = kind.of(geometry)
    rough = newborns.first(_ROUGH_COUNT)
    if kind is Sure and not rough.shares(rough.table[:2].T).any():  # All are born on the exit.
        return _search(geometry, Capturable, count)._replace(share=0.0)
    side = np.linspace(-1, 1, _LATTICE)
    lattice = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    # Birthplaces join the lattice, which could miss a small hotspot or a thin region.
    spots = _in_arena(geometry, np.vstack([lattice, rough.table[:2, :64].T]))
    worths = _worths(rough, spots)
    ring = np.exp(1j * math.tau * np.arange(count) / count)
    starts = [
        abs(spots @ (1, 1j) - radius * ring[:, None]).argmin(axis=1).tolist()
        for radius in (0.0, 0.5, 0.9)
    ]
    teams = [_exchanged(worths, start) for start in starts]
    best = max(teams, key=lambda team: worths[team].max(axis=0).sum())
    places = _polished(newborns.first(_FINE_COUNT), spots[best], step=1 / (_LATTICE - 1))
    places = places[np.argsort(np.arctan2(places[:, 1], places[:, 0]) % math.tau, kind="stable")]
    in_world = geometry.center + places * geometry.radius
    share = float(np.isfinite(newborns.times(places)).any(axis=0).mean())
    return Stations(tuple(geometry.region.arena.pull(x, y) for x, y in in_world.tolist()), share)


def _worths(newborns: Newborns, places: Floats) -> Floats:
    return 1 / (1 + _HASTE * newborns.times(places))


def _in_arena(geometry: Scenario, places: Floats) -> Floats:
    in_world = (geometry.center + places * geometry.radius).tolist()
    pulled = np.array([geometry.region.arena.pull(x, y) for x, y in in_world])
    return (pulled - geometry.center) / geometry.radius


def _best_beside(others: Floats, worths: Floats) -> int:
    """The row of `worths` that adds most to what the other vehicles have."""
    return int(np.maximum(worths, others.max(axis=0, initial=0)).sum(axis=1).argmax())


def _exchanged(worths: Floats, team: list[int]) -> list[int]:
    """Give each vehicle in turn the best spot of all, until none moves."""
    for _ in range(_MOST_PASSES):
        before = team.copy()
        for k in range(len(team)):
            team[k] = _best_beside(worths[team[:k] + team[k + 1 :]], worths)
        if team == before:
            break
    return team


def _polished(newborns: Newborns, places: Floats, step: float) -> Floats:
    """Nudge each vehicle in turn, by ever smaller steps."""
    worths = _worths(newborns, places)
    for _ in range(2 * _MOST_PASSES):
        for k, place in enumerate(places):
            nearby = _in_arena(newborns.geometry, place + step * _STEPS)
            offered = _worths(newborns, nearby)
            best = _best_beside(np.delete(worths, k, axis=0), offered)
            places[k], worths[k] = nearby[best], offered[best]
        step *= 0.8
    return places
