"""The targets of one stretch of time."""

import math
from dataclasses import dataclass

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim import motion
from retviz.sim.motion import ANGLE, BIRTH, BIRTH_RADIUS, CAUGHT, DEADLINE, ID, UX, UY
from retviz.world.arrivals import Stream
from retviz.world.scenario import Scenario

LEAST_BATCH = 1024


@dataclass(frozen=True, eq=False)
class Pool:
    """Every target that is on the disk at some time after `start`, up to and including `end`.

    A run is a chain of pools, each the survivors of the last plus a batch of arrivals, so its
    working memory follows the population and not the duration.
    """

    table: Floats
    start: float
    end: float
    next_id: int

    @classmethod
    def before_the_run(cls) -> "Pool":
        return cls(np.empty((8, 0)), -math.inf, -math.inf, 0)

    def successor(self, stream: Stream, scenario: Scenario) -> "Pool":
        survivors = self.survivors()
        batch = max(LEAST_BATCH, survivors.shape[1])
        arrivals, end = stream.take(batch)
        count = arrivals.shape[1]
        ids = np.arange(self.next_id, self.next_id + count)
        newcomers = target_table(scenario, np.array([ids, *arrivals, np.full(count, math.inf)]))
        return Pool(join_tables(survivors, newcomers), self.end, end, self.next_id + count)

    def survivors(self) -> Floats:
        gone = np.minimum(self.table[CAUGHT], self.table[DEADLINE])
        return self.table.compress(gone > self.end, axis=1)

    def arrived(self, time: float) -> int:
        """How many targets have appeared in the whole run by `time`."""
        unborn = self.table.shape[1] - int(np.searchsorted(self.table[BIRTH], time, side="right"))
        return self.next_id - unborn

    def outstanding(self, scenario: Scenario, time: float) -> int:
        return len(motion.present(self.table, scenario.speed, scenario.radius, time, -math.inf))


def target_table(scenario: Scenario, facts: Floats) -> Floats:
    """Complete the rows ID to CAUGHT with those that follow from them."""
    table = np.empty((8, facts.shape[1]))
    table[ID : CAUGHT + 1] = facts
    table[ANGLE] %= math.tau
    table[ANGLE, table[ANGLE] == math.tau] = 0  # What a tiny negative angle rounds to.
    table[DEADLINE] = scenario.deadline(table[BIRTH], table[BIRTH_RADIUS])
    np.cos(table[ANGLE], out=table[UX])
    np.sin(table[ANGLE], out=table[UY])
    return table


def join_tables(*tables: Floats) -> Floats:
    """Always C-ordered: another layout would make numba compile every kernel again."""
    joined = np.empty((len(tables[0]), sum(table.shape[1] for table in tables)))
    return np.concatenate(tables, axis=1, out=joined)
