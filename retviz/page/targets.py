"""All of a trace's targets and turns, each as one table."""

import math
from itertools import pairwise

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history.trace import Trace
from retviz.sim.targets.turns import COLUMN
from retviz.world.lines import BIRTH, CAUGHT, ID, join_tables


def targets_of(trace: Trace, end: float) -> Floats:
    """The first line of each one that is born by `end`, in order of id."""
    pools = [pool for pool, _ in trace.pools]
    fresh = [
        pool.opening[:, pool.table.shape[1] - (pool.next_id - previous.next_id) :]
        for previous, pool in pairwise(pools)
    ]
    table = join_tables(pools[0].opening, *fresh)
    for pool in pools:  # A capture is marked only in the pool in which it happened.
        caught = pool.table[:, pool.table[CAUGHT] < math.inf]
        table[CAUGHT, np.searchsorted(table[ID], caught[ID])] = caught[CAUGHT]
    table = table.compress(table[BIRTH] <= end, axis=1)
    table[CAUGHT, table[CAUGHT] > end] = math.inf
    return table


def turns_of(trace: Trace, end: float) -> Floats:
    """A row each, in order of time, with the target's id in place of its column."""
    parts = []
    for pool, _ in trace.pools:
        parts.append(part := pool.turns.between(-math.inf, end).copy())
        part[:, COLUMN] = pool.table[ID].take(part[:, COLUMN].astype(np.int64))
    return np.concatenate(parts)
