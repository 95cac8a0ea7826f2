"""One policy's trace as a replay file holds it, and the checks that a stored one must pass."""

import math
from array import array
from dataclasses import fields
from itertools import pairwise
from typing import Any

import numpy as np

from retviz.files.replay_drawing import pack_drawing, unpack_drawing
from retviz.files.replay_fields import (
    Members,
    ascending,
    count,
    floats,
    number,
    require,
    table_bytes,
    text,
)
from retviz.kernels.arrays import Floats
from retviz.sim.motion import BIRTH, BIRTH_RADIUS, CAUGHT, DEADLINE, ID
from retviz.sim.pool import LEAST_BATCH, Pool, join_tables, target_table
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.sim.tally import MOST_BINS, Tally
from retviz.sim.trace import LEG_FIELDS, Trace

_TARGET_FIELDS = CAUGHT + 1
TARGET_BYTES = 8 * _TARGET_FIELDS


def pack_panel(trace: Trace, end: float) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The panel's entry in the header, and its members by name."""
    with trace.lock:
        start, end = trace.start, max(min(end, trace.end), trace.start)
        pools, legs = list(trace.pools), np.array(trace.legs).reshape(-1, LEG_FIELDS)
        drawing = pack_drawing(trace, end)
        legend = [[kind, label, time] for (kind, label), time in trace.legend.items()]
        result = trace.result(end)
    first, earlier = pools[0]
    fresh = [
        pool.table[:_TARGET_FIELDS, pool.table.shape[1] - (pool.next_id - previous.next_id) :]
        for (previous, _), (pool, _) in pairwise(pools)
    ]
    targets = join_tables(first.table[:_TARGET_FIELDS], *fresh)
    for pool, _ in pools:  # A capture is marked only in the pool in which it happened.
        caught = pool.table[:, pool.table[CAUGHT] < math.inf]
        targets[CAUGHT, np.searchsorted(targets[ID], caught[ID])] = caught[CAUGHT]
    targets = targets[:, targets[BIRTH] <= end]
    targets[CAUGHT, targets[CAUGHT] > end] = math.inf

    description = {
        "policy": trace.policy,
        "guarantee": trace.guarantee,
        "failure": trace.failure if end >= trace.end else None,
        "start": start,
        "end": end,
        "result": result.to_dict(),
        "earlier": {
            "time": earlier.time,
            "width": earlier.width,
            "counts": earlier.counts.tolist(),
        },
        "legend": legend,
    }
    return description, {
        "targets.f64": table_bytes(targets),
        "legs.f64": table_bytes(legs[legs[:, 0] <= end].T),
        **drawing,
    }


def unpack_panel(setup: Setup, panel: dict[str, Any], members: Members) -> Trace:
    """Rebuild a trace. Kernels do not check indices, so everything they rely on is checked here."""
    trace = Trace(setup, text(panel["policy"]))
    trace.guarantee = None if panel["guarantee"] is None else number(panel["guarantee"])
    trace.failure = None if panel["failure"] is None else text(panel["failure"])
    trace.start, trace.end = number(panel["start"]), number(panel["end"])
    earlier = _unpack_tally(setup, panel["earlier"])
    require(0 <= earlier.time <= trace.start <= trace.end, "its times are out of order")
    require(0 <= (trace.guarantee or 0) <= 1, "a guarantee is out of range")

    facts = floats(members.read("targets.f64"), _TARGET_FIELDS)
    arrived = count(panel["result"]["arrived"])
    resolved = sum(earlier.counts.ravel().tolist())
    require(arrived == resolved + facts.shape[1], "its counts disagree")
    require(((facts[ID] >= 0) & (facts[ID] < arrived)).all(), "a target's id is out of range")
    _add_pools(trace, _checked_targets(setup, facts, earlier.time), earlier, arrived)

    legs = floats(members.read("legs.f64"), LEG_FIELDS)
    radius = setup.scenario.radius
    aimed = np.isfinite(legs[5:]).all(axis=0) | np.isnan(legs[5:]).all(axis=0)
    require(np.isfinite(legs[:5]).all() and aimed.all(), "a leg is not finite")
    require(legs.shape[1] > 0 and 0 <= legs[0, 0] <= trace.start, "the vehicle has no start")
    require(ascending(legs[0]) and legs[0, -1] <= trace.end, "its legs are out of order")
    spans = np.diff(legs[0], append=trace.end)
    require((abs(legs[3:5]) <= 1.001).all(), "the vehicle is too fast")
    require((abs(legs[1:3]) <= 1.001 * radius).all(), "the vehicle leaves the disk")
    require((abs(legs[3:5] * spans) <= 2.002 * radius).all(), "the vehicle leaves the disk")
    trace.legs = array("d", np.ascontiguousarray(legs.T).tobytes())

    unpack_drawing(trace, members)
    trace.legend = {(text(k), text(label)): number(t) for k, label, t in panel["legend"][:8]}
    return trace


