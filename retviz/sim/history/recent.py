"""The outcomes of the last moments, and the tally so far, for one frame after another.

A crowd's table is large and few of its targets have just ended, so it is searched for those only
once, and the tally goes on from the one of the frame before.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.sim.tally import Tally
from retviz.sim.targets.outcomes import outcomes
from retviz.sim.targets.pool import Pool
from retviz.world.lines import BIRTH, CAUGHT, DEADLINE, ID, UX, UY

_WORTH_REMEMBERING = 16_384
"""Targets in a table."""

_remembered: WeakKeyDictionary[Pool, tuple[Tally, Tally]] = WeakKeyDictionary()
"""For each pool, the tally before it and a later one that was built on that."""


class Recent:
    """The targets of a table whose stay ended in (after, time]."""

    def __init__(self, table: Floats, after: float, time: float) -> None:
        self._table, self._after, self._time = table, after, time
        born = table[BIRTH].searchsorted(time, "right")
        endings = np.minimum(table[CAUGHT, :born], table[DEADLINE, :born])
        self._columns: Ints = np.flatnonzero((after < endings) & (endings <= time))
        self._endings = endings[self._columns]

    def outcomes(self, escape_stride: int) -> Floats:
        """Rows (id, 1 if captured else 0, time, x, y, heading x, heading y)."""
        table, columns = self._table, self._columns
        if escape_stride > 1:
            sampled = table[ID].take(columns).astype(np.int64) & (escape_stride - 1) == 0
            columns = columns[sampled | (table[CAUGHT].take(columns) < math.inf)]
        ended = table.take(columns, axis=1)
        rows = outcomes(ended, -math.inf, self._time)
        return np.concatenate([rows, ended[UX : UY + 1].T], axis=1)

    def tally(self, pool: Pool, earlier: Tally) -> Tally:
        """`earlier` counts all before the pool that this table is from."""
        # A little back, since the run may yet have more captures at the very time shown.
        settled = self._time - (self._time - self._after) / 16
        if self._table.shape[1] < _WORTH_REMEMBERING or not earlier.time < settled < self._time:
            return earlier.plus(self._table, self._time)
        base, known = _remembered.get(pool, (None, earlier))
        if base is earlier and self._after <= known.time <= settled:
            known = self._plus(known, settled)
        else:
            known = earlier.plus(self._table, settled)
        _remembered[pool] = earlier, known
        return self._plus(known, self._time)

    def _plus(self, tally: Tally, time: float) -> Tally:
        fresh = (tally.time < self._endings) & (self._endings <= time)
        return tally.plus(self._table.take(self._columns[fresh], axis=1), time)
