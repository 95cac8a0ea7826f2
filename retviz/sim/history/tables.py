"""A trace's targets, turns and commands, each gathered into one table."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats, Ints
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS, Track
from retviz.sim.policy.command import NO_TARGET
from retviz.sim.targets.pool import NOBODY
from retviz.sim.targets.turns import COLUMN
from retviz.world.lines import ANGLE, BIRTH, CAUGHT, ID, ROWS, UX, UY, arrival_columns, join_tables

Columns = dict[str, NDArray[Any]]


def targets_of(trace: Trace, end: float, rows: int = ROWS) -> tuple[Floats, Ints]:
    """The table of every target born by `end`, and in a team the vehicle that captured each.

    A target is on the earliest line that the trace holds. A capture after `end` is left out.
    """
    with trace.lock:
        pools = [pool for pool, _ in trace.pools]
    fresh = [
        pool.opening[:rows, pool.table.shape[1] - (pool.next_id - previous.next_id) :]
        for previous, pool in pairwise(pools)
    ]
    table = join_tables(pools[0].opening[:rows], *fresh)
    table = table[:, table[BIRTH] <= end]
    table[CAUGHT], captors = math.inf, np.full(table.shape[1], NOBODY)
    for pool in pools:  # A capture is marked only in the pool in which it happened.
        caught = np.flatnonzero(pool.table[CAUGHT] <= end)
        columns = np.searchsorted(table[ID], pool.table[ID, caught])
        table[CAUGHT, columns] = pool.table[CAUGHT, caught]
        if pool.earlier_by:
            captors[columns] = pool.captors[caught]
    return table, captors


def turns_of(trace: Trace, end: float) -> Floats:
    """A row for each turn up to `end`, with the target's id in place of its column."""
    with trace.lock:
        pools = [pool for pool, _ in trace.pools]
    turns = [pool.turns.between(-math.inf, end).copy() for pool in pools]
    for pool, part in zip(pools, turns, strict=True):
        part[:, COLUMN] = pool.table[ID].take(part[:, COLUMN].astype(np.int64))
    return np.concatenate(turns)


def arrivals(trace: Trace) -> Columns:
    """An evader that had turned in a part of the run that is forgotten has only its birth."""
    table, _ = targets_of(trace, trace.end)
    columns, angles = arrival_columns(table), table[ANGLE]
    turned = np.hypot(np.cos(angles) - table[UX], np.sin(angles) - table[UY]) > 1e-12
    for name in ("x", "y", "vx", "vy", "deadline"):
        columns[name][turned] = math.nan
    return columns


def commands(trace: Trace, vehicle: int = 0) -> Columns:
    """The `time`, `target` and `caption` of each command that a vehicle was given."""
    with trace.lock:
        track = trace.tracks[vehicle]
        rows = np.array(track.commands).reshape(-1, 2) if track.commands else _guess(trace, track)
        starts = [time for time, _ in track.captions]
        captions = np.array(["", *(text for _, text in track.captions)], dtype=object)
    times, targets = rows[rows[:, 0] <= trace.end].T.copy()
    shown = captions[np.searchsorted(starts, times, side="right")]
    return {"time": times, "target": targets.astype(np.int64), "caption": shown}


def _guess(trace: Trace, track: Track) -> Floats:
    """A replay need not list its commands. Those that changed something have left a mark."""
    if trace.end <= trace.setup.first_command:
        return np.empty((0, 2))
    legs = np.array(track.legs).reshape(-1, LEG_FIELDS)
    changes = [time for time, _ in (*track.overlays, *track.captions, *track.chases)]
    times = np.unique(np.append(legs[:, 0], changes))
    if track.chases:
        starts, ids = np.array([(-math.inf, NO_TARGET), *track.chases]).T
        return np.column_stack([times, ids[np.searchsorted(starts, times, side="right") - 1]])
    # A leg was a chase of the target that was caught at its aim, by the time that it ended.
    outcomes, targets = trace.outcomes(), np.full(len(legs), float(NO_TARGET))
    caught = outcomes[outcomes[:, 1] == 1]
    during = (np.searchsorted(legs[:, 0], caught[:, 2]) - 1).clip(0)
    aimed = np.hypot(*(caught[:, 3:5] - legs[during, 5:]).T) <= 1e-6 * trace.setup.scenario.radius
    targets[during[aimed]] = caught[aimed, 0]
    return np.column_stack([times, targets[np.searchsorted(legs[:, 0], times, side="right") - 1]])
