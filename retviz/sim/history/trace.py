"""The record of a run, from which any moment can be drawn without its policy."""

import math
import threading
from bisect import bisect_left
from dataclasses import replace
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history.moment import Excerpt, Moment
from retviz.sim.history.person import Person
from retviz.sim.history.pose import Pose
from retviz.sim.history.track import Track
from retviz.sim.result import Result, summarise
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.targets.outcomes import in_time_order
from retviz.sim.targets.pool import Pool, places_of, present_columns, velocities_of
from retviz.world.lines import ID
from retviz.world.places import Box

EVERYWHERE: Box = (-math.inf, -math.inf, math.inf, math.inf)


class Trace:
    """The targets, and a track for each vehicle, from time `start` to `end`.

    One thread may write it while another reads.
    """

    def __init__(self, setup: Setup, policy: str, *, vehicles: int | None = None) -> None:
        """`vehicles` is the scenario's number, unless it is given."""
        self.setup = setup
        self.policy = policy
        self.guarantee: float | None = None
        self.optimal: bool | None = None
        """If the policy knew the future, whether its route is proved the best. Otherwise None."""
        self.person: Person | None = None
        self.failure: str | None = None
        self.start = 0.0
        self.end = -math.inf
        self.pools: list[tuple[Pool, Tally]] = []
        """Each with the tally of all before it."""
        self.lock = threading.RLock()
        vehicles = setup.scenario.vehicles if vehicles is None else vehicles
        self.tracks = [Track(self.lock) for _ in range(vehicles)]
        self._pool_bytes = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, lock=threading.RLock())
        for track in self.tracks:
            track.lock = self.lock

    def add_pool(self, pool: Pool, earlier: Tally) -> None:
        with self.lock:
            self._pool_bytes += _pool_bytes(self.pools[-1:])  # The last can grow until now.
            self.pools.append((pool, earlier))

    @property
    def knows_future(self) -> bool:
        return self.optimal is not None

    @property
    def nbytes(self) -> int:
        return self._pool_bytes + _pool_bytes(self.pools[-1:]) + self.drawing_bytes

    @property
    def present_bytes(self) -> int:
        """The part of `nbytes` that a picture of the latest time may need for its targets."""
        return _pool_bytes(self.pools[-2:])

    @property
    def drawing_bytes(self) -> int:
        """The memory that all but the targets take."""
        return sum(track.nbytes for track in self.tracks)

    def forget_before(self, time: float) -> None:
        with self.lock:
            self.start = time = max(self.start, min(time, self.end))
            self._pool_bytes -= _pool_bytes(self.pools[: self._pool_at(time)])
            del self.pools[: self._pool_at(time)]
            for track in self.tracks:
                track.forget_before(time)

    def positions(self, times: Floats, vehicle: int = 0) -> Floats:
        """Where a vehicle is (n×2) at some times, or at the nearest that the trace holds."""
        with self.lock:
            times = np.clip(times, self.start, max(self.end, self.start))
            if not len(times):
                return np.empty((0, 2))
            legs = self.tracks[vehicle].legs_between(times.min(), times.max())
        legs = legs[(np.searchsorted(legs[:, 0], times) - 1).clip(0)]
        return legs[:, 1:3] + legs[:, 3:5] * (times - legs[:, 0])[:, None]

    def poses(self, time: float, trail_span: float) -> tuple[Pose, ...]:
        """Each vehicle at `time`, or at the nearest time that the trace holds."""
        with self.lock:
            time = self._clamp(time)
            since = max(time - trail_span, self.start)
            return tuple(Pose.of(track, since, time) for track in self.tracks)

    def result(self, time: float) -> Result:
        """What a headless run of this duration gives."""
        plainly = any(track.steers_plainly for track in self.tracks)
        return summarise(self.policy, self.setup, *self._counted(time), self.optimal, plainly)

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
            excerpt = Excerpt(
                self.setup.scenario,
                time,
                poses=self.poses(time, trail_span),
                quarries=[track.quarry(time) for track in self.tracks],
                pools=self.pools[self._pool_at(time - outcome_span) : self._pool_at(time) + 1],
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
        """Every one that the trace holds, as rows (id, 1 if captured else 0, time, x, y).

        In a team a sixth column has the captor, or −1.
        """
        with self.lock:
            ends = [(pool, min(pool.end, self.end)) for pool, _ in self.pools]
        return in_time_order(
            np.concatenate([pool.outcomes(pool.at(end), -math.inf, end) for pool, end in ends])
        )

    def copy(self) -> "Trace":
        """One that shares the data so far, but forgets by itself."""
        with self.lock:
            twin = Trace(self.setup, self.policy)
            tracks = [track.copy(twin.lock) for track in self.tracks]
            vars(twin).update(vars(self), lock=twin.lock, pools=list(self.pools), tracks=tracks)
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

    def _clamp(self, time: float) -> float:
        return float(max(min(time, self.end), self.start))

    def _pool_at(self, time: float) -> int:
        return min(bisect_left(self.pools, time, key=lambda p: p[0].end), len(self.pools) - 1)


def _pool_bytes(pools: list[tuple[Pool, Tally]]) -> int:
    return sum(pool.nbytes + earlier.counts.nbytes for pool, earlier in pools)
