"""A trace as the columns that a page's script reads."""

from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.page.tables import Tables
from retviz.sim.history.tables import targets_of, turns_of
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS, Track
from retviz.sim.policy.shapes import Shape
from retviz.sim.targets import turns as turn
from retviz.world.lines import BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY, birthplaces
from retviz.world.scenario import Scenario

_UNSEEN = 1e-6
"""An error, in units of D, that stays under a pixel at the greatest zoom."""
_FARTHEST = 1e30
"""A policy may give numbers that would overflow once they are pixels."""


def trace_of(trace: Trace, end: float, tables: Tables, *, exact: bool) -> dict[str, Any]:
    """A `StoredTrace` of script/types.js. With `exact`, its targets can be played against."""
    scenario, (pool, earlier) = trace.setup.scenario, trace.pools[0]
    end, slack = max(min(end, trace.end), trace.start), _UNSEEN * scenario.radius
    targets, captors = targets_of(trace, end)
    return {
        "end": end,
        "failure": trace.failure if end >= trace.end else None,
        "earlier": [earlier.captured, earlier.escaped],
        "earlierBy": pool.earlier_by,
        "lines": lines_of(targets, tables, 0.0 if exact else slack, scenario),
        "ids": tables.add(np.diff(targets[ID], prepend=-1)),
        "caught": tables.add(targets[CAUGHT]),
        "captors": tables.add(captors) if len(trace.tracks) > 1 else None,
        "turns": _turns(turns_of(trace, end), targets, tables, slack) if scenario.evade else None,
        "tracks": [_track(track, end, targets, scenario, tables) for track in trace.tracks],
    }


def lines_of(targets: Floats, tables: Tables, slack: float, scenario: Scenario) -> dict[str, Any]:
    (x, y), (vx, vy) = birthplaces(targets), targets[UX : UY + 1] * targets[SPEED]
    places = {"birth": targets[BIRTH], "x": x, "y": y, "deadline": targets[DEADLINE]}
    return {name: tables.add(column, slack) for name, column in places.items()} | {
        "vx": tables.add(vx, slack / scenario.crossing_time),
        "vy": tables.add(vy, slack / scenario.crossing_time),
    }


def _turns(turns: Floats, targets: Floats, tables: Tables, slack: float) -> dict[str, Any]:
    """The lines that they start, target by target."""
    turns = turns[np.argsort(turns[:, turn.COLUMN], kind="stable")].T
    owners = np.searchsorted(targets[ID], turns[turn.COLUMN])
    vx, vy = turns[[turn.HEADING_X, turn.HEADING_Y]] * targets[SPEED, owners]
    columns = {"birth": turns[turn.TIME], "x": turns[turn.X], "y": turns[turn.Y]}
    columns["deadline"] = turns[turn.NEW_DEADLINE]
    return {name: tables.add(column, slack) for name, column in columns.items()} | {
        "vx": tables.add(vx, _UNSEEN),
        "vy": tables.add(vy, _UNSEEN),
        "counts": tables.add(np.bincount(owners, minlength=targets.shape[1])),
    }


def _track(
    track: Track, end: float, targets: Floats, scenario: Scenario, tables: Tables
) -> dict[str, Any]:
    slack = _UNSEEN * scenario.radius
    legs = np.array(track.legs).reshape(-1, LEG_FIELDS)
    time, x, y, vx, vy, aim_x, aim_y = legs[legs[:, 0] <= end].T
    places = {"x": x, "y": y, "aimX": aim_x, "aimY": aim_y}
    overlays = [overlay for overlay in track.overlays if overlay[0] <= end]
    shapes = {shape: None for _, shown in overlays for shape in shown}
    numbers = {shape: place for place, shape in enumerate(shapes)}
    chases = [(time, id) for time, id in track.chases if time <= end]
    columns = {id: column for column, id in enumerate(targets[ID].tolist())} if chases else {}
    return {
        "legs": {name: tables.add(column, slack) for name, column in places.items()}
        | {"time": tables.add(time), "vx": tables.add(vx, _UNSEEN), "vy": tables.add(vy, _UNSEEN)},
        **_shapes(list(shapes), scenario, tables),
        "overlays": _changes([(t, [numbers[s] for s in shown]) for t, shown in overlays], tables),
        "captions": _changes([change for change in track.captions if change[0] <= end], tables),
        "chases": _changes([(time, columns.get(id, -1)) for time, id in chases], tables),
    }


def _changes(changes: list[tuple[float, Any]], tables: Tables) -> dict[str, Any]:
    return {"times": tables.add([t for t, _ in changes]), "values": [v for _, v in changes]}


def _shapes(shapes: list[Shape], scenario: Scenario, tables: Tables) -> dict[str, Any]:
    """The rows of all shapes of a kind make one table."""
    blocks: dict[str, list[Floats]] = {}
    used: dict[str, int] = {}
    index = []
    for shape in shapes:
        first = used.get(shape.kind, 0)
        used[shape.kind] = first + len(shape.numbers)
        blocks.setdefault(shape.kind, []).append(shape.numbers)
        index.append([shape.kind, first, used[shape.kind], shape.label])
    kinds = {}
    for kind, parts in blocks.items():
        rows = np.concatenate(parts)
        rows = np.where(np.isinf(rows), rows, rows.clip(-_FARTHEST, _FARTHEST))
        if kind == "tour":  # A skipped stop is drawn until it escapes.
            rows = np.column_stack([rows, scenario.stays(rows[:, :2], rows[:, 2:4])])
        slack = 0.0 if kind == "label" else _UNSEEN * scenario.radius  # A label may hold an id.
        kinds[kind] = [tables.add(column, slack) for column in rows.T]
    return {"shapes": index, "shapeColumns": kinds}
