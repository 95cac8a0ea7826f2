"""A run's targets in order of birth, from a list or from a seeded Poisson process.

They depend on the seed and the scenario alone, not on how many are taken at once.
"""

import math
from typing import Protocol

import numpy as np

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.world.arrivals import Arrivals
from retviz.world.lines import DEADLINE, ROWS, join_tables
from retviz.world.options import FASTEST, SLOWEST
from retviz.world.places import to_polar, to_xy
from retviz.world.scenario import Scenario
from retviz.world.source import launch

_FILLING_BATCH = 1 << 14


class Stream(Protocol):
    def take(self, count: int) -> tuple[Floats, float]:
        """Return a table of about `count` more targets, and the time that they cover.

        Every arrival up to and including that time has then been handed out.
        """


class ListedStream:
    """Hands out given arrivals, never parting simultaneous ones.

    Random headings and speeds come from the seed. A list that does not fit the scenario is refused.
    """

    def __init__(self, scenario: Scenario, arrivals: Arrivals, seed: int) -> None:
        self._scenario, self._arrivals = scenario, arrivals
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._taken = 0
        region, r, theta = scenario.region, arrivals.r, arrivals.theta
        if any(region.center):
            r, theta = to_polar(region.center, *to_xy((0.0, 0.0), r, theta))
        self._r, self._theta, inside = region.settle(r, theta)
        if not inside.all():
            first = int(inside.argmin())
            x, y = to_xy((0.0, 0.0), arrivals.r[first], arrivals.theta[first])
            place = f"({x:.9g}, {y:.9g})" if scenario.boundary else f"r = {r[first]:.9g}"
            raise InputError(f"An arrival at {place} is outside {region.name}.")

    def take(self, count: int) -> tuple[Floats, float]:
        scenario, arrivals = self._scenario, self._arrivals
        first, covered = self._taken, math.inf
        if first + count < len(arrivals):
            covered = max(0.0, float(arrivals.time[first + count - 1]))
        self._taken = int(np.searchsorted(arrivals.time, covered, side="right"))
        part = slice(first, self._taken)
        chances = self._random.random((self._taken - first, 2)).T
        speeds = scenario.speeds(chances[1])
        if scenario.heading == "file" and arrivals.vx is not None and arrivals.vy is not None:
            speeds, angles = to_polar((0.0, 0.0), arrivals.vx[part], arrivals.vy[part])
            chances = angles[None] / math.tau
        table = scenario.source.lines(self._r[part], self._theta[part], chances)
        return launch(table, arrivals.time[part], speeds), covered


def listed_speeds(arrivals: Arrivals | None) -> Floats:
    """The speeds that the heading "file" takes from a list."""
    if arrivals is None or arrivals.vx is None or arrivals.vy is None:
        raise InputError("The heading file needs arrivals that have the columns vx and vy.")
    speeds = np.hypot(arrivals.vx, arrivals.vy)
    if (wrong := (speeds < SLOWEST) | (speeds > FASTEST)).any():
        first = wrong.argmax()
        raise InputError(
            f"The arrival at time {arrivals.time[first]:.12g} has a speed of {speeds[first]:.12g}, "
            f"which must be from {SLOWEST:g} to {FASTEST:g}, below the vehicle's speed of 1."
        )
    return speeds


class PoissonStream:
    """Arrivals from one longest stay before time 0, less those that have escaped by then."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario, self._source = scenario, scenario.source
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._time = -scenario.crossing_time

    def take(self, count: int) -> tuple[Floats, float]:
        batches: list[Floats] = []
        while self._time <= 0 or not batches:
            behind = min(int(-self._time * self._scenario.rate), _FILLING_BATCH)
            if (batch := self._draw(max(count, behind))).size:
                batches.append(batch)
        return batches[0] if len(batches) == 1 else join_tables(*batches), self._time

    def _draw(self, count: int) -> Floats:
        """A birth that is not made takes its gap with it, so λ is the rate of those that are."""
        scenario, source = self._scenario, self._source
        draws = 1 + source.draws + (scenario.speed_spread > 0)
        chances = self._random.random((source.tries_for(count), draws)).T
        table, made = source.draw(chances[1:])
        gaps = -np.log1p(-chances[0, made]) / scenario.rate
        if not len(gaps):
            return np.empty((ROWS, 0))
        gaps[0] += self._time
        time = np.cumsum(gaps)
        self._time = float(time[-1])
        launch(table, time, scenario.speeds(chances[-1, made]))
        return table.compress(table[DEADLINE] > 0, axis=1) if time[0] < 0 else table
