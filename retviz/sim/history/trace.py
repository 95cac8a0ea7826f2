"""The record of a run, from which any moment can be drawn without its policy."""

import copy
import math
import threading
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history.moment import Excerpt, Moment
from retviz.sim.policy.shapes import Caption, Drawn, Shape
from retviz.sim.result import Result, summarise
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.targets.outcomes import in_time_order, outcomes
from retviz.sim.targets.pool import Pool, places_of, present_columns, velocities_of
from retviz.world.lines import ID
from retviz.world.places import Box

LEG_FIELDS = 7
"""time, x, y, vx, vy, and the aim's x and y (NaN for none)."""

EVERYWHERE: Box = (-math.inf, -math.inf, math.inf, math.inf)

_SHAPE_OVERHEAD_BYTES = 500
_ENTRY_BYTES = 200


class Trace:
    """Targets, the vehicle's legs and the policy's shapes from time `start` to `end`.

    One thread may write it while another reads.
    """

    def __init__(self, setup: Setup, policy: str) -> None:
        self.setup = setup
        self.policy = policy
        self.guarantee: float | None = None
        self.failure: str | None = None
        self.start = 0.0
        self.end = -math.inf
        self.pools: list[tuple[Pool, Tally]] = []
        """Each with the tally of all before it."""
        self.legs = array("d")
        self.overlays: list[tuple[float, tuple[Shape, ...]]] = []
        self.captions: list[tuple[float, str]] = []
        """Each change of caption. An empty text takes the last one away."""
        self.chases: list[tuple[float, int]] = []
        """Each change of the evader being chased: its id, or −1."""
        self.legend: dict[tuple[str, str], float] = {}
        """When each labelled (kind, label) of shape was first shown."""
        self.lock = threading.RLock()
        self._last_leg: tuple[float, float, tuple[float, float] | None] | None = None
        self._pool_bytes = 0
        self._overlay_bytes = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, lock=threading.RLock())

    def add_pool(self, pool: Pool, earlier: Tally) -> None:
        with self.lock:
            self._pool_bytes += _pool_bytes(self.pools[-1:])  # The last can grow until now.
            self.pools.append((pool, earlier))

    def add_leg(
        self, leg: tuple[float, float, float, float, float], aim: tuple[float, float] | None
    ) -> None:
        if (leg[3], leg[4], aim) != self._last_leg:
            self._last_leg = (leg[3], leg[4], aim)
            with self.lock:
                self.legs.extend((*leg, *(aim or (math.nan, math.nan))))

    def add_overlay(self, time: float, drawn: tuple[Drawn, ...]) -> None:
        text = next((item.text for item in drawn if isinstance(item, Caption)), "")
        if text != (self.captions[-1][1] if self.captions else ""):
            with self.lock:
                self.captions.append((time, text))
        shapes = tuple(item for item in drawn if isinstance(item, Shape))
        previous = self.overlays[-1][1] if self.overlays else ()
        if len(shapes) == len(previous) and all(map(Shape.same_as, shapes, previous)):
            return
        with self.lock:
            self.overlays.append((time, shapes))
            self._overlay_bytes += _overlay_bytes(shapes, previous)
            for shape in shapes:
                if shape.label and len(self.legend) < 8:
                    self.legend.setdefault((shape.kind, shape.label), time)

    def add_chase(self, time: float, target: int) -> None:
        if target != (self.chases[-1][1] if self.chases else -1):
            with self.lock:
                self.chases.append((time, target))

    def reach(self, time: float) -> None:
        self.end = time

    @property
    def nbytes(self) -> int:
        return self._pool_bytes + _pool_bytes(self.pools[-1:]) + self.drawing_bytes

    @property
    def drawing_bytes(self) -> int:
        """The memory that all but the targets take."""
        entries = (len(self.captions) + len(self.chases)) * _ENTRY_BYTES
        return self._overlay_bytes + len(self.legs) * self.legs.itemsize + entries

    def forget_before(self, time: float) -> None:
        with self.lock:
            self.start = time = max(self.start, min(time, self.end))
            self._pool_bytes -= _pool_bytes(self.pools[: self._pool_at(time)])
            del self.pools[: self._pool_at(time)]
            del self.legs[: self._leg_at(time) * LEG_FIELDS]
            stale = max(_entry_at(self.overlays, time), 0)
            for (_, gone), (_, kept) in pairwise(self.overlays[: stale + 1]):
                self._overlay_bytes -= _overlay_bytes(gone, kept)
            del self.overlays[:stale]
            for entries in (self.captions, self.chases):
                del entries[: max(_entry_at(entries, time), 0)]

    def positions(self, times: Floats) -> Floats:
        """Where the vehicle is (n×2) at some times, or at the nearest that the trace holds."""
        with self.lock:
            times = np.clip(times, self.start, max(self.end, self.start))
            if not len(times):
                return np.empty((0, 2))
            legs = self._legs_between(times.min(), times.max())
        legs = legs[(np.searchsorted(legs[:, 0], times) - 1).clip(0)]
        return legs[:, 1:3] + legs[:, 3:5] * (times - legs[:, 0])[:, None]

    def result(self, time: float) -> Result:
        """What a headless run of this duration gives."""
        return summarise(self.policy, self.setup, *self._counted(time))

    def tally(self, time: float) -> Tally:
        return self._counted(time)[1]

    def moment(
        self,
        time: float,
        trail_span: float,
        outcome_span: float,
        target_stride: int = 1,
        escape_stride: int = 1,
        *,
        box: Box = EVERYWHERE,
        velocities: bool = False,
    ) -> Moment:
        """The state at `time`, or at the nearest time that the trace holds.

        The strides, powers of two, thin a crowd by id, so that what is shown does not flicker.
        Targets outside `box` are left out.
        """
        with self.lock:
            time = self._clamp(time)
            since = max(time - trail_span, self.start)
            overlay, chase = _entry_at(self.overlays, time), _entry_at(self.chases, time)
            excerpt = Excerpt(
                self.setup.scenario,
                time,
                since,
                legs=self._legs_between(since, time),
                pools=self.pools[self._pool_at(time - outcome_span) : self._pool_at(time) + 1],
                shapes=self.overlays[overlay][1] if overlay >= 0 else (),
                quarry=self.chases[chase][1] if chase >= 0 else -1,
            )
        return excerpt.moment(outcome_span, target_stride, escape_stride, box, velocities)

    def targets(self, time: float) -> Floats:
        """One row (id, x, y, vx, vy) an outstanding target."""
        with self.lock:
            time = self._clamp(time)
            table = self.pools[self._pool_at(time)][0].at(time)
        at = present_columns(table, time)
        return np.column_stack(
            [table[ID, at], places_of(table, at, time), velocities_of(table, at)]
        )

    def outcomes(self) -> Floats:
        """Every one that the trace holds, as rows (id, 1 if captured else 0, time, x, y)."""
        with self.lock:
            ends = [(pool, min(pool.end, self.end)) for pool, _ in self.pools]
        return in_time_order(
            np.concatenate([outcomes(pool.at(end), -math.inf, end) for pool, end in ends])
        )

    def copy(self) -> "Trace":
        """One that shares the data so far, but forgets by itself."""
        with self.lock:
            twin = copy.copy(self)
            for name in ("pools", "legs", "overlays", "captions", "chases", "legend"):
                setattr(twin, name, copy.copy(getattr(self, name)))
        return twin

    def without_warmup(self) -> "Trace":
        """A copy whose capture fraction counts from time 0."""
        twin = self.copy()
        twin.setup = replace(self.setup, warmup=0.0)
        earlier = twin.pools[0][1].lumped()
        for place, (pool, _) in enumerate(twin.pools):
            twin.pools[place] = pool, earlier
            if place + 1 < len(twin.pools):
                earlier = earlier.plus(pool.table, pool.end)
        return twin

    def _counted(self, time: float) -> tuple[Pool, Tally]:
        with self.lock:
            time = self._clamp(time)
            pool, earlier = self.pools[self._pool_at(time)]
        return pool, earlier.plus(pool.at(time), time)

    def _legs_between(self, since: float, time: float) -> Floats:
        first, last = self._leg_at(since), self._leg_at(time)
        legs = np.array(self.legs[first * LEG_FIELDS : (last + 1) * LEG_FIELDS])
        return legs.reshape(-1, LEG_FIELDS)

    def _clamp(self, time: float) -> float:
        return float(max(min(time, self.end), self.start))

    def _pool_at(self, time: float) -> int:
        return min(bisect_left(self.pools, time, key=lambda p: p[0].end), len(self.pools) - 1)

    # A leg or overlay shows only after its first instant (bar the run's own), since at that very
    # time the engine may not yet have asked for it, and the picture must not depend on that.
    def _leg_at(self, time: float) -> int:
        starts = range(0, len(self.legs), LEG_FIELDS)
        find = bisect_left if time > 0 else bisect_right
        return max(find(starts, time, key=self.legs.__getitem__) - 1, 0)


def _entry_at(entries: Sequence[tuple[float, Any]], time: float) -> int:
    find = bisect_left if time > 0 else bisect_right
    return find(entries, time, key=lambda entry: entry[0]) - 1


def _overlay_bytes(shapes: tuple[Shape, ...], neighbours: tuple[Shape, ...]) -> int:
    """A shape that is shown on through several overlays is stored, and counted, once."""
    own = set(shapes).difference(neighbours)
    return _ENTRY_BYTES + sum(_SHAPE_OVERHEAD_BYTES + shape.numbers.nbytes for shape in own)


def _pool_bytes(pools: list[tuple[Pool, Tally]]) -> int:
    return sum(pool.nbytes + earlier.counts.nbytes for pool, earlier in pools)
