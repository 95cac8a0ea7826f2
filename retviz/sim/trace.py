"""The record of a run, from which any moment can be drawn without its policy."""

import math
import threading
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim import motion
from retviz.sim.pool import Pool
from retviz.sim.result import Result, summarise
from retviz.sim.setup import Setup
from retviz.sim.shapes import Caption, Drawn, Shape
from retviz.sim.tally import Tally

LEG_FIELDS = 7
"""time, x, y, vx, vy, and the aim's x and y (NaN for none)."""

Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""
EVERYWHERE: Box = (-math.inf, -math.inf, math.inf, math.inf)

_SHAPE_OVERHEAD_BYTES = 500
_ENTRY_BYTES = 200


@dataclass(frozen=True, eq=False)
class Moment:
    """Everything that a picture of one instant shows, in world coordinates."""

    time: float
    position: tuple[float, float]
    heading: tuple[float, float] | None
    aim: tuple[float, float] | None
    targets: Floats
    """Rows (x, y, 1 if capturable else 0)."""
    capturable_outline: Floats
    trail: Floats
    """Rows (time, x, y), ending at the vehicle."""
    outcomes: Floats
    """Recent ones, as rows (id, 1 if captured else 0, time, x, y)."""
    shapes: tuple[Shape, ...]
    tally: Tally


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
            self.pools.append((pool, earlier))
            self._pool_bytes += pool.table.nbytes + earlier.counts.nbytes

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

    def reach(self, time: float) -> None:
        self.end = time

    @property
    def nbytes(self) -> int:
        lists = len(self.legs) * self.legs.itemsize + len(self.captions) * _ENTRY_BYTES
        return self._pool_bytes + self._overlay_bytes + lists

    def forget_before(self, time: float) -> None:
        with self.lock:
            self.start = time = max(self.start, min(time, self.end))
            for pool, earlier in self.pools[: self._pool_at(time)]:
                self._pool_bytes -= pool.table.nbytes + earlier.counts.nbytes
            del self.pools[: self._pool_at(time)]
            del self.legs[: self._leg_at(time) * LEG_FIELDS]
            stale = max(_entry_at(self.overlays, time), 0)
            for (_, gone), (_, kept) in pairwise(self.overlays[: stale + 1]):
                self._overlay_bytes -= _overlay_bytes(gone, kept)
            del self.overlays[:stale]
            del self.captions[: max(_entry_at(self.captions, time), 0)]

    def positions(self, times: Floats) -> Floats:
        """Where the vehicle is (n×2) at some times, or at the nearest that the trace holds."""
        with self.lock:
            times = np.clip(times, self.start, max(self.end, self.start))
            if not len(times):
                return np.empty((0, 2))
            first, last = self._leg_at(times.min()), self._leg_at(times.max())
            legs = np.array(self.legs[first * LEG_FIELDS : (last + 1) * LEG_FIELDS])
        legs = legs.reshape(-1, LEG_FIELDS)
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
    ) -> Moment:
        """The state at `time`, or at the nearest time that the trace holds.

        The strides, powers of two, thin a crowd by id, so that what is shown does not flicker.
        Targets outside `box` are left out.
        """
        with self.lock:
            time = self._clamp(time)
            since = max(time - trail_span, self.start)
            first, last = self._leg_at(since), self._leg_at(time)
            legs = np.array(self.legs[first * LEG_FIELDS : (last + 1) * LEG_FIELDS])
            pools = self.pools[self._pool_at(time - outcome_span) : self._pool_at(time) + 1]
            overlay = _entry_at(self.overlays, time)
            shapes = self.overlays[overlay][1] if overlay >= 0 else ()

        legs = legs.reshape(-1, LEG_FIELDS)
        times = np.append(legs[:, 0].clip(since), time)
        along = np.vstack([legs, legs[-1]])
        trail = np.column_stack(
            [times, along[:, 1:3] + along[:, 3:5] * (times - along[:, 0])[:, None]]
        )
        _, x, y = trail[-1].tolist()
        _, _, _, vx, vy, aim_x, aim_y = legs[-1].tolist()
        speed = math.hypot(vx, vy)
        scenario = self.setup.scenario
        physics = (scenario.speed, scenario.radius, scenario.capture_radius)
        pool, earlier = pools[-1]
        recent = [
            motion.outcomes(
                p.table, physics[0], time - outcome_span, min(time, p.end), escape_stride
            )
            for p, _ in pools
        ]
        return Moment(
            time=time,
            position=(x, y),
            heading=(vx / speed, vy / speed) if speed > 1e-6 else None,
            aim=None if math.isnan(aim_x) else (aim_x, aim_y),
            targets=motion.snapshot(
                pool.table, *physics, time, x, y, target_stride, *map(float, box)
            ),
            capturable_outline=motion.capturable_outline(*physics, x, y, 160),
            trail=trail,
            outcomes=np.concatenate(recent),
            shapes=shapes,
            tally=earlier.plus(pool, time),
        )

    def _counted(self, time: float) -> tuple[Pool, Tally]:
        with self.lock:
            time = self._clamp(time)
            pool, earlier = self.pools[self._pool_at(time)]
        return pool, earlier.plus(pool, time)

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
