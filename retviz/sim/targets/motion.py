"""Where one target is and when the vehicle can meet it, as compiled kernels.

`rules` is an array with the entries named below. One array is much quicker to pass than its parts.
"""

import math

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.world.lines import ALONG, ANGLE, AX, AY, BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY
from retviz.world.places import Point
from retviz.world.scenario import Scenario

REACH, SCALE, CENTER_X, CENTER_Y, RADIUS, TURNING, SENSING, PLACES = range(8)
"""REACH is how near counts as touching, TURNING is 1 if targets evade, and SENSING is the range.

From PLACES on, the rules that a team shares have each vehicle's x, y and claim.
"""
CLAIMS = PLACES + 2

Leg = tuple[float, float, float, float, float]
"""A straight stretch of a vehicle's path: its starting time, x and y, then vx and vy."""


def rules_of(scenario: Scenario, reach: float) -> Floats:
    region = scenario.region
    entries = [reach, region.scale, *region.center, region.radius, scenario.evade > 0, math.inf]
    return np.array(entries, float)


def shared_rules(scenario: Scenario, starts: list[Point]) -> Floats:
    """For the vehicles of one run, with no claims yet."""
    rules = rules_of(scenario, scenario.capture_radius)
    rules[SENSING] = scenario.sight
    return np.append(rules, [(x, y, -1) for x, y in starts])


def tolerance(scale: float, time: float) -> float:
    """The miss distance that counts as a hit: 10⁻⁹ D, widened by the rounding of a late clock."""
    return 1e-9 * scale + 2e-15 * time


compiled_tolerance = compiled(tolerance)


@compiled
def _count_to(table: Floats, row: int, value: float) -> int:
    """How many entries of a sorted row are at most `value`."""
    low, high = 0, table.shape[1]
    while low < high:
        middle = (low + high) // 2
        if table[row, middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def born_by(table: Floats, time: float) -> int:
    return _count_to(table, BIRTH, time)


@compiled
def is_present(table: Floats, i: int, time: float) -> bool:
    return (table[BIRTH, i] <= time) & (time < table[CAUGHT, i]) & (time < table[DEADLINE, i])


@compiled
def place(table: Floats, i: int, time: float) -> tuple[float, float]:
    along = table[ALONG, i] + table[SPEED, i] * (time - table[BIRTH, i])
    return table[AX, i] + along * table[UX, i], table[AY, i] + along * table[UY, i]


@compiled
def polar_place(table: Floats, i: int, rules: Floats, time: float) -> tuple[float, float]:
    """The distance from the centre, and the angle from 0 to 2π."""
    if table[AX, i] == rules[CENTER_X] and table[AY, i] == rules[CENTER_Y] and table[ALONG, i] >= 0:
        # The line is a ray from the centre, so both are known exactly.
        return table[ALONG, i] + table[SPEED, i] * (time - table[BIRTH, i]), table[ANGLE, i]
    x, y = place(table, i, time)
    x, y = x - rules[CENTER_X], y - rules[CENTER_Y]
    angle = math.atan2(y, x)
    angle += math.tau * (angle < 0)
    return math.sqrt(x * x + y * y), angle * (angle < math.tau)


@compiled
def column_of(table: Floats, target: int, time: float) -> int:
    """The column of an outstanding target, or −1."""
    i = _count_to(table, ID, float(target)) - 1
    return i if i >= 0 and table[ID, i] == target and is_present(table, i, time) else -1


@compiled
def is_seen(table: Floats, i: int, rules: Floats, time: float) -> bool:
    if rules[SENSING] == math.inf:
        return True
    limit, (x, y) = rules[SENSING] + compiled_tolerance(rules[SCALE], time), place(table, i, time)
    seen = False
    for k in range(PLACES, len(rules), 3):
        dx, dy = x - rules[k], y - rules[k + 1]
        seen |= dx * dx + dy * dy <= limit * limit
    return seen


@compiled
def seen_column(table: Floats, rules: Floats, target: int, time: float) -> int:
    """The column of an outstanding target that is seen, or −1."""
    i = column_of(table, target, time)
    return i if i >= 0 and is_seen(table, i, rules, time) else -1


@compiled
def intercept_time(dx: float, dy: float, ux: float, uy: float, v: float, reach: float) -> float:
    """Definition 3.1, for a target at offset (dx, dy) heading (ux, uy), with a capture radius."""
    gap = dx * dx + dy * dy - reach * reach
    if gap <= 0:
        return 0.0
    fleeing = v * (dx * ux + dy * uy) - reach
    slack = (1 - v) * (1 + v)
    root = math.sqrt(fleeing * fleeing + slack * gap)
    # Two forms of one root; each avoids the other's cancellation.
    return (fleeing + root) / slack if fleeing > 0 else gap / (root - fleeing)


@compiled
def _touch(
    table: Floats, i: int, reach: float, time: float, delay: float, x: float, y: float
) -> tuple[float, float]:
    """Where a vehicle from (x, y) is when it has caught a target at `time`, after `delay`."""
    if delay == 0:
        return x, y
    share, (meet_x, meet_y) = delay / (delay + reach), place(table, i, time)
    return x + (meet_x - x) * share, y + (meet_y - y) * share


@compiled
def pursuit(
    table: Floats, i: int, rules: Floats, time: float, x: float, y: float
) -> tuple[float, bool]:
    """The intercept time, and whether the target can still be caught by then."""
    there_x, there_y = place(table, i, time)
    ux, uy, reach = table[UX, i], table[UY, i], rules[REACH]
    delay = intercept_time(there_x - x, there_y - y, ux, uy, table[SPEED, i], reach)
    slop = compiled_tolerance(rules[SCALE], time)
    in_time = time + delay <= table[DEADLINE, i] + slop / 4
    if in_time and rules[TURNING]:  # An evader may run out to where the vehicle cannot follow.
        x, y = _touch(table, i, reach, time + delay, delay, x, y)
        x, y = x - rules[CENTER_X], y - rules[CENTER_Y]
        in_time = math.sqrt(x * x + y * y) <= rules[RADIUS] + slop / 2
    return delay, in_time


@compiled
def aim(
    table: Floats, rules: Floats, time: float, x: float, y: float, target: int
) -> tuple[float, bool, float, float, float]:
    """Intercept time (NaN if not outstanding), capturability, meeting point and deadline."""
    i = seen_column(table, rules, target, time)
    if i < 0:
        return math.nan, False, 0.0, 0.0, 0.0
    delay, in_time = pursuit(table, i, rules, time, x, y)
    meet_x, meet_y = place(table, i, time + delay)
    return delay, in_time, meet_x, meet_y, table[DEADLINE, i]


@compiled
def follow(
    table: Floats, rules: Floats, now: float, x: float, y: float, ids: Ints, served: Floats
) -> int:
    """Serve `ids` in order, skipping the uncatchable: one row (id, time, x, y) a capture."""
    count, time = 0, now
    for k in range(len(ids)):
        i = seen_column(table, rules, ids[k], now)
        if i < 0:
            continue
        delay, in_time = pursuit(table, i, rules, time, x, y)
        if in_time:
            time += delay
            x, y = _touch(table, i, rules[REACH], time, delay, x, y)
            served[count, 0], served[count, 1] = ids[k], time
            served[count, 2], served[count, 3] = x, y
            count += 1
    return count
