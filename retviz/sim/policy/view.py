"""What a policy can see."""

import math
import operator
import struct
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats, Ints
from retviz.sim.policy.command import AWAIT_ARRIVAL, Command
from retviz.sim.setup import Setup
from retviz.sim.targets import lookups, motion
from retviz.sim.targets.pool import Pool, columns_of, places_of, present_columns, velocities_of
from retviz.sim.targets.shortlists import Shortlists
from retviz.sim.targets.soonest import soonest
from retviz.world.lines import DEADLINE, ID


class Present(Protocol):
    """What a view reads of the engine."""

    setup: Setup
    time: float
    x: float
    y: float
    asked_at: float
    pool: Pool
    rules: Floats
    near: Shortlists
    known: dict[object, Any]
    """What the view has worked out about this moment. The engine clears it."""
    lone_arrival: int
    """The id of the one target that has appeared since the last command; below 0 if unknown."""
    lone_place: tuple[float, float]
    bearings: dict[tuple[float, float], int]
    """The target of each velocity that `intercept` has just given, so a turn can end the chase."""


_STILL = (0.0, 0.0)
_PAIR = struct.Struct("2d")


class View:
    """The present state of the run, read-only and computed on demand.

    A policy is handed the same view each time, and it always shows the current moment. The arrays
    it returns never change. They have one entry for each outstanding target, oldest first.
    """

    __slots__ = ("_engine", "_rng", "_scale")

    def __init__(self, engine: Present) -> None:
        self._engine = engine
        self._scale = engine.setup.scenario.region.scale
        self._rng: np.random.Generator | None = None

    @property
    def rng(self) -> np.random.Generator:
        """A generator seeded from the run, and independent of the arrivals."""
        if self._rng is None:
            seed = np.random.SeedSequence(self._engine.setup.seed, spawn_key=(1,))
            self._rng = np.random.Generator(np.random.PCG64(seed))
        return self._rng

    @property
    def time(self) -> float:
        return self._engine.time

    @property
    def position(self) -> Floats:
        """The vehicle's (x, y)."""
        return np.frombuffer(_PAIR.pack(self._engine.x, self._engine.y))  # Read-only, and quick.

    @property
    def ids(self) -> Ints:
        return self._recall("ids", lambda table, at: table[ID].take(at).astype(np.int64))

    @property
    def targets(self) -> Floats:
        """Positions, n×2."""
        return self._recall("targets", self._positions)

    @property
    def velocities(self) -> Floats:
        """n×2."""
        return self._recall("velocities", velocities_of)

    @property
    def deadlines(self) -> Floats:
        """The simulated times at which the targets reach the exit, on their present lines."""
        return self._recall("deadlines", lambda table, at: table[DEADLINE].take(at))

    @property
    def radii(self) -> Floats:
        """Distances from the centre."""
        return self._recall("polar", self._polar)[0]

    @property
    def angles(self) -> Floats:
        """Polar angles about the centre, from 0 to 2π."""
        return self._recall("polar", self._polar)[1]

    @property
    def newcomers(self) -> list[int]:
        """Ids of the outstanding targets that appeared since the previous command."""
        engine = self._engine
        if engine.lone_arrival >= 0:
            return [engine.lone_arrival]
        table = engine.pool.table
        ids = table[ID].take(present_columns(table, engine.time, engine.asked_at))
        return ids.astype(np.int64).tolist()

    def polar(self, target: int) -> tuple[float, float]:
        """The radius and angle of one outstanding target."""
        engine, target = self._engine, operator.index(target)
        if target == engine.lone_arrival >= 0:
            return engine.lone_place
        r, angle = lookups.polar(engine.pool.table, engine.rules, engine.time, target)
        if math.isnan(r):
            raise _not_outstanding(target)
        return r, angle

    def locate(self, ids: ArrayLike) -> tuple[Floats, Floats]:
        """Positions and velocities (each n×2) of some outstanding targets."""
        table, columns = self._engine.pool.table, self._columns(ids)
        return self._positions(table, columns), velocities_of(table, columns)

    def deadlines_of(self, ids: ArrayLike) -> Floats:
        """The deadlines of some outstanding targets."""
        return self._engine.pool.table[DEADLINE].take(self._columns(ids))

    def soonest(self, count: int = 1) -> Ints:
        """Ids of up to `count` capturable targets, in order of intercept time."""
        engine = self._engine
        count = min(operator.index(count), engine.pool.table.shape[1])
        if count < 1:
            return np.empty(0, np.int64)
        table, (lists, times), ids = engine.pool.table, engine.near, np.empty(count, np.int64)
        found = soonest(
            table, engine.rules, lists, times, engine.time, engine.x, engine.y, np.empty(count), ids
        )
        return ids if found == count else ids[:found]

    def intercept_time(self, target: int) -> float:
        """How long it takes to catch a target; infinite if it is gone or would escape first."""
        delay, in_time, _, _, _ = self._aim(target)
        return delay if in_time else math.inf

    def route(self, ids: ArrayLike) -> tuple[Ints, Floats, Floats]:
        """Foresee serving targets in this order, skipping any that could not be caught.

        Returns the ids served, and the time and the vehicle's position (n×2) at each capture.
        """
        engine, wanted = self._engine, _as_ids(ids)
        served, here = np.empty((len(wanted), 4)), (engine.time, engine.x, engine.y)
        served = served[: motion.follow(engine.pool.table, engine.rules, *here, wanted, served)]
        return served[:, 0].astype(np.int64), served[:, 1], served[:, 2:]

    def intercept(self, target: int, *, wake_on_arrival: bool = False) -> Command:
        """Chase a target, by id, on a constant bearing until it is caught, turns or escapes."""
        delay, in_time, x, y, deadline = self._aim(target)
        if math.isnan(delay):
            raise _not_outstanding(target)
        engine = self._engine
        dx, dy = x - engine.x, y - engine.y
        distance = math.hypot(dx, dy) or 1.0
        until, aim = (engine.time + delay, (x, y)) if in_time else (deadline, None)
        velocity = dx / distance, dy / distance
        if engine.pool.may_turn:
            engine.bearings[velocity] = operator.index(target)
        return Command(velocity, until, wake_on_arrival, aim)

    def go_to(self, point: ArrayLike, *, wake_on_arrival: bool = False) -> Command:
        """Head straight for a point. A vehicle already there stays for one tick."""
        engine = self._engine
        x, y = map(float, point)  # type: ignore[arg-type]
        dx, dy = x - engine.x, y - engine.y
        distance = math.hypot(dx, dy)
        if distance <= 1e-9 * self._scale + 2e-15 * engine.time:
            return Command(_STILL, engine.time, wake_on_arrival)
        return Command((dx / distance, dy / distance), engine.time + distance, wake_on_arrival)

    def wait(self, until: float = math.inf, *, wake_on_arrival: bool = True) -> Command:
        """Stay still until a simulated time or, by default, the next arrival."""
        if until is math.inf and wake_on_arrival:
            return AWAIT_ARRIVAL
        return Command(_STILL, until, wake_on_arrival)

    def _aim(self, target: int) -> tuple[float, bool, float, float, float]:
        engine = self._engine
        target = operator.index(target)
        if (found := engine.known.get(target)) is None:
            table, time = engine.pool.table, engine.time
            found = motion.aim(table, engine.rules, time, engine.x, engine.y, target)
            engine.known[target] = found
        return found

    def _columns(self, ids: ArrayLike) -> Ints:
        wanted = _as_ids(ids)
        columns = columns_of(self._engine.pool.table, wanted, self._engine.time)
        if len(columns) and columns.min() < 0:
            raise _not_outstanding(wanted[columns.argmin()])
        return columns

    def _positions(self, table: Floats, columns: Ints) -> Floats:
        return places_of(table, columns, self._engine.time)

    def _polar(self, table: Floats, columns: Ints) -> Floats:
        rows = np.empty((2, len(columns)))
        lookups.polar_places(table, self._engine.rules, columns, self._engine.time, rows)
        return rows

    def _recall(self, name: str, compute: Any) -> Any:
        known = self._engine.known
        if name not in known:
            if "columns" not in known:
                known["columns"] = present_columns(self._engine.pool.table, self._engine.time)
            known[name] = found = compute(self._engine.pool.table, known["columns"])
            found.setflags(write=False)
        return known[name]


def _as_ids(ids: ArrayLike) -> Ints:
    given = np.asarray(ids)
    if given.size and given.dtype.kind not in "iu":  # A mask or a position would pass as ids.
        raise InputError(f"Ids are whole numbers from view.ids, not values of type {given.dtype}.")
    return given.astype(np.int64).reshape(-1)


def _not_outstanding(target: object) -> InputError:
    return InputError(f"No outstanding target has the id {target}; take ids from view.ids.")
