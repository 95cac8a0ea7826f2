"""One vehicle's part of a trace: its legs, and what its policy drew, said and chased."""

from __future__ import annotations

import copy
import math
import threading
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history import legend
from retviz.sim.history.legend import Row
from retviz.sim.policy.command import NO_TARGET
from retviz.sim.policy.shapes import Caption, Drawn, Shape
from retviz.sim.targets.motion import Leg
from retviz.world.places import Point

LEG_FIELDS = 7
"""time, x, y, vx, vy, and the aim's x and y (NaN for none)."""

_SHAPE_OVERHEAD_BYTES = 500
_ENTRY_BYTES = 200

Value = TypeVar("Value")
Changes = list[tuple[float, Value]]
"""Each new value, after the time from which it holds."""


class Track:
    """It is written under its trace's lock, which a reader on another thread must hold."""

    def __init__(self, lock: threading.RLock) -> None:
        self.lock = lock
        self.legs = array("d")
        self.commands = array("d")
        """The time and the target (or `NO_TARGET`) of each. A replay may not have them."""
        self.overlays: Changes[tuple[Shape, ...]] = []
        self.captions: Changes[str] = []
        """An empty text takes the last one away."""
        self.chases: Changes[int] = []
        """The id of the evader being chased, or `NO_TARGET`."""
        self.steers_plainly = False
        """As its vehicle has it. A replay does not keep this."""
        self._legends: Changes[tuple[Row, ...]] = []
        self._last_leg: tuple[float, float, Point | None] | None = None
        self._overlay_bytes = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "lock": None}

    def add_leg(self, leg: Leg, aim: Point | None) -> None:
        if (leg[3], leg[4], aim) != self._last_leg:
            self._last_leg = (leg[3], leg[4], aim)
            with self.lock:
                self.legs.extend((*leg, *(aim or (math.nan, math.nan))))

    def add_overlay(self, time: float, drawn: tuple[Drawn, ...]) -> None:
        texts = [item.text for item in drawn if isinstance(item, Caption)]
        self._change(self.captions, time, texts[0] if texts else "", "")
        shapes = tuple([item for item in drawn if isinstance(item, Shape)])
        previous = self.overlays[-1][1] if self.overlays else ()
        if len(shapes) == len(previous) and all(map(Shape.same_as, shapes, previous)):
            return
        with self.lock:
            self.overlays.append((time, shapes))
            self._overlay_bytes += _overlay_bytes(shapes, previous)
            self._list_labels(time, map(_row, shapes))

    def add_command(self, time: float, target: int, quarry: int) -> None:
        with self.lock:
            self.commands.extend((time, target))
        if quarry != NO_TARGET or self.chases:
            self._change(self.chases, time, quarry, NO_TARGET)

    def legs_between(self, since: float, time: float) -> Floats:
        first, last = self._leg_at(since), self._leg_at(time)
        legs = np.array(self.legs[first * LEG_FIELDS : (last + 1) * LEG_FIELDS])
        return legs.reshape(-1, LEG_FIELDS)

    def shapes(self, time: float) -> tuple[Shape, ...]:
        return self._value(self.overlays, time, ())

    def caption(self, time: float) -> str:
        return self._value(self.captions, time, "")

    def quarry(self, time: float) -> int:
        return self._value(self.chases, time, NO_TARGET)

    def legend(self, time: float) -> tuple[Row, ...]:
        """A row for each labelled shape at `time`. One that has gone keeps its last label."""
        return self._value(self._legends, time, ())

    def first_labels(self, end: float) -> list[tuple[str, str, float]]:
        """The first few kinds and labels up to `end`, each with when it was first shown."""
        first: dict[Row, float] = {}
        for time, rows in self._legends:
            if time <= end and len(first) < legend.MOST_ROWS:
                first |= {row: time for row in rows if row not in first}
        return [(*row, time) for row, time in first.items()][: legend.MOST_ROWS]

    def restore_legend(self, first_labels: Iterable[tuple[str, str, float]]) -> None:
        """Work it out from stored overlays. `first_labels` stands in for any forgotten ones."""
        kept_from = self.overlays[0][0] if self.overlays else math.inf
        forgotten = sorted((row for row in first_labels if row[2] <= kept_from), key=itemgetter(2))
        for time, rows in groupby(forgotten, key=itemgetter(2)):
            self._list_labels(time, (row[:2] for row in rows))
        for time, shapes in self.overlays:
            self._list_labels(time, map(_row, shapes))

    @property
    def nbytes(self) -> int:
        entries = len(self.captions) + len(self.chases) + len(self._legends)
        numbers = len(self.legs) + len(self.commands)
        return self._overlay_bytes + numbers * self.legs.itemsize + entries * _ENTRY_BYTES

    def forget_before(self, time: float) -> None:
        del self.legs[: self._leg_at(time) * LEG_FIELDS]
        del self.commands[: _row_at(self.commands, 2, time) * 2]
        for (_, gone), (_, kept) in pairwise(self.overlays[: _entry_at(self.overlays, time) + 1]):
            self._overlay_bytes -= _overlay_bytes(gone, kept)
        for changes in (self.overlays, self.captions, self.chases, self._legends):
            del changes[: max(_entry_at(changes, time), 0)]

    def copy(self, lock: threading.RLock) -> Track:
        twin = Track(lock)
        vars(twin).update(
            {name: copy.copy(part) for name, part in vars(self).items() if name != "lock"}
        )
        return twin

    def _list_labels(self, time: float, shown: Iterable[Row]) -> None:
        rows = self._legends[-1][1] if self._legends else ()
        self._change(self._legends, time, legend.updated(rows, shown), ())

    def _change(self, changes: Changes[Value], time: float, value: Value, initial: Value) -> None:
        if value != (changes[-1][1] if changes else initial):
            with self.lock:
                changes.append((time, value))

    def _value(self, changes: Changes[Value], time: float, initial: Value) -> Value:
        with self.lock:
            place = _entry_at(changes, time)
            return changes[place][1] if place >= 0 else initial

    def _leg_at(self, time: float) -> int:
        return _row_at(self.legs, LEG_FIELDS, time)


# A leg or a change shows only after its first instant (bar the run's own), since at that very time
# the engine may not yet have asked for it, and the picture must not depend on that.
def _row_at(rows: array[float], width: int, time: float) -> int:
    find = bisect_left if time > 0 else bisect_right
    return max(find(range(0, len(rows), width), time, key=rows.__getitem__) - 1, 0)


def _entry_at(changes: Sequence[tuple[float, Any]], time: float) -> int:
    find = bisect_left if time > 0 else bisect_right
    return find(changes, time, key=itemgetter(0)) - 1


def _row(shape: Shape) -> Row:
    return shape.kind, "" if shape.kind == "label" else shape.label


def _overlay_bytes(shapes: tuple[Shape, ...], neighbours: tuple[Shape, ...]) -> int:
    """A shape that is shown on through several overlays is stored, and counted, once."""
    own = set(shapes).difference(neighbours)
    return _ENTRY_BYTES + sum(_SHAPE_OVERHEAD_BYTES + shape.numbers.nbytes for shape in own)
