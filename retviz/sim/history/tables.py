"""A trace's arrivals and commands, as columns."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS, Track
from retviz.sim.policy.command import NO_TARGET
from retviz.world.lines import ANGLE, BIRTH, ROWS, UX, UY, arrival_columns, join_tables

Columns = dict[str, NDArray[Any]]


def first_lines(trace: Trace, end: float, rows: int = ROWS) -> Floats:
    """The table of every target born by `end`, each on the earliest line that the trace holds."""
    with trace.lock:
        pools = [pool for pool, _ in trace.pools]
    fresh = [
        pool.opening[:rows, pool.table.shape[1] - (pool.next_id - previous.next_id) :]
        for previous, pool in pairwise(pools)
    ]
    table = join_tables(pools[0].opening[:rows], *fresh)
    return table[:, table[BIRTH] <= end]


def arrivals(trace: Trace) -> Columns:
    """An evader that had turned in a part of the run that is forgotten has only its birth."""
    table = first_lines(trace, trace.end)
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
