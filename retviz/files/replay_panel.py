"""One policy's trace as a replay file holds it, and the checks that a stored one must pass."""

import json
import math
from array import array
from collections.abc import Callable
from dataclasses import fields
from itertools import pairwise
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.motion import BIRTH, BIRTH_RADIUS, CAUGHT, DEADLINE, ID
from retviz.sim.pool import LEAST_BATCH, Pool, join_tables, target_table
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.sim.shapes import Shape, printable
from retviz.sim.tally import MOST_BINS, Tally
from retviz.sim.trace import LEG_FIELDS, Trace

_TARGET_FIELDS = CAUGHT + 1
TARGET_BYTES = 8 * _TARGET_FIELDS
_LONGEST_TEXT = 2000
_MOST_ARRIVALS = 2**53  # Beyond this, ids stored as floats would collide.


def pack_panel(trace: Trace, end: float) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The panel's entry in the header, and its members by name."""
    with trace.lock:
        start, end = trace.start, max(min(end, trace.end), trace.start)
        pools, legs = list(trace.pools), np.array(trace.legs).reshape(-1, LEG_FIELDS)
        overlays = [overlay for overlay in trace.overlays if overlay[0] <= end]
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

    shapes = list({id(shape): shape for _, shown in overlays for shape in shown}.values())
    places = {id(shape): place for place, shape in enumerate(shapes)}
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
    drawing = {
        "shapes": [[shape.kind, shape.label, *shape.numbers.shape] for shape in shapes],
        "overlays": [[time, [places[id(shape)] for shape in shown]] for time, shown in overlays],
    }
    return description, {
        "targets.f64": _bytes(targets),
        "legs.f64": _bytes(legs[legs[:, 0] <= end].T),
        "overlays.json": json.dumps(drawing).encode(),
        "shapes.f64": b"".join(_bytes(shape.numbers) for shape in shapes),
    }


def unpack_panel(setup: Setup, panel: dict[str, Any], read: Callable[[str], bytes]) -> Trace:
    """Rebuild a trace. Kernels do not check indices, so everything they rely on is checked here."""
    trace = Trace(setup, _text(panel["policy"]))
    trace.guarantee = None if panel["guarantee"] is None else number(panel["guarantee"])
    trace.failure = None if panel["failure"] is None else _text(panel["failure"])
    trace.start, trace.end = number(panel["start"]), number(panel["end"])
    earlier = _unpack_tally(setup, panel["earlier"])
    require(0 <= earlier.time <= trace.start <= trace.end, "its times are out of order")
    require(0 <= (trace.guarantee or 0) <= 1, "a guarantee is out of range")

    facts = _floats(read("targets.f64"), _TARGET_FIELDS)
    arrived = _count(panel["result"]["arrived"])
    resolved = sum(earlier.counts.ravel().tolist())
    require(arrived == resolved + facts.shape[1], "its counts disagree")
    require(((facts[ID] >= 0) & (facts[ID] < arrived)).all(), "a target's id is out of range")
    _add_pools(trace, _checked_targets(setup, facts, earlier.time), earlier, arrived)

    legs = _floats(read("legs.f64"), LEG_FIELDS)
    radius = setup.scenario.radius
    aimed = np.isfinite(legs[5:]).all(axis=0) | np.isnan(legs[5:]).all(axis=0)
    require(np.isfinite(legs[:5]).all() and aimed.all(), "a leg is not finite")
    require(legs.shape[1] > 0 and 0 <= legs[0, 0] <= trace.start, "the vehicle has no start")
    require(_ascending(legs[0]) and legs[0, -1] <= trace.end, "its legs are out of order")
    spans = np.diff(legs[0], append=trace.end)
    require((abs(legs[3:5]) <= 1.001).all(), "the vehicle is too fast")
    require((abs(legs[1:3]) <= 1.001 * radius).all(), "the vehicle leaves the disk")
    require((abs(legs[3:5] * spans) <= 2.002 * radius).all(), "the vehicle leaves the disk")
    trace.legs = array("d", np.ascontiguousarray(legs.T).tobytes())

    drawing, numbers = parse_json(read("overlays.json")), _floats(read("shapes.f64"), 1)[0]
    shapes, used = [], 0
    for kind, label, rows, columns in drawing["shapes"]:
        require(
            type(rows) is type(columns) is int and min(rows, columns) >= 0, "a shape is invalid"
        )
        block = numbers[used : used + rows * columns].reshape(rows, columns)
        shapes.append(Shape(_text(kind), block, _text(label)))
        used += block.size
    require(used == len(numbers), "its shapes disagree with their numbers")
    for time, shown in drawing["overlays"]:
        require(all(_count(place) < len(shapes) for place in shown), "a shape is missing")
        trace.overlays.append((number(time), tuple(shapes[place] for place in shown)))
    require(all(a[0] <= b[0] for a, b in pairwise(trace.overlays)), "its shapes are out of order")
    trace.legend = {(_text(k), _text(label)): number(t) for k, label, t in panel["legend"][:8]}
    return trace


def unpack_result(stored: dict[str, Any]) -> Result:
    values = {field.name: stored[field.name] for field in fields(Result)}
    for name, value in values.items():
        if name == "policy":
            values[name] = _text(value)
        elif name in ("arrived", "captured", "escaped", "outstanding"):
            _count(value)
        elif name == "ci95" and value is not None:
            low, high = value
            values[name] = (number(low), number(high))
        elif value is not None or name not in ("ci95", "capture_fraction"):
            number(value)
    return Result(**values)


def require(condition: Any, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def parse_json(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise ValueError("its JSON is not valid") from None


def number(value: Any) -> float:
    require(type(value) in (int, float) and math.isfinite(value), "a number is missing")
    return float(value)


def _text(value: Any) -> str:
    require(isinstance(value, str), "a name is missing")
    return printable(value[:_LONGEST_TEXT])


def _count(value: Any) -> int:
    require(type(value) is int and 0 <= value <= _MOST_ARRIVALS, "a count is out of range")
    return value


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
    in_order = (np.diff(facts[ID]) >= 1).all() and _ascending(facts[BIRTH])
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


def _ascending(values: Floats) -> bool:
    return bool((np.diff(values) >= 0).all())


def _bytes(table: Floats) -> bytes:
    return table.astype("<f8").tobytes(order="C")


def _floats(content: bytes, rows: int) -> Floats:
    require(len(content) % (8 * rows) == 0, "a table is cut short")
    return np.frombuffer(content, "<f8").astype(np.float64, copy=False).reshape(rows, -1)
