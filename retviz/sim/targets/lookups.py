"""What a view reads from a table, as compiled kernels.

The caller makes each array that is to be filled, since numba is slow to compile that.
"""

import math

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import (
    born_by,
    column_of,
    is_present,
    place,
    polar_place,
    seen_column,
)


@compiled
def present(table: Floats, time: float, born_after: float, columns: Ints) -> int:
    """List the columns of outstanding targets, and count them."""
    count = 0
    for i in range(born_by(table, born_after), born_by(table, time)):
        columns[count] = i  # Branch-free: whether a target is present is unpredictable.
        count += is_present(table, i, time)
    return count


@compiled
def columns_of(table: Floats, ids: Ints, time: float, columns: Ints) -> None:
    for k in range(len(ids)):
        columns[k] = column_of(table, ids[k], time)


@compiled
def places(table: Floats, columns: Ints, time: float, rows: Floats) -> None:
    for k in range(len(columns)):
        rows[0, k], rows[1, k] = place(table, columns[k], time)


@compiled
def polar_places(table: Floats, rules: Floats, columns: Ints, time: float, rows: Floats) -> None:
    for k in range(len(columns)):
        rows[0, k], rows[1, k] = polar_place(table, columns[k], rules, time)


@compiled
def polar(table: Floats, rules: Floats, time: float, target: int) -> tuple[float, float]:
    """A target's radius and angle, or NaNs if it is not outstanding."""
    i = seen_column(table, rules, target, time)
    return (math.nan, math.nan) if i < 0 else polar_place(table, i, rules, time)
