"""What a policy can see."""

import math
import operator
import struct
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats, Ints
from retviz.sim.policy.command import AWAIT_ARRIVAL, NO_TARGET, Bearing, Command
from retviz.sim.setup import Setup
from retviz.sim.targets import lookups, motion
from retviz.sim.targets.contact import Newcomer
from retviz.sim.targets.pool import Pool, columns_of, places_of, present_columns, velocities_of
from retviz.sim.targets.sight import Sight
from retviz.sim.targets.soonest import soonest
from retviz.world.lines import DEADLINE, ID


class Viewpoint(Protocol):
    """What a view reads of its vehicle."""

    setup: Setup
    number: int
    board: dict[Any, Any]
    sight: Sight | None
    claim: int
    time: float
    x: float
    y: float
    asked_at: float
    pool: Pool
    rules: Floats
    lists: Ints
    times: Floats
    """These two are its shortlists."""
    newcomer: Newcomer | None
    """The one target that has appeared since the last command, if the vehicle knows of just one."""
    names_targets: bool
    """Whether anything needs to know whom a command chases, which costs a little."""
    memo: dict[object, Any]
    """What has been worked out about this moment. The vehicle clears it when time moves on."""

    @property
    def teammates(self) -> Sequence["Viewpoint"]: ...

    def place(self, time: float) -> tuple[float, float]: ...

    def rng(self) -> np.random.Generator: ...


_STILL = (0.0, 0.0)
_new = tuple.__new__  # It makes a named tuple in half the time.
_PAIR = struct.Struct("2d")


