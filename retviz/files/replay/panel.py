"""One policy's trace as a replay file holds it, and the checks that a stored one must pass."""

import math
from array import array
from dataclasses import fields
from typing import Any

import numpy as np

from retviz.files.replay.drawing import pack_drawing, unpack_drawing
from retviz.files.replay.fields import (
    Members,
    ascending,
    count,
    floats,
    number,
    require,
    table_bytes,
    text,
)
from retviz.files.replay.targets import pack_targets, unpack_targets
from retviz.sim.history.trace import LEG_FIELDS, Trace
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally


def pack_panel(trace: Trace, end: float) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The panel's entry in the header, and its members by name."""
    with trace.lock:
        start, end = trace.start, max(min(end, trace.end), trace.start)
        legs = np.array(trace.legs).reshape(-1, LEG_FIELDS)
        members = {
            **pack_targets(trace, end),
            "legs.f64": table_bytes(legs[legs[:, 0] <= end].T),
            **pack_drawing(trace, end),
        }
        legend = [[kind, label, time] for (kind, label), time in trace.legend.items()]
        result, (_, earlier) = trace.result(end), trace.pools[0]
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
    return description, members


def unpack_panel(setup: Setup, panel: dict[str, Any], members: Members) -> Trace:
    """Rebuild a trace. Kernels do not check indices, so everything they rely on is checked here."""
    trace = Trace(setup, text(panel["policy"]))
    trace.guarantee = None if panel["guarantee"] is None else number(panel["guarantee"])
    trace.failure = None if panel["failure"] is None else text(panel["failure"])
    trace.start, trace.end = number(panel["start"]), number(panel["end"])
    earlier = _unpack_tally(setup, panel["earlier"])
    require(0 <= earlier.time <= trace.start <= trace.end, "its times are out of order")
    require(0 <= (trace.guarantee or 0) <= 1, "a guarantee is out of range")

    unpack_targets(trace, members, earlier, count(panel["result"]["arrived"]))

    legs = floats(members.read("legs.f64"), LEG_FIELDS)
    radius, center = setup.scenario.radius, setup.scenario.center
    aimed = np.isfinite(legs[5:]).all(axis=0) | np.isnan(legs[5:]).all(axis=0)
    require(np.isfinite(legs[:5]).all() and aimed.all(), "a leg is not finite")
    require(legs.shape[1] > 0 and 0 <= legs[0, 0] <= trace.start, "the vehicle has no start")
    require(ascending(legs[0]) and legs[0, -1] <= trace.end, "its legs are out of order")
    leaves = f"the vehicle leaves {setup.scenario.arena}"
    spans = np.diff(legs[0], append=trace.end)
    require((abs(legs[3:5]) <= 1.001).all(), "the vehicle is too fast")
    require((abs(legs[1:3].T - center) <= 1.001 * radius).all(), leaves)
    require((abs(legs[3:5] * spans) <= 2.002 * radius).all(), leaves)
    trace.legs = array("d", np.ascontiguousarray(legs.T).tobytes())

    unpack_drawing(trace, members)
    trace.legend = {(text(k), text(label)): number(t) for k, label, t in panel["legend"][:8]}
    return trace


def unpack_result(setup: Setup, stored: dict[str, Any]) -> Result:
    values = {
        field.name: stored[field.name]
        for field in fields(Result)
        if field.name not in ("world", "cautions")
    }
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
    return Result(**values, world=setup.scenario.world_summary)


def _unpack_tally(setup: Setup, stored: dict[str, Any]) -> Tally:
    time, width = number(stored["time"]), number(stored["width"])
    counts = np.array(stored["counts"], dtype=np.int64)
    narrowest = Tally.empty(setup.scenario, setup.warmup).width
    require(width >= narrowest and 0 <= time <= 512 * width, "its tally is invalid")
    bins = math.floor((time - setup.warmup) / width) - math.floor(-setup.warmup / width) + 1
    require(counts.shape == (2, bins) and counts.min() >= 0, "its tally is invalid")
    return Tally(setup.warmup, time, width, counts)
