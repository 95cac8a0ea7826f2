"""The targets that can be caught soonest."""

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import CLAIMS, born_by, is_present, is_seen, pursuit
from retviz.sim.targets.shortlists import narrow
from retviz.world.lines import ID


@compiled
def _later(delay: float, column: int, other_delay: float, other_column: int) -> bool:
    return delay > other_delay or (delay == other_delay and column > other_column)


@compiled
def _replace_latest(delays: Floats, found: Ints, size: int, delay: float, column: int) -> None:
    """Put an entry in place of the top of a heap that has the latest on top."""
    slot, child = 0, 1
    while child < size:
        if child + 1 < size:
            child += _later(delays[child + 1], found[child + 1], delays[child], found[child])
        if not _later(delays[child], found[child], delay, column):
            break
        delays[slot], found[slot] = delays[child], found[child]
        slot, child = child, 2 * child + 1
    delays[slot], found[slot] = delay, column


@compiled
def _is_free(table: Floats, i: int, rules: Floats, now: float) -> bool:
    """Whether it is seen, and no teammate has claimed it."""
    free = is_seen(table, i, rules, now)
    for k in range(CLAIMS, len(rules), 3):
        free &= rules[k] != table[ID, i]
    return free


@compiled
def soonest(
    table: Floats,
    rules: Floats,
    lists: Ints,
    times: Floats,
    now: float,
    x: float,
    y: float,
    delays: Floats,
    found: Ints,
) -> int:
    """Fill `found` with capturable, unclaimed ids, soonest and then oldest first. Counts them."""
    most, unborn, count, never = len(found), born_by(table, now), 0, 1e300
    for depth in range(narrow(table, rules, lists, times, now, x, y), -1, -1):
        if depth and lists[depth + 2] - lists[depth + 1] < most:
            continue
        for k in range(most):
            delays[k], found[k] = never, 0
        count = 0
        for k in range(lists[depth + 1], lists[depth + 2]):
            i = lists[k]
            if i >= unborn:
                break
            if is_present(table, i, now):
                delay, in_time = pursuit(table, i, rules, now, x, y)
                if in_time and delay < delays[0] and _is_free(table, i, rules, now):
                    _replace_latest(delays, found, most, delay, i)
                    count += count < most
        if now + delays[0] <= times[depth]:
            break
    for size in range(most - 1, 0, -1):
        delay, column = delays[size], found[size]
        delays[size], found[size] = delays[0], found[0]
        _replace_latest(delays, found, size, delay, column)
    for k in range(count):
        found[k] = int(table[ID, found[k]])
    return count
