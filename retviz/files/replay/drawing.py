"""A policy's shapes, captions and commands as a replay file holds them."""

import json
from array import array

import numpy as np

from retviz.files.replay.fields import Members, ascending, count, number, require, table_bytes, text
from retviz.sim.history.track import Changes, Track
from retviz.sim.policy.command import NO_TARGET
from retviz.sim.policy.shapes import Caption, Shape

Overlays = Changes[tuple[Shape, ...]]

_SHAPES = ("overlays.json", "shapes.f64")
_APART = {"tour": ("tours.json", "tours.f64"), "label": ("labels.json", "labels.f64")}
"""Kept apart, so that a reader that knows only the five plain kinds of shape meets no other."""
_COMMANDS = "commands.f64"
_CAPTIONS = "captions.json"
_CHASES = "chases.json"


def pack_drawing(track: Track, end: float) -> dict[str, bytes]:
    overlays = [overlay for overlay in track.overlays if overlay[0] <= end]
    plain = [(time, tuple(s for s in shown if s.kind not in _APART)) for time, shown in overlays]
    members = _pack(plain, *_SHAPES)
    for kind, names in _APART.items():
        apart = [(time, tuple(s for s in shown if s.kind == kind)) for time, shown in overlays]
        if any(shown for _, shown in apart):
            members |= _pack(apart, *names)
    if len(commands := np.array(track.commands).reshape(-1, 2)):
        members[_COMMANDS] = table_bytes(commands[commands[:, 0] <= end].T)
    for name, changes in ((_CAPTIONS, track.captions), (_CHASES, track.chases)):
        if kept := [change for change in changes if change[0] <= end]:
            members[name] = json.dumps(kept).encode()
    return members


def unpack_drawing(track: Track, members: Members, end: float) -> None:
    track.overlays = _unpack(members, *_SHAPES)
    for kind, names in _APART.items():
        if names[0] in members:
            apart = _unpack(members, *names)
            require(len(apart) == len(track.overlays), f"its {kind}s disagree with its shapes")
            pairs = zip(track.overlays, apart, strict=True)
            track.overlays = [(time, plain + more) for (time, plain), (_, more) in pairs]
    if _COMMANDS in members:
        times, targets = commands = members.table(_COMMANDS, 2)
        require(ascending(np.r_[0.0, times, end]), "its commands are out of order")
        is_id = (targets >= NO_TARGET) & (targets < 2**53) & (targets % 1 == 0)
        require(is_id, "a command has no such target")
        track.commands = array("d", commands.T.tobytes())
    if _CAPTIONS in members:
        stored = members.json(_CAPTIONS)
        track.captions = [(number(time), Caption(text(words)).text) for time, words in stored]
    if _CHASES in members:
        stored = members.json(_CHASES)
        track.chases = [(number(time), -1 if id == -1 else count(id)) for time, id in stored]
    for entries in (track.overlays, track.captions, track.chases):
        times = [0.0, *(entry[0] for entry in entries), end]
        require(ascending(times), "its shapes, captions or chases are out of order")


def _pack(overlays: Overlays, index: str, table: str) -> dict[str, bytes]:
    shapes = list(dict.fromkeys(shape for _, shown in overlays for shape in shown))
    places = {shape: place for place, shape in enumerate(shapes)}
    drawing = {
        "shapes": [[shape.kind, shape.label, *shape.numbers.shape] for shape in shapes],
        "overlays": [[time, [places[shape] for shape in shown]] for time, shown in overlays],
    }
    numbers = b"".join(table_bytes(shape.numbers) for shape in shapes)
    return {index: json.dumps(drawing).encode(), table: numbers}


def _unpack(members: Members, index: str, table: str) -> Overlays:
    drawing, numbers = members.json(index), members.table(table, 1)[0]
    shapes, used = [], 0
    for kind, label, rows, columns in drawing["shapes"]:
        sized = type(rows) is type(columns) is int and min(rows, columns) >= 0
        require(sized, "a shape is invalid")
        block = numbers[used : used + rows * columns].reshape(rows, columns)
        shapes.append(Shape(text(kind), block, text(label)))
        used += block.size
    require(used == len(numbers), "its shapes disagree with their numbers")
    overlays = []
    for time, shown in drawing["overlays"]:
        require(all(count(place) < len(shapes) for place in shown), "a shape is missing")
        overlays.append((number(time), tuple(shapes[place] for place in shown)))
    return overlays
