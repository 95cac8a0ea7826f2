"""Where and when targets appear: a given list, or a seeded Poisson stream."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_FILE_ARRIVALS
from retviz.world.scenario import Scenario


class Arrivals:
    """A fixed list of arrivals in polar coordinates (radians), kept in time order."""

    def __init__(self, time: ArrayLike, r: ArrayLike, theta: ArrayLike) -> None:
        try:
            table = np.array([time, r, theta], dtype=np.float64)
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.ndim != 2 or not table.size:
            raise InputError("Arrivals need time, r and theta as equally long lists of numbers.")
        if table.shape[1] > MAX_FILE_ARRIVALS:
            raise InputError(f"A run takes at most {MAX_FILE_ARRIVALS:,} listed arrivals.")
        if not np.isfinite(table).all() or (table[:2] < 0).any():
            raise InputError("Arrivals must be finite, with no negative time or r.")
        table = table[:, np.argsort(table[0], kind="stable")]
        table.flags.writeable = False
        self.time: Floats = table[0]
        self.r: Floats = table[1]
        self.theta: Floats = table[2]

    def __len__(self) -> int:
        return len(self.time)


class Stream(Protocol):
    def take(self, count: int) -> tuple[Floats, float]:
        """Return about `count` more arrivals as rows time, r, theta, and the time they cover.

        Every arrival up to and including that time has then been handed out.
        """


class ListedStream:
    """Hands out given arrivals, never parting simultaneous ones."""

    def __init__(self, table: Floats) -> None:
        self._table = table
        self._taken = 0

    def take(self, count: int) -> tuple[Floats, float]:
        times = self._table[0]
        first, covered = self._taken, math.inf
        if first + count < len(times):
            covered = max(0.0, float(times[first + count - 1]))
        self._taken = int(np.searchsorted(times, covered, side="right"))
        return self._table[:, first : self._taken], covered


class PoissonStream:
    """Arrivals from time −D/v on, less those that have escaped by time 0.

    They depend on the seed and the scenario alone, not on how many are taken at once.
    """

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario = scenario
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._time = -scenario.crossing_time

    def take(self, count: int) -> tuple[Floats, float]:
        batches = [self._draw(count)]
        while self._time <= 0:
            batches.append(self._draw(count))
        return np.concatenate(batches, axis=1), self._time

    def _draw(self, count: int) -> Floats:
        scenario = self._scenario
        gap, area, turn = self._random.random((count, 3)).T
        gaps = -np.log1p(-gap) / scenario.rate
        gaps[0] += self._time
        time = np.cumsum(gaps)
        self._time = float(time[-1])
        r = scenario.radius * np.sqrt(area)
        table = np.array([time, r, math.tau * turn])
        if time[0] < 0:
            return table[:, scenario.deadline(time, r) > 0]
        return table
