"""The targets of one span of time."""

import math

import numpy as np

from retviz.errors import InputError
from retviz.kernels.arrays import Floats, Ints
from retviz.limits import MAX_POPULATION
from retviz.sim.targets import lookups
from retviz.sim.targets.outcomes import outcomes
from retviz.sim.targets.turns import TIME, TurnLog, apply_turns
from retviz.world.lines import BIRTH, CAUGHT, DEADLINE, ID, ROWS, SPEED, UX, UY, join_tables
from retviz.world.streams import Stream

LEAST_BATCH = 1024
LEAST_TURNS = 8192
NOBODY = -1


class Pool:
    """Every target that is in the region at some time after `start`, up to and including `end`.

    A run is a chain of pools, each the survivors of the last plus a batch of arrivals, so its
    working memory follows the population and not the duration. `table` has the latest lines.
    """

    def __init__(
        self,
        table: Floats,
        start: float,
        end: float,
        next_id: int,
        *,
        may_turn: bool = False,
        earlier_by: tuple[int, ...] = (),
    ) -> None:
        self.table, self.may_turn = table, may_turn
        self.opening = table.copy() if may_turn else table
        """`opening` has the lines before any turn in this pool."""
        self.start, self.end, self.next_id = start, end, next_id
        self.turns = TurnLog()
        self.earlier_by = earlier_by
        """Each vehicle's captures in earlier pools. Empty unless there is a team."""
        self.captors = np.full(table.shape[1] if earlier_by else 0, NOBODY, np.int8)
        self._stocked_until = end

    @classmethod
    def before_the_run(cls, *, may_turn: bool = False, vehicles: int = 1) -> "Pool":
        table, counts = np.empty((ROWS, 0)), (0,) * vehicles if vehicles > 1 else ()
        return cls(table, -math.inf, -math.inf, 0, may_turn=may_turn, earlier_by=counts)

    def successor(self, stream: Stream) -> "Pool":
        survivors = self.survivors()
        if survivors.shape[1] > 2 * MAX_POPULATION and self.may_turn:
            raise InputError(f"More than {MAX_POPULATION:,} targets have piled up: lower the rate.")
        if self.end < self._stocked_until:
            return self.followed_by(survivors, self._stocked_until, self.next_id)
        newcomers, end = stream.take(max(LEAST_BATCH, survivors.shape[1]))
        next_id = self.next_id + newcomers.shape[1]
        newcomers[ID] = np.arange(self.next_id, next_id)
        return self.followed_by(join_tables(survivors, newcomers), end, next_id)

    def followed_by(self, table: Floats, end: float, next_id: int) -> "Pool":
        counts = self.captured_by(self.end)
        return Pool(table, self.end, end, next_id, may_turn=self.may_turn, earlier_by=counts)

    def survivors(self) -> Floats:
        gone = np.minimum(self.table[CAUGHT], self.table[DEADLINE])
        return self.table.compress(gone > self.end, axis=1)

    def capture(self, columns: list[int], time: float) -> None:
        for column in columns:
            self.table[CAUGHT, column] = time

    def award(self, columns: list[int], time: float, vehicle: int) -> list[float]:
        """Capture those that no teammate has, and return their ids."""
        free = [column for column in columns if self.captors.item(column) == NOBODY]
        for column in free:
            self.captors[column] = vehicle  # First, since another thread may be counting.
        self.capture(free, time)
        return [self.table.item(ID, column) for column in free]

    def captured_by(self, time: float) -> tuple[int, ...]:
        """Each vehicle's captures in the whole run by `time`. Empty unless there is a team."""
        if not self.earlier_by:
            return ()
        captors = self.captors[self.table[CAUGHT] <= time]
        counts = np.bincount(captors, minlength=len(self.earlier_by)) + self.earlier_by
        return tuple(counts.tolist())

    def outcomes(self, table: Floats, after: float, time: float) -> Floats:
        """Rows (id, 1 if captured else 0, time, x, y), and in a team the captor or `NOBODY`."""
        rows = outcomes(table, after, time)
        if not self.earlier_by:
            return rows
        captors = self.captors[np.searchsorted(table[ID], rows[:, 0])]
        return np.column_stack([rows, captors])

    def add_turns(self, turns: Floats) -> None:
        """A pool ends early once it has many, so that drawing any moment of it stays quick."""
        self.turns.add(turns)
        apply_turns(self.table, turns)
        if len(self.turns.rows) >= max(LEAST_TURNS, 2 * self.table.shape[1]):
            self.end = float(turns[-1, TIME])

    def at(self, time: float) -> Floats:
        """The table with the lines of a time that has been reached. Any thread may ask."""
        if not self.may_turn:
            return self.table
        table = self.opening.copy()
        table[CAUGHT] = self.table[CAUGHT]
        apply_turns(table, self.turns.between(-math.inf, time))
        return table

    @property
    def nbytes(self) -> int:
        return self.table.nbytes * (1 + self.may_turn) + self.turns.nbytes + self.captors.nbytes

    def arrived(self, time: float) -> int:
        """How many targets have appeared in the whole run by `time`."""
        unborn = self.table.shape[1] - int(np.searchsorted(self.table[BIRTH], time, side="right"))
        return self.next_id - unborn


def present_columns(table: Floats, time: float, born_after: float = -math.inf) -> Ints:
    columns = np.empty(table.shape[1] + 1, np.int64)
    return columns[: lookups.present(table, time, born_after, columns)]


def columns_of(table: Floats, ids: Ints, time: float) -> Ints:
    """−1 for a target that is not outstanding."""
    columns = np.empty(len(ids), np.int64)
    lookups.columns_of(table, ids, time, columns)
    return columns


def places_of(table: Floats, columns: Ints, time: float) -> Floats:
    """n×2, stored as rows x and y so that numpy's loops run along the targets."""
    rows = np.empty((2, len(columns)))
    lookups.places(table, columns, time, rows)
    return rows.T


def velocities_of(table: Floats, columns: Ints) -> Floats:
    return (table[UX : UY + 1].take(columns, axis=1) * table[SPEED].take(columns)).T
