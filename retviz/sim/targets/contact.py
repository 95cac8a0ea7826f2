"""Runs the vehicle's leg up to the first target that it touches."""

import math

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import (
    LEG_TIME,
    LEG_VX,
    LEG_VY,
    LEG_X,
    LEG_Y,
    REACH,
    SCALE,
    born_by,
    is_present,
    place,
    polar_place,
    tolerance,
)
from retviz.sim.targets.shortlists import narrow
from retviz.world.lines import BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY

CARRY_ON, INTERRUPTED = -2, -1
"""How a sweep ends, unless with the id of the one arrival that alone interrupted it."""


@compiled
def _within(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@compiled
def _contact(table: Floats, i: int, rules: Floats, slop: float, now: float, end: float) -> float:
    """When the vehicle first touches target `i` between `now` and `end`, or infinity."""
    birth, start, reach = table[BIRTH, i], rules[LEG_TIME], rules[REACH]
    earliest = now if now > birth else birth
    latest = end if end < table[DEADLINE, i] else table[DEADLINE, i]
    if earliest > latest or table[CAUGHT, i] < math.inf:
        return math.inf
    # Measured from the leg's start, so the answer does not depend on how the leg is cut up.
    origin = start if start > birth else birth
    x, y = place(table, i, origin)
    dx = x - rules[LEG_X] - rules[LEG_VX] * (origin - start)
    dy = y - rules[LEG_Y] - rules[LEG_VY] * (origin - start)
    wx = table[SPEED, i] * table[UX, i] - rules[LEG_VX]
    wy = table[SPEED, i] * table[UY, i] - rules[LEG_VY]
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
def sweep(
    table: Floats, rules: Floats, lists: Ints, times: Floats, now: float, end: float, wake: bool
) -> tuple[float, int, tuple[float, float]]:
    """Run the leg from `now` to `end`, marking captures in the table.

    It stops at the first capture or, with `wake`, the first arrival. Returns the time reached and
    how it ended. A lone arrival comes with its radius and angle, which spares most steps two calls.
    """
    arrival = -1
    if wake:
        following = born_by(table, now)
        if following < table.shape[1] and table[BIRTH, following] <= end:
            arrival, end = following, table[BIRTH, following]
    slop = tolerance(rules[SCALE], end)
    x = rules[LEG_X] + rules[LEG_VX] * (now - rules[LEG_TIME])
    y = rules[LEG_Y] + rules[LEG_VY] * (now - rules[LEG_TIME])
    depth = narrow(table, rules, lists, times, now, x, y)
    stop = math.inf
    while True:
        for k in range(lists[depth + 1], lists[depth + 2]):
            i = lists[k]
            if table[BIRTH, i] > end or table[BIRTH, i] > stop:
                break
            time = _contact(table, i, rules, slop, now, end)
            stop = time if time < stop else stop
        if stop <= times[depth] or end <= times[depth]:
            break
        depth -= 1

    if stop < math.inf:
        for k in range(lists[depth + 1], lists[depth + 2]):  # Others may coincide with the first.
            i = lists[k]
            if table[BIRTH, i] > stop:
                break
            if _contact(table, i, rules, slop, now, end) <= stop + slop / 4:
                table[CAUGHT, i] = stop
        return stop, INTERRUPTED, (0.0, 0.0)
    if arrival < 0:
        return end, CARRY_ON, (0.0, 0.0)
    if not is_present(table, arrival, end) or (
        arrival + 1 < table.shape[1] and table[BIRTH, arrival + 1] == end
    ):
        return end, INTERRUPTED, (0.0, 0.0)
    return end, int(table[ID, arrival]), polar_place(table, arrival, rules, end)
