"""Evaders' turns. Each starts a new straight line."""

from bisect import bisect_right

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.kernels.compiled import compiled
from retviz.world.lines import ALONG, AX, AY, BIRTH, DEADLINE, SPEED, UX, UY

TURN_FIELDS = 7
TIME, COLUMN, X, Y, HEADING_X, HEADING_Y, NEW_DEADLINE = range(TURN_FIELDS)
"""A turn is one row, with these columns."""


@compiled
def apply_turns(table: Floats, turns: Floats) -> None:
    for k in range(len(turns)):
        i = int(turns[k, COLUMN])
        table[AX, i], table[AY, i] = turns[k, X], turns[k, Y]
        table[UX, i], table[UY, i] = turns[k, HEADING_X], turns[k, HEADING_Y]
        table[ALONG, i] = -table[SPEED, i] * (turns[k, TIME] - table[BIRTH, i])
        table[DEADLINE, i] = turns[k, NEW_DEADLINE]


class TurnLog:
    """Turns in order of time. One thread may add to it while another reads `rows`."""

    def __init__(self) -> None:
        self.rows = self._room = np.empty((0, TURN_FIELDS))

    def add(self, turns: Floats) -> None:
        count = len(self.rows)
        total = count + len(turns)
        if total > len(self._room):
            self._room = np.empty((total + count // 2, TURN_FIELDS))
            self._room[:count] = self.rows
        self._room[count:total] = turns
        self.rows = self._room[:total]

    def between(self, after: float, until: float) -> Floats:
        rows = self.rows
        times = rows[:, TIME]  # Strided, so numpy's own search would copy it first.
        return rows[bisect_right(times, after) : bisect_right(times, until)]

    @property
    def nbytes(self) -> int:
        return self._room.nbytes
