"""Finds the few targets that the vehicle could come near soon, in any world.

However the vehicle moves, the earliest time at which it could touch a target never gets earlier. So
a list of all those that it could touch by some horizon stays complete until then. The lists nest:
the first is the whole table, and each later one is at most half of the one before, with a nearer
horizon. A query reads the shortest, and falls back on longer ones only as far as it looks ahead.

`lists` holds the depth, then where each list starts, then the columns. `times` holds each list's
horizon, then room to work in.
"""

import math
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.motion import REACH, SCALE, TURNING, intercept_time, place, tolerance
from retviz.world.lines import BIRTH, CAUGHT, DEADLINE, SPEED, UX, UY

_DEEPEST = 30
_SHORT_ENOUGH = 24


class Shortlists(NamedTuple):
    lists: Ints
    times: Floats

    @classmethod
    def of(cls, table: Floats) -> "Shortlists":
        count, header = table.shape[1], _DEEPEST + 3
        lists, times = np.empty(header + 2 * count + 1, np.int64), np.empty(_DEEPEST + 1 + count)
        lists[:3], times[0] = (0, header, header + count), math.inf
        lists[header : header + count] = np.arange(count)
        return cls(lists, times)


@compiled
def least_wait(table: Floats, i: int, rules: Floats, now: float, x: float, y: float) -> float:
    """A time within which a target surely does not come within reach; infinite if it never will."""
    if table[CAUGHT, i] < math.inf or table[DEADLINE, i] < now:
        return math.inf
    margin = 100 * tolerance(rules[SCALE], now)
    there_x, there_y = place(table, i, now)
    dx, dy, speed, reach = there_x - x, there_y - y, table[SPEED, i], rules[REACH] + margin
    if rules[TURNING]:
        wait = (math.sqrt(dx * dx + dy * dy) - reach) / (1 + speed)
    else:
        wait = intercept_time(dx, dy, table[UX, i], table[UY, i], speed, reach)
        if now + wait > table[DEADLINE, i] + margin:
            return math.inf
    until_born = table[BIRTH, i] - now - margin
    return wait if wait > until_born else until_born


@compiled
def narrow(
    table: Floats, rules: Floats, lists: Ints, times: Floats, now: float, x: float, y: float
) -> int:
    """Drop the lists that have expired and add shorter ones. Returns the last one's depth."""
    depth, waits = lists[0], _DEEPEST + 1
    while times[depth] < now:
        depth -= 1
    while depth < _DEEPEST and lists[depth + 2] - lists[depth + 1] > _SHORT_ENOUGH:
        first, size = lists[depth + 1], lists[depth + 2] - lists[depth + 1]
        span, due = rules[SCALE], 0
        for k in range(size):
            wait = times[waits + k] = least_wait(table, lists[first + k], rules, now, x, y)
            due += wait <= 0
            if span < wait < math.inf:
                span = wait
        if 3 * due > size:
            break
        if span > times[depth] - now:
            span = times[depth] - now
        while True:
            kept = 0
            for k in range(size):
                kept += times[waits + k] <= span
            if 4 * (kept - due) <= size - due:
                break
            span *= 0.6
        last = first + size
        for k in range(size):
            lists[last] = lists[first + k]
            last += times[waits + k] <= span
        depth += 1
        lists[depth + 2], times[depth] = last, now + span
    lists[0] = depth
    return depth
