"""What an agent observes, in the environment and as a policy alike."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import column_of, place
from retviz.sim.vehicle import Vehicle
from retviz.world.lines import SPEED, UX, UY
from retviz.world.scenario import Scenario

Observation = NDArray[np.float32]


class Observer:
    """An observation has one block for each vehicle, in order of number."""

    def __init__(self, scenario: Scenario, targets: int, *, velocities: bool) -> None:
        self._targets = targets
        self._block = 2 + (5 if velocities else 3) * targets
        self._frame = np.array([*scenario.center, scenario.radius])
        self.size = scenario.vehicles * self._block

    def observe(self, vehicles: Sequence[Vehicle]) -> Observation:
        observation = np.zeros(self.size, np.float32)
        targets, block, frame = self._targets, self._block, self._frame
        for each in vehicles:
            ids, table, start = each.view.soonest(targets), each.pool.table, each.number * block
            _fill(table, ids, each.time, each.x, each.y, frame, targets, block, start, observation)
        return observation


@compiled
def _within_one(value: float) -> float:
    return -1.0 if value < -1 else 1.0 if value > 1 else value


@compiled
def _fill(
    table: Floats,
    ids: Ints,
    time: float,
    x: float,
    y: float,
    frame: Floats,
    targets: int,
    block: int,
    start: int,
    observation: Observation,
) -> None:
    """`frame` is the centre and the radius. The `block` numbers from `start` on are all 0."""
    center_x, center_y, radius = frame[0], frame[1], frame[2]
    observation[start] = _within_one((x - center_x) / radius)
    observation[start + 1] = _within_one((y - center_y) / radius)
    for k in range(len(ids)):
        i, at = column_of(table, ids[k], time), start + 2 + 3 * k
        there_x, there_y = place(table, i, time)
        observation[at] = _within_one((there_x - center_x) / radius)
        observation[at + 1] = _within_one((there_y - center_y) / radius)
        observation[at + 2] = 1
        if block > 2 + 3 * targets:
            at = start + 2 + 3 * targets + 2 * k
            observation[at] = table[UX, i] * table[SPEED, i]
            observation[at + 1] = table[UY, i] * table[SPEED, i]
