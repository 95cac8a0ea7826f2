"""Finds the first target that a vehicle touches on its leg, or the arrival that wakes it."""

import math

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import (
    REACH,
    SCALE,
    Leg,
    born_by,
    compiled_tolerance,
    is_present,
    place,
    polar_place,
)
from retviz.sim.targets.shortlists import narrow
from retviz.world.lines import BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY

Newcomer = tuple[int, float, float]
"""The id, radius and angle of a target that has just appeared."""


@compiled
def _within(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@compiled
def contact(
    table: Floats, i: int, leg: Leg, reach: float, slop: float, now: float, end: float
) -> float:
    """When the vehicle first touches target `i` between `now` and `end`, or infinity."""
    birth, (start, from_x, from_y, vx, vy) = table[BIRTH, i], leg
    earliest = now if now > birth else birth
    latest = end if end < table[DEADLINE, i] else table[DEADLINE, i]
    if earliest > latest or table[CAUGHT, i] < math.inf:
        return math.inf
    # Measured from the leg's start, so the answer does not depend on how the leg is cut up.
    origin = start if start > birth else birth
    x, y = place(table, i, origin)
    dx = x - from_x - vx * (origin - start)
    dy = y - from_y - vy * (origin - start)
    wx = table[SPEED, i] * table[UX, i] - vx
    wy = table[SPEED, i] * table[UY, i] - vy
    closing = wx * wx + wy * wy
    closest = -(dx * wx + dy * wy) / closing if closing > 0 else 0.0
    time = _within(origin + closest, earliest, latest)
    miss_x, miss_y = dx + wx * (time - origin), dy + wy * (time - origin)
    if miss_x * miss_x + miss_y * miss_y > (reach + slop) * (reach + slop):
        return math.inf
    if reach == 0 or closing == 0:
        return time
    miss_x, miss_y = dx + wx * closest, dy + wy * closest
    overlap = reach * reach - miss_x * miss_x - miss_y * miss_y
    lead = math.sqrt(overlap / closing) if overlap > 0 else 0.0
    return _within(origin + closest - lead, earliest, time)


@compiled
def first_event(
    table: Floats,
    rules: Floats,
    lists: Ints,
    times: Floats,
    start: float,
    x: float,
    y: float,
    vx: float,
    vy: float,
    now: float,
    end: float,
    wake: bool,
) -> tuple[float, int, bool, Newcomer | None]:
    """Search a leg from `now` to `end` for a contact or, with `wake`, an arrival.

    Returns when it comes, or else `end`; how many targets are touched then; and whether an arrival
    wakes the vehicle. One that comes alone is described too, which spares most steps two calls.
    The leg comes in parts, since numba is slow to take a tuple from Python.
    """
    arrival = -1
    if wake:
        following = born_by(table, now)
        if following < table.shape[1] and table[BIRTH, following] <= end:
            arrival, end = following, table[BIRTH, following]
    leg, reach, slop = (start, x, y, vx, vy), rules[REACH], compiled_tolerance(rules[SCALE], end)
    depth = narrow(table, rules, lists, times, now, x + vx * (now - start), y + vy * (now - start))
    stop = math.inf
    while True:
        for k in range(lists[depth + 1], lists[depth + 2]):
            i = lists[k]
            if table[BIRTH, i] > end or table[BIRTH, i] > stop:
                break
            time = contact(table, i, leg, reach, slop, now, end)
            stop = time if time < stop else stop
        if stop <= times[depth] or end <= times[depth]:
            break
        depth -= 1

    if stop < math.inf:
        touched = 0
        for k in range(lists[depth + 1], lists[depth + 2]):  # Others may coincide with the first.
            i = lists[k]
            if table[BIRTH, i] > stop:
                break
            if contact(table, i, leg, reach, slop, now, end) <= stop + slop / 4:
                touched += 1
                lists[len(lists) - touched] = i
        return stop, touched, arrival >= 0 and stop == end, None
    if arrival < 0:
        return end, 0, False, None
    twin = arrival + 1 < table.shape[1] and table[BIRTH, arrival + 1] == end
    if twin or not is_present(table, arrival, end):
        return end, 0, True, None
    radius, angle = polar_place(table, arrival, rules, end)
    return end, 0, True, (int(table[ID, arrival]), radius, angle)
