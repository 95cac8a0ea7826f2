"""Which targets are within sensing range, and the exact times at which they come into sight.

A target comes into sight when it gets within range of one vehicle while it is in range of no other.
"""

import math
from collections.abc import Sequence

import numpy as np

from retviz.kernels.arrays import Bools, Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.contact import contact
from retviz.sim.targets.motion import (
    PLACES,
    REACH,
    SCALE,
    TURNING,
    Leg,
    compiled_tolerance,
    is_seen,
    place,
    rules_of,
)
from retviz.sim.targets.pool import Pool
from retviz.sim.targets.shortlists import Shortlists, narrow
from retviz.world.lines import BIRTH, ID
from retviz.world.scenario import Scenario


class Sight:
    """It keeps the vehicles' places in their shared `rules` up to date."""

    def __init__(self, scenario: Scenario, sensing: float, rules: Floats) -> None:
        self._rules, self._ranges = rules, rules_of(scenario, sensing)
        self._ranges[TURNING] = 1  # As with evaders, those in range stay on every shortlist.
        self._vehicles = scenario.vehicles
        self._pool = Pool.before_the_run()
        self._sighted = np.empty(0)
        """When each target last came into sight, or else its birth."""

    def enter(self, pool: Pool) -> None:
        old, new = self._pool.table[ID], pool.table[ID]
        survivors = new[new < self._pool.next_id]
        sighted = pool.table[BIRTH].copy()
        sighted[: len(survivors)] = self._sighted[np.searchsorted(old, survivors)]
        self._pool, self._sighted = pool, sighted
        self._near = Shortlists.for_each(pool.table, self._vehicles)

    def look(self, legs: Sequence[Leg], now: float, end: float, wake: bool) -> tuple[float, bool]:
        """Go on to `end` or, with `wake`, to the first sighting. Says when, and if it is one."""
        table, courses = self._pool.table, np.array(legs)
        return _look(
            table, self._ranges, *self._near, courses, now, end, wake, self._sighted, self._rules
        )

    def among(self, columns: Ints, time: float) -> Ints:
        """Those that are seen at the time that `look` has reached."""
        seen = np.empty(len(columns), np.bool_)
        _mark_seen(self._pool.table, self._rules, columns, time, seen)
        return columns[seen]

    def since(self, after: float, columns: Ints) -> Ints:
        """Those that have come into sight after a time."""
        return columns[self._sighted[columns] > after]


@compiled
def _mark_seen(table: Floats, rules: Floats, columns: Ints, time: float, seen: Bools) -> None:
    for k in range(len(columns)):
        seen[k] = is_seen(table, columns[k], rules, time)


@compiled
def _leg(legs: Floats, k: int) -> Leg:
    return legs[k, 0], legs[k, 1], legs[k, 2], legs[k, 3], legs[k, 4]


@compiled
def _along(legs: Floats, k: int, time: float) -> tuple[float, float]:
    elapsed = time - legs[k, 0]
    return legs[k, 1] + legs[k, 3] * elapsed, legs[k, 2] + legs[k, 4] * elapsed


@compiled
def _in_range(table: Floats, i: int, ranges: Floats, legs: Floats, k: int, time: float) -> bool:
    (x, y), (there_x, there_y) = _along(legs, k, time), place(table, i, time)
    limit = ranges[REACH] + compiled_tolerance(ranges[SCALE], time)
    gap = (there_x - x) * (there_x - x) + (there_y - y) * (there_y - y)
    return (gap <= limit * limit) & (table[BIRTH, i] <= time)


@compiled
def _sighting(
    table: Floats, i: int, ranges: Floats, legs: Floats, k: int, now: float, end: float
) -> float:
    """When vehicle `k` brings target `i` into the team's sight after `now`, or infinity."""
    if _in_range(table, i, ranges, legs, k, now):
        return math.inf
    reach, slop = ranges[REACH], compiled_tolerance(ranges[SCALE], end)
    time = contact(table, i, _leg(legs, k), reach, slop, now, end)
    if not now < time < math.inf:
        return math.inf
    for other in range(len(legs)):
        watched = other != k and _in_range(table, i, ranges, legs, other, time)
        if watched and contact(table, i, _leg(legs, other), reach, slop, now, end) < time:
            return math.inf
    return time


@compiled
def _look(
    table: Floats,
    ranges: Floats,
    all_lists: Ints,
    all_times: Floats,
    legs: Floats,
    now: float,
    end: float,
    wake: bool,
    sighted: Floats,
    rules: Floats,
) -> tuple[float, bool]:
    """With `wake`, a first pass brings `end` forward. The last notes every sighting until then."""
    woken = False
    for is_last in range(1 - wake, 2):
        for k in range(len(legs)):
            lists, times, (x, y) = all_lists[k], all_times[k], _along(legs, k, now)
            for depth in range(narrow(table, ranges, lists, times, now, x, y), -1, -1):
                if is_last and end > times[depth]:
                    continue
                for entry in range(lists[depth + 1], lists[depth + 2]):
                    i = lists[entry]
                    if table[BIRTH, i] > end:
                        break
                    time = _sighting(table, i, ranges, legs, k, now, end)
                    if time <= end and not is_last:
                        end, woken = time, True
                    elif sighted[i] < time <= end:
                        sighted[i] = time
                if end <= times[depth]:
                    break
    for k in range(len(legs)):
        rules[PLACES + 3 * k], rules[PLACES + 3 * k + 1] = _along(legs, k, end)
    return end, woken