class View:
    """The present state of the run, read-only and computed on demand.

    A policy is handed the same view each time, and it always shows the current moment. The arrays
    it returns never change. They have one entry for each outstanding target, oldest first.
    With a sensing range, a target that the team does not see is as if it had gone.
    """

    __slots__ = ("_viewpoint",)

    def __init__(self, engine: Viewpoint) -> None:  # The parameter's name is a released one.
        self._viewpoint = engine

    @property
    def rng(self) -> np.random.Generator:
        """A generator seeded from the run, and independent of the arrivals."""
        return self._viewpoint.rng()

    @property
    def time(self) -> float:
        return self._viewpoint.time

    @property
    def position(self) -> Floats:
        """The vehicle's (x, y)."""
        vehicle = self._viewpoint
        return np.frombuffer(_PAIR.pack(vehicle.x, vehicle.y))  # Read-only, and quick.

    @property
    def vehicle(self) -> int:
        """This vehicle's number in its team, from 0."""
        return self._viewpoint.number

    @property
    def teammates(self) -> Floats:
        """The other vehicles' positions in order of number, n×2."""
        vehicle = self._viewpoint
        places = [other.place(vehicle.time) for other in vehicle.teammates]
        return _read_only(np.array(places).reshape(-1, 2))

    @property
    def claimed(self) -> Ints:
        """Ids of the outstanding targets that teammates are intercepting."""
        vehicle = self._viewpoint
        ids = np.array(sorted({other.claim for other in vehicle.teammates}), np.int64)
        columns = columns_of(vehicle.pool.table, ids, vehicle.time)
        seen = self._seen(columns[columns >= 0])
        return _read_only(vehicle.pool.table[ID].take(seen).astype(np.int64))

    @property
    def board(self) -> dict[Any, Any]:
        """A dict that the team shares, for whatever its policies wish to tell each other."""
        return self._viewpoint.board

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
        """Ids of the outstanding targets that came, or came into sight, since the last command."""
        vehicle = self._viewpoint
        if vehicle.newcomer is not None:
            return [vehicle.newcomer[0]]
        table = vehicle.pool.table
        if vehicle.sight is None:
            columns = present_columns(table, vehicle.time, vehicle.asked_at)
        else:
            columns = vehicle.sight.since(vehicle.asked_at, present_columns(table, vehicle.time))
        return table[ID].take(self._seen(columns)).astype(np.int64).tolist()

    def polar(self, target: int) -> tuple[float, float]:
        """The radius and angle of one outstanding target."""
        vehicle, target = self._viewpoint, operator.index(target)
        if vehicle.newcomer is not None and target == vehicle.newcomer[0]:
            return vehicle.newcomer[1:]
        r, angle = lookups.polar(vehicle.pool.table, vehicle.rules, vehicle.time, target)
        if math.isnan(r):
            raise _not_outstanding(target)
        return r, angle

    def locate(self, ids: ArrayLike) -> tuple[Floats, Floats]:
        """Positions and velocities (each n×2) of some outstanding targets."""
        table, columns = self._viewpoint.pool.table, self._columns(ids)
        return self._positions(table, columns), velocities_of(table, columns)

    def deadlines_of(self, ids: ArrayLike) -> Floats:
        """The deadlines of some outstanding targets."""
        return self._viewpoint.pool.table[DEADLINE].take(self._columns(ids))

    def soonest(self, count: int = 1) -> Ints:
        """Ids of up to `count` capturable targets, by intercept time, less teammates' claims."""
        vehicle = self._viewpoint
        count = min(operator.index(count), vehicle.pool.table.shape[1])
        if count < 1:
            return np.empty(0, np.int64)
        lists, times = vehicle.lists, vehicle.times
        delays, ids = np.empty(count), np.empty(count, np.int64)
        table, rules, time = vehicle.pool.table, vehicle.rules, vehicle.time
        found = soonest(table, rules, lists, times, time, vehicle.x, vehicle.y, delays, ids)
        return ids if found == count else ids[:found]

    def intercept_time(self, target: int) -> float:
        """How long it takes to catch a target; infinite if it is gone or would escape first."""
        delay, in_time, _, _, _ = self._aim(target)
        return delay if in_time else math.inf

    def route(self, ids: ArrayLike) -> tuple[Ints, Floats, Floats]:
        """Foresee serving targets in this order, skipping any that could not be caught.

        Returns the ids served, and the time and the vehicle's position (n×2) at each capture.
        """
        vehicle, wanted = self._viewpoint, _as_ids(ids)
        served, here = np.empty((len(wanted), 4)), (vehicle.time, vehicle.x, vehicle.y)
        served = served[: motion.follow(vehicle.pool.table, vehicle.rules, *here, wanted, served)]
        return served[:, 0].astype(np.int64), served[:, 1], served[:, 2:]

    def intercept(self, target: int, *, wake_on_arrival: bool = False) -> Command:
        """Chase a target, by id, on a constant bearing until it is caught, turns or escapes."""
        delay, in_time, x, y, deadline = self._aim(target)
        if math.isnan(delay):
            raise _not_outstanding(target)
        vehicle = self._viewpoint
        dx, dy = x - vehicle.x, y - vehicle.y
        distance = math.hypot(dx, dy) or 1.0
        until, aim = (vehicle.time + delay, (x, y)) if in_time else (deadline, None)
        velocity = dx / distance, dy / distance
        if vehicle.names_targets:
            velocity = Bearing(velocity)
            velocity.target = operator.index(target)
        return _new(Command, (velocity, until, wake_on_arrival, aim))

    def go_to(self, point: ArrayLike, *, wake_on_arrival: bool = False) -> Command:
        """Head straight for a point. A vehicle already there stays for one tick."""
        vehicle = self._viewpoint
        x, y = map(float, point)  # type: ignore[arg-type]
        dx, dy = x - vehicle.x, y - vehicle.y
        distance = math.hypot(dx, dy)
        if distance <= motion.tolerance(vehicle.rules.item(motion.SCALE), vehicle.time):
            return Command(_STILL, vehicle.time, wake_on_arrival)
        velocity = dx / distance, dy / distance
        if vehicle.names_targets:
            velocity = Bearing(velocity)
        return _new(Command, (velocity, vehicle.time + distance, wake_on_arrival, None))

    def wait(self, until: float = math.inf, *, wake_on_arrival: bool = True) -> Command:
        """Stay still until a simulated time or, by default, the next arrival."""
        if until is math.inf and wake_on_arrival:
            return AWAIT_ARRIVAL
        return Command(_STILL, until, wake_on_arrival)

    def _aim(self, target: int) -> tuple[float, bool, float, float, float]:
        vehicle = self._viewpoint
        target = operator.index(target)
        if (found := vehicle.memo.get(target)) is None:
            table, time = vehicle.pool.table, vehicle.time
            found = motion.aim(table, vehicle.rules, time, vehicle.x, vehicle.y, target)
            vehicle.memo[target] = found
        return found

    def _columns(self, ids: ArrayLike) -> Ints:
        wanted = _as_ids(ids)
        columns = columns_of(self._viewpoint.pool.table, wanted, self._viewpoint.time)
        if self._viewpoint.sight is not None:
            columns[~np.isin(columns, self._seen(columns[columns >= 0]))] = -1
        if len(columns) and columns.min() < 0:
            raise _not_outstanding(wanted[columns.argmin()])
        return columns

    def _seen(self, columns: Ints) -> Ints:
        vehicle = self._viewpoint
        return columns if vehicle.sight is None else vehicle.sight.among(columns, vehicle.time)

    def _positions(self, table: Floats, columns: Ints) -> Floats:
        return places_of(table, columns, self._viewpoint.time)

    def _polar(self, table: Floats, columns: Ints) -> Floats:
        rows = np.empty((2, len(columns)))
        lookups.polar_places(table, self._viewpoint.rules, columns, self._viewpoint.time, rows)
        return rows

    def _recall(self, name: str, compute: Any) -> Any:
        memo = self._viewpoint.memo
        if name not in memo:
            table = self._viewpoint.pool.table
            if "columns" not in memo:
                memo["columns"] = self._seen(present_columns(table, self._viewpoint.time))
            memo[name] = found = compute(table, memo["columns"])
            found.setflags(False)  # As a keyword, `write` takes twice as long.
        return memo[name]


def target_along(view: View, velocity: tuple[float, float]) -> int:
    """Of the targets that the policy has just asked about, the one that this velocity chases."""
    for target, aim in reversed(view._viewpoint.memo.items()):
        if not isinstance(target, int) or math.isnan(aim[0]):
            continue
        if view.intercept(target).velocity == velocity:
            return target
    return NO_TARGET


def _read_only(array: Any) -> Any:
    array.setflags(write=False)
    return array


def _as_ids(ids: ArrayLike) -> Ints:
    given = np.asarray(ids)
    if given.size and given.dtype.kind not in "iu":  # A mask or a position would pass as ids.
        raise InputError(f"Ids are whole numbers from view.ids, not values of type {given.dtype}.")
    return given.astype(np.int64).reshape(-1)


def _not_outstanding(target: object) -> InputError:
    return InputError(f"No outstanding target has the id {target}; take ids from view.ids.")
