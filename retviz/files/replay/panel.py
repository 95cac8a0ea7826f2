"""One policy's trace as a replay file holds it, and the checks that a stored one must pass."""

from array import array
from dataclasses import replace
from typing import Any

import numpy as np

from retviz.files.replay.drawing import pack_drawing, unpack_drawing
from retviz.files.replay.fields import (
    Members,
    agrees,
    ascending,
    count,
    number,
    require,
    table_bytes,
    text,
)
from retviz.files.replay.person import pack_person, unpack_person
from retviz.files.replay.physics import check_captures, check_legs
from retviz.files.replay.targets import pack_targets, unpack_targets
from retviz.kernels.arrays import Floats
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.world.lines import ROWS


def pack_panel(trace: Trace, end: float) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The panel's entry in the header, and its members by name."""
    with trace.lock:
        start, end = trace.start, max(min(end, trace.end), trace.start)
        members = pack_targets(trace, end)
        for vehicle, track in enumerate(trace.tracks):
            legs = np.array(track.legs).reshape(-1, LEG_FIELDS)
            own = {"legs.f64": table_bytes(legs[legs[:, 0] <= end].T), **pack_drawing(track, end)}
            members |= {_folder(vehicle) + name: content for name, content in own.items()}
        legend, *other_legends = (track.first_labels(end) for track in trace.tracks)
        result, (first_pool, earlier) = trace.result(end), trace.pools[0]
    team = {"earlier_by": first_pool.earlier_by, "other_legends": other_legends}
    description = {
        "policy": trace.policy,
        "guarantee": None if trace.setup.listed else trace.guarantee,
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
        **(team if other_legends else {}),
        **pack_person(trace.person),
    }
    return description, members


def unpack_panel(setup: Setup, panel: dict[str, Any], targets: Floats, members: Members) -> Trace:
    """Rebuild a trace. Kernels do not check indices, so everything they rely on is checked here."""
    trace = Trace(setup, text(panel["policy"]))
    trace.guarantee = None if panel["guarantee"] is None else number(panel["guarantee"])
    trace.failure = None if panel["failure"] is None else text(panel["failure"])
    trace.start, trace.end = number(panel["start"]), number(panel["end"])
    trace.person = unpack_person(panel, setup)
    if "optimal" in panel["result"] or "knows_future" in panel["result"]:
        trace.optimal = panel["result"]["optimal"]
        require(type(trace.optimal) is bool, "its optimal is not true or false")
    times = [0.0, number(panel["earlier"]["time"]), trace.start, trace.end]
    require(ascending(times), "its times are out of order")
    require(0 <= (trace.guarantee or 0) <= 1, "a guarantee is out of range")

    earlier, is_team = _unpack_tally(setup, panel["earlier"]), len(trace.tracks) > 1
    earlier_by = tuple(map(count, panel["earlier_by"])) if is_team else ()
    legends = [panel["legend"], *(panel["other_legends"] if is_team else ())]
    if is_team:
        fits = len(earlier_by) == len(legends) == len(trace.tracks)
        require(fits and sum(earlier_by) == earlier.captured, "its team disagrees with the rest")
    unpack_targets(trace, targets, members, earlier, earlier_by)
    for vehicle, (track, legend) in enumerate(zip(trace.tracks, legends, strict=True)):
        own = members.within(_folder(vehicle))
        track.legs = _unpack_legs(trace, own)
        unpack_drawing(track, own, trace.end)
        track.restore_legend([(text(k), text(label), number(t)) for k, label, t in legend[:8]])
    check_captures(trace)
    return trace


def _folder(vehicle: int) -> str:
    return f"vehicle{vehicle}/" if vehicle else ""


def _unpack_legs(trace: Trace, members: Members) -> "array[float]":
    legs = members.table("legs.f64", LEG_FIELDS)
    aimed = np.isfinite(legs[5:]).all(axis=0) | np.isnan(legs[5:]).all(axis=0)
    require(np.isfinite(legs[:5]).all() and aimed.all(), "a leg is not finite")
    require(legs.shape[1] > 0 and 0 <= legs[0, 0] <= trace.start, "the vehicle has no start")
    require(ascending(legs[0]) and legs[0, -1] <= trace.end, "its legs are out of order")
    check_legs(trace, legs)
    return array("d", np.ascontiguousarray(legs.T).tobytes())


def unpack_result(trace: Trace, stored: dict[str, Any], *, trust_interval: bool) -> Result:
    """The result that the tables give, which the stored one must agree with."""
    result = trace.result(trace.end)
    stored = stored | {"policy": text(stored["policy"])}
    interval = None if stored["ci95"] is None else tuple(map(number, stored["ci95"]))
    trust_interval &= interval is None or interval[1] - interval[0] >= 2e-12
    expected = result.to_dict()
    if not trust_interval:
        del expected["ci95"]
    for name, value in expected.items():
        require(agrees(stored[name], value), f"the result's {name} disagrees with the rest")
    return replace(result, ci95=interval) if trust_interval else result  # type: ignore[arg-type]


def _unpack_tally(setup: Setup, stored: dict[str, Any]) -> Tally:
    blank = Tally.of(setup).plus(np.empty((ROWS, 0)), number(stored["time"]))
    counts = np.array([[*map(count, row)] for row in stored["counts"]], dtype=np.int64)
    fits = agrees(stored["width"], blank.width) and counts.shape == blank.counts.shape
    require(fits, "its tally is invalid")
    return replace(blank, counts=counts)
