"""A policy's shapes and captions as a replay file holds them."""

import json

from retviz.files.replay.fields import Members, ascending, count, number, require, table_bytes, text
from retviz.sim.history.track import Changes, Track
from retviz.sim.policy.shapes import Caption, Shape

Overlays = Changes[tuple[Shape, ...]]

_SHAPES = ("overlays.json", "shapes.f64")
_TOURS = ("tours.json", "tours.f64")
"""Kept apart, so that a reader that knows only the five plain kinds of shape meets no other."""
_CAPTIONS = "captions.json"
_CHASES = "chases.json"


def pack_drawing(track: Track, end: float) -> dict[str, bytes]:
    overlays = [overlay for overlay in track.overlays if overlay[0] <= end]
    plain = [(time, tuple(s for s in shown if s.kind != "tour")) for time, shown in overlays]
    tours = [(time, tuple(s for s in shown if s.kind == "tour")) for time, shown in overlays]
    members = _pack(plain, *_SHAPES)
    if any(shown for _, shown in tours):
        members |= _pack(tours, *_TOURS)
    for name, changes in ((_CAPTIONS, track.captions), (_CHASES, track.chases)):
        if kept := [change for change in changes if change[0] <= end]:
            members[name] = json.dumps(kept).encode()
    return members


def unpack_drawing(track: Track, members: Members, end: float) -> None:
    track.overlays = _unpack(members, *_SHAPES)
    if _TOURS[0] in members:
        tours = _unpack(members, *_TOURS)
        require(len(tours) == len(track.overlays), "its tours disagree with its shapes")
        pairs = zip(track.overlays, tours, strict=True)
        track.overlays = [(time, plain + more) for (time, plain), (_, more) in pairs]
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
