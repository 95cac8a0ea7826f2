"""Finds the few targets that the vehicle could come near soon, in any world.

However the vehicle moves, the earliest time at which it could touch a target never gets earlier. So
a list of all those that it could touch by some horizon stays complete until then. The lists nest:
the first is the whole table, and each later one is at most half of the one before, with a nearer
horizon. A query reads the shortest, and falls back on longer ones only as far as it looks ahead.

`lists` holds the depth, then where each list starts, then the columns. Its far end is spare, and
the contact test lists there the columns that it finds. `times` holds each list's horizon, then how
far ahead the next list at each depth will try to look.
"""

import math
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import (
    RADIUS,
    REACH,
    SCALE,
    TURNING,
    born_by,
    compiled_tolerance,
    place,
)
from retviz.world.lines import CAUGHT, DEADLINE, SPEED

_DEEPEST = 30
_SPANS = _DEEPEST + 1
_SHORT_ENOUGH = 24


class Shortlists(NamedTuple):
    lists: Ints
    times: Floats

    @classmethod
    def of(cls, table: Floats) -> "Shortlists":
        count, header = table.shape[1], _DEEPEST + 3
        lists, times = np.empty(header + 3 * count + 1, np.int64), np.zeros(2 * _SPANS)
        lists[:3], times[0] = (0, header, header + count), math.inf
        lists[header : header + count] = np.arange(count)
        return cls(lists, times)

    @classmethod
    def for_each(cls, table: Floats, vehicles: int) -> "Shortlists":
        """With a row for each vehicle."""
        one = cls.of(table)
        lists = np.empty((vehicles, len(one.lists)), np.int64)
        used = one.lists[2]  # The rest is left untouched, and takes no memory until it is needed.
        lists[:, :used] = one.lists[:used]
        return cls(lists, np.tile(one.times, (vehicles, 1)))


@compiled
def margin(rules: Floats, now: float) -> float:
    """Far more than rounding can be, so that a list errs toward holding a target."""
    return 100 * compiled_tolerance(rules[SCALE], now)


@compiled
def _select(
    table: Floats,
    rules: Floats,
    lists: Ints,
    depth: int,
    now: float,
    span: float,
    x: float,
    y: float,
) -> int:
    """Write after a list those of it that could be touched within `span`, and count them."""
    slack = margin(rules, now)
    reach, unborn, last = rules[REACH] + slack, born_by(table, now + span + slack), lists[depth + 2]
    for k in range(lists[depth + 1], lists[depth + 2]):
        i = lists[k]
        if i >= unborn:
            break
        stay = table[DEADLINE, i] - now
        if rules[TURNING]:  # It may come straight at the vehicle, and outstay its present line.
            ahead, bound = 0.0, reach + span * (1 + table[SPEED, i])
        else:  # The vehicle is faster: if it can touch it earlier, it can at the last moment.
            ahead = stay if stay < span else span
            bound = reach + ahead
        there_x, there_y = place(table, i, now + ahead)
        near = (there_x - x) * (there_x - x) + (there_y - y) * (there_y - y) <= bound * bound
        lists[last] = i  # Branch-free, since the outcome is unpredictable.
        last += near & (stay >= 0) & (table[CAUGHT, i] == math.inf)
    return last - lists[depth + 2]


@compiled
def narrow(
    table: Floats, rules: Floats, lists: Ints, times: Floats, now: float, x: float, y: float
) -> int:
    """Drop the lists that have expired and add shorter ones. Returns the last one's depth."""
    depth, shortest = lists[0], margin(rules, now)
    while times[depth] < now:
        depth -= 1
    while depth < _DEEPEST and lists[depth + 2] - lists[depth + 1] > _SHORT_ENOUGH:
        size, span, left = (
            lists[depth + 2] - lists[depth + 1],
            times[_SPANS + depth],
            times[depth] - now,
        )
        if span == 0:
            span = 0.3 * (times[_SPANS + depth - 1] if depth else rules[RADIUS])
        kept, before = size, 2 * size
        while span > shortest:
            kept = _select(table, rules, lists, depth, now, span if span < left else left, x, y)
            if 2 * kept <= size or (rules[TURNING] and 10 * kept > 9 * before):
                break  # Evaders that are in range stay listed, however short the span.
            span, before = 0.4 * (span if span < left else left), kept
        if 2 * kept > size:
            times[_SPANS + depth] = 0
            break
        times[depth + 1] = now + (span if span < left else left)
        if 4 * kept > size:  # Lists of a sixth or so cost least to keep up.
            span *= 0.8
        elif 10 * kept < size and span < left:
            span *= 1.4
        times[_SPANS + depth] = span
        depth += 1
        lists[depth + 2] = lists[depth + 1] + kept
    lists[0] = depth
    return depth
