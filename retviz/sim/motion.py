"""How targets move and when the vehicle can meet them, as compiled kernels.

A *table* has one column a target, in order of birth, and the rows named below. Positions are
always computed from birth data. `v` is the targets' speed, `disk` the radius D, and `reach` the
capture radius.
"""

import math

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled

ID, BIRTH, BIRTH_RADIUS, ANGLE, CAUGHT, DEADLINE, UX, UY = range(8)
"""CAUGHT is the time of capture, infinite until there is one. (UX, UY) is the heading."""


@compiled
def tolerance(disk: float, time: float) -> float:
    """The miss distance that counts as a hit: 10⁻⁹ D, widened by the rounding of a late clock."""
    return 1e-9 * disk + 2e-15 * time


@compiled
def _count_to(row: Floats, value: float) -> int:
    """How many entries of a sorted row are at most `value`."""
    low, high = 0, len(row)
    while low < high:
        middle = (low + high) // 2
        if row[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _oldest(table: Floats, v: float, radius: float, time: float) -> int:
    """The first column that could still be within `radius` of the centre."""
    return _count_to(table[BIRTH], time - 1.001 * radius / v - 1e-15 * time)


@compiled
def _born_by(table: Floats, time: float) -> int:
    return _count_to(table[BIRTH], time)


@compiled
def _is_present(table: Floats, i: int, time: float) -> bool:
    return (table[BIRTH, i] <= time) & (time < table[CAUGHT, i]) & (time < table[DEADLINE, i])


@compiled
def _radius(table: Floats, i: int, v: float, time: float) -> float:
    return table[BIRTH_RADIUS, i] + v * (time - table[BIRTH, i])


@compiled
def _column(table: Floats, target: int, time: float) -> int:
    """The column of an outstanding target, or −1."""
    i = _count_to(table[ID], float(target)) - 1
    return i if i >= 0 and table[ID, i] == target and _is_present(table, i, time) else -1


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
def _chase(
    table: Floats, i: int, v: float, disk: float, reach: float, time: float, x: float, y: float
) -> tuple[float, bool]:
    """The intercept time, and whether the target is still on the disk by then."""
    r, ux, uy = _radius(table, i, v, time), table[UX, i], table[UY, i]
    delay = intercept_time(r * ux - x, r * uy - y, ux, uy, v, reach)
    return delay, time + delay <= table[DEADLINE, i] + tolerance(disk, time) / 4


@compiled
def aim(
    table: Floats, v: float, disk: float, reach: float, time: float, x: float, y: float, target: int
) -> tuple[float, bool, float, float, float]:
    """Intercept time (NaN if not outstanding), capturability, meeting point and deadline."""
    i = _column(table, target, time)
    if i < 0:
        return math.nan, False, 0.0, 0.0, 0.0
    delay, in_time = _chase(table, i, v, disk, reach, time, x, y)
    r = _radius(table, i, v, time + delay)
    return delay, in_time, r * table[UX, i], r * table[UY, i], table[DEADLINE, i]


@compiled
def follow(
    table: Floats, v: float, disk: float, reach: float, now: float, x: float, y: float, ids: Ints
) -> Floats:
    """Serve `ids` in order, skipping the uncatchable: one row (id, time, x, y) a capture."""
    served = np.empty((len(ids), 4))
    count, time = 0, now
    for target in ids:
        i = _column(table, target, now)
        if i < 0:
            continue
        delay, in_time = _chase(table, i, v, disk, reach, time, x, y)
        if not in_time:
            continue
        time += delay
        if delay > 0:
            r, share = _radius(table, i, v, time), delay / (delay + reach)
            x += (r * table[UX, i] - x) * share
            y += (r * table[UY, i] - y) * share
        served[count, 0], served[count, 1], served[count, 2], served[count, 3] = target, time, x, y
        count += 1
    return served[:count]


@compiled
def present(table: Floats, v: float, disk: float, time: float, born_after: float) -> Ints:
    """The columns of outstanding targets."""
    first = max(_oldest(table, v, disk, time), _born_by(table, born_after))
    last = _born_by(table, time)
    columns = np.empty(max(last - first, 0) + 1, np.int64)
    count = 0
    for i in range(first, last):
        columns[count] = i  # Branch-free: whether a target is present is unpredictable.
        count += _is_present(table, i, time)
    return columns[:count]


@compiled
def newcomers(table: Floats, time: float, born_after: float) -> Ints:
    """The ids of outstanding targets born since a given time."""
    first, last = _born_by(table, born_after), _born_by(table, time)
    ids = np.empty(max(last - first, 0), np.int64)
    count = 0
    for i in range(first, last):
        ids[count] = int(table[ID, i])
        count += _is_present(table, i, time)
    return ids[:count]


@compiled
def polar(table: Floats, v: float, time: float, target: int) -> tuple[float, float]:
    """A target's radius and angle, or NaNs if it is not outstanding."""
    i = _column(table, target, time)
    return (math.nan, math.nan) if i < 0 else (_radius(table, i, v, time), table[ANGLE, i])


@compiled
def columns_of(table: Floats, ids: Ints, time: float) -> Ints:
    columns = np.empty(len(ids), np.int64)
    for k in range(len(ids)):
        columns[k] = _column(table, ids[k], time)
    return columns


@compiled
def radii(table: Floats, columns: Ints, v: float, time: float) -> Floats:
    found = np.empty(len(columns))
    for k in range(len(columns)):
        found[k] = _radius(table, columns[k], v, time)
    return found


@compiled
def positions(table: Floats, columns: Ints, v: float, time: float) -> Floats:
    """Rows x and y."""
    found = np.empty((2, len(columns)))
    for k in range(len(columns)):
        i = columns[k]
        r = _radius(table, i, v, time)
        found[0, k], found[1, k] = r * table[UX, i], r * table[UY, i]
    return found


@compiled
def sector_index(table: Floats) -> tuple[Ints, Ints]:
    """Columns grouped into equal sectors, and where each group starts.

    A target's angle never changes, so this index stays true for the table's whole life.
    """
    n = table.shape[1]
    sectors = n // 8 + 1
    starts = np.empty(sectors + 2, np.int64)
    for sector in range(sectors + 2):
        starts[sector] = 0
    for i in range(n):
        starts[min(int(table[ANGLE, i] * sectors / math.tau), sectors - 1) + 2] += 1
    for sector in range(2, sectors + 2):
        starts[sector] += starts[sector - 1]
    order = np.empty(n, np.int64)
    for i in range(n):
        slot = min(int(table[ANGLE, i] * sectors / math.tau), sectors - 1) + 1
        order[starts[slot]] = i
        starts[slot] += 1
    return order, starts[: sectors + 1]


@compiled
def soonest(
    table: Floats,
    order: Ints,
    starts: Ints,
    v: float,
    disk: float,
    reach: float,
    time: float,
    x: float,
    y: float,
    most: int,
) -> Ints:
    """Ids of the capturable targets with the least intercept times, soonest first."""
    first, last = _oldest(table, v, disk, time), _born_by(table, time)
    by_age = last - first < 128 or 8 * (last - first) < len(order)
    sectors = len(starts) - 1
    home = math.floor(math.atan2(y, x) * sectors / math.tau)
    distance = math.hypot(x, y)
    delays, found = np.empty(most + 1), np.empty(most + 1, np.int64)
    count, low, high = 0, first, last
    for step in range(1 if by_age else sectors):
        if not by_age:
            # Fan out from the vehicle; no target is met sooner than its ray can be reached.
            away = (step + 1) // 2
            if count == most and step % 8 == 1:
                angle = min((away - 1) * math.tau / sectors, math.pi / 2)
                if distance * math.sin(angle) - reach > delays[count - 1]:
                    break
                # An old target is far out, which rules it out without a trip to memory.
                first = max(first, _oldest(table, v, distance + reach + delays[count - 1], time))
            sector = (home + (away if step % 2 else -away)) % sectors
            low, high = starts[sector], starts[sector + 1]
        for k in range(low, high):
            i = k if by_age else order[k]
            if not (first <= i < last and _is_present(table, i, time)):
                continue
            delay, in_time = _chase(table, i, v, disk, reach, time, x, y)
            if in_time:
                slot = count
                while slot and (
                    delays[slot - 1] > delay or (delays[slot - 1] == delay and found[slot - 1] > i)
                ):
                    delays[slot], found[slot] = delays[slot - 1], found[slot - 1]
                    slot -= 1
                delays[slot], found[slot] = delay, i
                count = min(count + 1, most)
    for k in range(count):
        found[k] = int(table[ID, found[k]])
    return found[:count]


@compiled
def _contact(
    table: Floats, i: int, v: float, reach: float, slop: float, leg: Floats, now: float, end: float
) -> float:
    """When the vehicle first touches target `i` between `now` and `end`, or infinity."""
    earliest, latest = max(now, table[BIRTH, i]), min(end, table[DEADLINE, i])
    if earliest > latest or table[CAUGHT, i] < math.inf:
        return math.inf
    # Measured from the leg's start, so the answer does not depend on how the leg is cut up.
    origin = max(leg[0], table[BIRTH, i])
    r, ux, uy = _radius(table, i, v, origin), table[UX, i], table[UY, i]
    dx = r * ux - leg[1] - leg[3] * (origin - leg[0])
    dy = r * uy - leg[2] - leg[4] * (origin - leg[0])
    wx, wy = v * ux - leg[3], v * uy - leg[4]
    closing = wx * wx + wy * wy
    closest = -(dx * wx + dy * wy) / closing if closing > 0 else 0.0
    time = min(max(origin + closest, earliest), latest)
    miss_x, miss_y = dx + wx * (time - origin), dy + wy * (time - origin)
    if miss_x * miss_x + miss_y * miss_y > (reach + slop) * (reach + slop):
        return math.inf
    if reach == 0 or closing == 0:
        return time
    miss_x, miss_y = dx + wx * closest, dy + wy * closest
    lead = math.sqrt(max(reach * reach - miss_x * miss_x - miss_y * miss_y, 0.0) / closing)
    return min(max(origin + closest - lead, earliest), time)


@compiled
def _swept_sectors(
    starts: Ints, leg: Floats, now: float, end: float, margin: float
) -> tuple[int, int]:
    """The run of the sector index (first slot, length) that the vehicle comes near."""
    sectors, n = len(starts) - 1, starts[-1]
    ax, ay = leg[1] + leg[3] * (now - leg[0]), leg[2] + leg[4] * (now - leg[0])
    sx, sy = leg[3] * (end - now), leg[4] * (end - now)
    length = sx * sx + sy * sy
    share = min(max(-(ax * sx + ay * sy) / length, 0.0), 1.0) if length > 0 else 0.0
    clearance = math.hypot(ax + share * sx, ay + share * sy)
    if not clearance > 2 * margin:
        return 0, n
    angle = math.atan2(ay, ax)
    turn = math.atan2(ax * sy - ay * sx, ax * (ax + sx) + ay * (ay + sy))
    spread = 2 * margin / clearance
    low = math.floor((angle + min(turn, 0.0) - spread) * sectors / math.tau)
    high = math.floor((angle + max(turn, 0.0) + spread) * sectors / math.tau) + 1
    if high - low >= sectors:
        return 0, n
    low, high = low % sectors, high % sectors
    return starts[low], starts[high] - starts[low] + (n if high < low else 0)


@compiled
def sweep(
    table: Floats,
    order: Ints,
    starts: Ints,
    v: float,
    disk: float,
    reach: float,
    leg: Floats,
    now: float,
    end: float,
    wake: bool,
) -> tuple[float, int, bool]:
    """Run `leg` (time, x, y, vx, vy) from `now` to `end`, marking captures in the table.

    It stops at the first capture or, with `wake`, the first arrival. Returns the time reached,
    the number captured then, and whether an arrival ended it.
    """
    n = table.shape[1]
    woken = False
    if wake:
        following = _born_by(table, now)
        woken = following < n and table[BIRTH, following] <= end
        if woken:
            end = table[BIRTH, following]
    slop = tolerance(disk, end)
    x, y = leg[1] + leg[3] * (now - leg[0]), leg[2] + leg[4] * (now - leg[0])
    farthest = math.hypot(x, y) + math.hypot(leg[3], leg[4]) * (end - now) + reach + 2 * slop
    oldest, unborn = _oldest(table, v, min(farthest, disk), now), _born_by(table, end)
    by_age, first, count = True, oldest, unborn - oldest
    if count > 48:
        slot, nearby = _swept_sectors(starts, leg, now, end, reach + slop)
        if nearby < count:
            by_age, first, count = False, slot, nearby

    stop, winner, runner_up = math.inf, -1, math.inf
    for k in range(first, first + count):
        i = k if by_age else order[k if k < n else k - n]
        if oldest <= i < unborn:
            time = _contact(table, i, v, reach, slop, leg, now, end)
            runner_up = min(runner_up, max(time, stop))
            if time < stop:
                stop, winner, unborn = time, i, _born_by(table, time)
    if winner < 0:
        return end, 0, woken

    table[CAUGHT, winner], caught = stop, 1
    if runner_up <= stop + slop / 4:  # Rarely, others coincide with it.
        for k in range(first, first + count):
            i = k if by_age else order[k if k < n else k - n]
            if i < unborn and _contact(table, i, v, reach, slop, leg, now, end) <= stop + slop / 4:
                table[CAUGHT, i] = stop
                caught += 1
    return stop, caught, woken and stop == end


@compiled
def count_outcomes(
    table: Floats, time: float, warmup: float, width: float, first_bin: int, counts: Ints
) -> None:
    """Add captures (row 0) and escapes (row 1) up to `time` to bins aligned on `warmup`."""
    for i in range(_born_by(table, time)):
        when = min(table[CAUGHT, i], table[DEADLINE, i])
        if when <= time:
            escaped = int(table[CAUGHT, i] == math.inf)
            counts[escaped, math.floor((when - warmup) / width) - first_bin] += 1


@compiled
def capturable_radius(
    ux: float, uy: float, v: float, disk: float, reach: float, x: float, y: float
) -> float:
    """Definition 3.3: how far out a target heading (ux, uy) can be and still be caught."""
    dx, dy = disk * ux - x, disk * uy - y
    return max(disk - v * max(math.sqrt(dx * dx + dy * dy) - reach, 0.0), 0.0)


@compiled
def capturable_outline(v: float, disk: float, reach: float, x: float, y: float, n: int) -> Floats:
    outline = np.empty((n, 2))
    for k in range(n):
        angle = math.atan2(y, x) + math.tau * k / n  # Starts at the corner the outline can have.
        ux, uy = math.cos(angle), math.sin(angle)
        r = capturable_radius(ux, uy, v, disk, reach, x, y)
        outline[k, 0], outline[k, 1] = r * ux, r * uy
    return outline


@compiled
def snapshot(
    table: Floats,
    v: float,
    disk: float,
    reach: float,
    time: float,
    x: float,
    y: float,
    every: int,
    left: float,
    bottom: float,
    right: float,
    top: float,
) -> Floats:
    """One row (x, y, 1 if capturable from (x, y) else 0) an outstanding target.

    One id in `every`, a power of two, is included. They are taken in runs of 128, so that the rest
    of the table is never read; where a target appears has nothing to do with its id.
    """
    first, last = _oldest(table, v, disk, time), _born_by(table, time)
    found = np.empty((max(last - first, 0) + 1, 3))
    count = 0
    for i in range(first, last):
        if (int(table[ID, i]) >> 7) & (every - 1):
            continue
        r, ux, uy = _radius(table, i, v, time), table[UX, i], table[UY, i]
        # r ≤ capturable_radius, squared to spare a root for every target.
        dx, dy, spare = disk * ux - x, disk * uy - y, (disk - r) / v + reach + 1e-9 * disk
        found[count, 0], found[count, 1] = r * ux, r * uy
        found[count, 2] = dx * dx + dy * dy <= spare * spare
        in_box = (left <= r * ux) & (r * ux <= right) & (bottom <= r * uy) & (r * uy <= top)
        count += _is_present(table, i, time) & in_box
    return found[:count]


@compiled
def outcomes(table: Floats, v: float, after: float, time: float, every: int) -> Floats:
    """One row (id, 1 if captured else 0, time, x, y) for each outcome in (after, time].

    Escapes are included only for ids that are multiples of `every`, a power of two.
    """
    last = _born_by(table, time)
    found = np.empty((last, 5))
    count = 0
    for i in range(last):
        when = min(table[CAUGHT, i], table[DEADLINE, i])
        if abs(when - time) > time - after:  # Rejects nearly all, so the branch is predictable.
            continue
        wanted = table[CAUGHT, i] < math.inf or int(table[ID, i]) & (every - 1) == 0
        if wanted and after < when <= time:
            r = _radius(table, i, v, when)
            found[count, 0], found[count, 1] = table[ID, i], table[CAUGHT, i] < math.inf
            found[count, 2], found[count, 3] = when, r * table[UX, i]
            found[count, 4] = r * table[UY, i]
            count += 1
    return found[:count]