def unpack_result(stored: dict[str, Any]) -> Result:
    values = {field.name: stored[field.name] for field in fields(Result)}
    for name, value in values.items():
        if name == "policy":
            values[name] = text(value)
        elif name in ("arrived", "captured", "escaped", "outstanding"):
            count(value)
        elif name == "ci95" and value is not None:
            low, high = value
            values[name] = (number(low), number(high))
        elif value is not None or name not in ("ci95", "capture_fraction"):
            number(value)
    return Result(**values)


def _unpack_tally(setup: Setup, stored: dict[str, Any]) -> Tally:
    time, width = number(stored["time"]), number(stored["width"])
    counts = np.array(stored["counts"], dtype=np.int64)
    narrowest = Tally.empty(setup.scenario, setup.warmup).width
    require(width >= narrowest and 0 <= time <= MOST_BINS * width, "its tally is invalid")
    bins = math.floor((time - setup.warmup) / width) - math.floor(-setup.warmup / width) + 1
    require(counts.shape == (2, bins) and counts.min() >= 0, "its tally is invalid")
    return Tally(setup.warmup, time, width, counts)


def _checked_targets(setup: Setup, facts: Floats, since: float) -> Floats:
    scenario = setup.scenario
    require(np.isfinite(facts[:CAUGHT]).all(), "a target is not finite")
    in_order = (np.diff(facts[ID]) >= 1).all() and ascending(facts[BIRTH])
    require(in_order, "its targets are out of order")
    inside = (facts[BIRTH_RADIUS] >= 0) & (facts[BIRTH_RADIUS] <= scenario.radius)
    require(inside.all(), "a target is outside the disk")
    table = target_table(scenario, facts)
    caught = table[:, table[CAUGHT] != math.inf]
    on_the_disk = (caught[BIRTH] <= caught[CAUGHT]) & (caught[CAUGHT] <= caught[DEADLINE])
    require(on_the_disk.all(), "a target is caught while off the disk")
    require((np.minimum(table[CAUGHT], table[DEADLINE]) >= since).all(), "a target is too early")
    return table


def _add_pools(trace: Trace, table: Floats, earlier: Tally, arrived: int) -> None:
    """Cut the targets into pools again, so that a frame reads only those near its time."""
    total, taken = table.shape[1], 0
    require(not total or table[BIRTH, -1] <= trace.end, "a target appears after the end")
    pool = Pool.before_the_run()
    while pool.end < math.inf:
        survivors = pool.survivors()
        last = taken + max(LEAST_BATCH, survivors.shape[1])
        end = max(float(table[BIRTH, last]), trace.start) if last < total else math.inf
        last = int(np.searchsorted(table[BIRTH], end, side="right"))
        joined = join_tables(survivors, table[:, taken:last])
        pool, taken = Pool(joined, pool.end, end, arrived - (total - last)), last
        trace.add_pool(pool, earlier)
        if end < math.inf:
            earlier = earlier.plus(pool, end)
