"""A target is a straight line with a deadline. A *table* has one column a target, in birth order.

At time t a target is at (AX, AY) + (ALONG + SPEED·(t − BIRTH))·(UX, UY). Positions always come from
this formula, never from adding steps. A radial line is anchored at the centre, so that its distance
from the centre and its angle are exact.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats

ROWS = 11
ID, BIRTH, ALONG, ANGLE, CAUGHT, DEADLINE, UX, UY, AX, AY, SPEED = range(ROWS)
"""ANGLE is the heading at birth. CAUGHT is the time of capture, infinite until there is one."""


def set_headings(table: Floats) -> None:
    """Bring ANGLE into a single turn, and fill in the unit vectors."""
    angles = table[ANGLE]
    if len(stray := np.flatnonzero((angles < 0) | (angles >= math.tau))):  # A remainder is slow.
        angles[stray] = angles[stray] % math.tau % math.tau  # A tiny negative one rounds to 2π.
    np.cos(table[ANGLE], out=table[UX])
    np.sin(table[ANGLE], out=table[UY])


def birthplaces(table: Floats) -> Floats:
    """Rows x and y."""
    return table[AX : AY + 1] + table[ALONG] * table[UX : UY + 1]


def arrival_columns(table: Floats) -> dict[str, NDArray[Any]]:
    """Each target as it was at birth, in the columns that users are given."""
    (x, y), (vx, vy) = birthplaces(table), table[UX : UY + 1] * table[SPEED]
    ids, birth, deadline = table[ID].astype(np.int64), table[BIRTH].copy(), table[DEADLINE].copy()
    return {"id": ids, "birth": birth, "x": x, "y": y, "vx": vx, "vy": vy, "deadline": deadline}


def join_tables(*tables: Floats) -> Floats:
    """Always C-ordered: another layout would make numba compile every kernel again."""
    joined = np.empty((len(tables[0]), sum(table.shape[1] for table in tables)))
    return np.concatenate(tables, axis=1, out=joined)
