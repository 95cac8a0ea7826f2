"""Captures and escapes, read from a table."""

import math

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import born_by, place
from retviz.world.lines import CAUGHT, DEADLINE, ID


def outcomes(table: Floats, after: float, time: float) -> Floats:
    """One row (id, 1 if captured else 0, time, x, y) for each outcome in (after, time]."""
    found = np.empty((table.shape[1], 5))
    return found[: _list_outcomes(table, after, time, found)].copy()


def in_time_order(rows: Floats) -> Floats:
    return rows[np.argsort(rows[:, 2], kind="stable")]


@compiled
def _ending(table: Floats, i: int) -> float:
    return table[CAUGHT, i] if table[CAUGHT, i] < table[DEADLINE, i] else table[DEADLINE, i]


@compiled
def _list_outcomes(table: Floats, after: float, time: float, found: Floats) -> int:
    count = 0
    for i in range(born_by(table, time)):
        when = _ending(table, i)
        if abs(when - time) > time - after:  # Rejects nearly all, so the branch is predictable.
            continue
        if after < when <= time:
            found[count, 0], found[count, 1] = table[ID, i], table[CAUGHT, i] < math.inf
            found[count, 2] = when
            found[count, 3], found[count, 4] = place(table, i, when)
            count += 1
    return count


@compiled
def count_outcomes(
    table: Floats, time: float, warmup: float, width: float, first_bin: int, counts: Ints
) -> None:
    """Add captures (row 0) and escapes (row 1) up to `time` to bins aligned on `warmup`."""
    for i in range(born_by(table, time)):
        when = _ending(table, i)
        if when <= time:
            escaped = int(table[CAUGHT, i] == math.inf)
            counts[escaped, math.floor((when - warmup) / width) - first_bin] += 1


@compiled
def total_outcomes(table: Floats, time: float) -> tuple[int, int]:
    """The captures and the escapes up to `time`."""
    captured = escaped = 0
    for i in range(born_by(table, time)):
        captured += table[CAUGHT, i] <= time
        escaped += (table[CAUGHT, i] == math.inf) & (table[DEADLINE, i] <= time)
    return captured, escaped
