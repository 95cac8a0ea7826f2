"""A policy's shapes and captions as a replay file holds them."""

import json
from itertools import pairwise
from typing import Any

from retviz.files.replay.fields import (
    Members,
    count,
    floats,
    number,
    parse_json,
    require,
    table_bytes,
    text,
)
from retviz.sim.history.trace import Trace
from retviz.sim.policy.shapes import Caption, Shape

Overlays = list[tuple[float, tuple[Shape, ...]]]

_SHAPES = ("overlays.json", "shapes.f64")
_TOURS = ("tours.json", "tours.f64")
"""Kept apart, so that a reader that knows only the five plain kinds of shape meets no other."""
_CAPTIONS = "captions.json"
_CHASES = "chases.json"


def pack_drawing(trace: Trace, end: float) -> dict[str, bytes]:
    overlays = [overlay for overlay in trace.overlays if overlay[0] <= end]
    plain = [(time, tuple(s for s in shown if s.kind != "tour")) for time, shown in overlays]
    tours = [(time, tuple(s for s in shown if s.kind == "tour")) for time, shown in overlays]
    members = _pack(plain, *_SHAPES)
    if any(shown for _, shown in tours):
        members |= _pack(tours, *_TOURS)
    if captions := [caption for caption in trace.captions if caption[0] <= end]:
        members[_CAPTIONS] = json.dumps(captions).encode()
    if chases := [chase for chase in trace.chases if chase[0] <= end]:
        members[_CHASES] = json.dumps(chases).encode()
    return members


def unpack_drawing(trace: Trace, members: Members) -> None:
    trace.overlays = _unpack(members, *_SHAPES)
    if _TOURS[0] in members:
        tours = _unpack(members, *_TOURS)
        require(len(tours) == len(trace.overlays), "its tours disagree with its shapes")
        pairs = zip(trace.overlays, tours, strict=True)
        trace.overlays = [(time, plain + more) for (time, plain), (_, more) in pairs]
    if _CAPTIONS in members:
        stored = parse_json(members.read(_CAPTIONS))
        trace.captions = [(number(time), Caption(text(words)).text) for time, words in stored]
        require(_in_order(trace.captions), "its captions are out of order")
    if _CHASES in members:
        stored = parse_json(members.read(_CHASES))
        trace.chases = [(number(time), -1 if id == -1 else count(id)) for time, id in stored]
        require(_in_order(trace.chases), "its chases are out of order")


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
    drawing, numbers = parse_json(members.read(index)), floats(members.read(table), 1)[0]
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
    require(_in_order(overlays), "its shapes are out of order")
    return overlays


def _in_order(entries: list[tuple[float, Any]]) -> bool:
    return all(earlier[0] <= later[0] for earlier, later in pairwise(entries))
