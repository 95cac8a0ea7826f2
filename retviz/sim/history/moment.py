"""One instant of a trace, as a picture needs it."""

import math
from dataclasses import InitVar, dataclass, replace
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history import snapshots
from retviz.sim.history.recent import Recent
from retviz.sim.history.snapshots import Crowd
from retviz.sim.policy.command import NO_TARGET
from retviz.sim.policy.shapes import Shape
from retviz.sim.tally import Tally
from retviz.sim.targets.motion import rules_of
from retviz.sim.targets.pool import Pool, columns_of, places_of, velocities_of
from retviz.world.places import Box, Point
from retviz.world.scenario import Scenario


class PlacedLabel(NamedTuple):
    text: str
    point: Point
    on_target: bool


@dataclass(frozen=True, eq=False)
class Moment:
    """Everything that a picture of one instant shows, in world coordinates."""

    time: float
    position: Point
    heading: Point | None
    aim: Point | None
    targets: Floats
    """Rows (x, y, 1 if capturable on its present line else 0)."""
    velocities: Floats | None
    """Of `targets`, if they were asked for."""
    trail: Floats
    """Rows (time, x, y), ending at the vehicle."""
    outcomes: Floats
    """Recent ones in order of time, as rows (id, 1 if captured else 0, time, x, y)."""
    outcome_headings: Floats
    """The way that each of those targets was going, as a unit vector."""
    tails: Floats
    """Rows (id, time, x, y): the recent path of each evader that has turned, ending at it."""
    quarry: tuple[Point, Point] | None
    """The position and velocity of the evader being chased."""
    shapes: tuple[Shape, ...]
    labels: tuple[PlacedLabel, ...]
    """Less those whose target is not there."""
    tally: Tally
    crowd: InitVar[Crowd]

    def __post_init__(self, crowd: Crowd) -> None:
        vars(self)["_crowd"] = crowd

    def within(self, box: Box, *, velocities: bool = False) -> "Moment":
        """The same instant with every target in `box`, even those that this one leaves out."""
        crowd: Crowd = vars(self)["_crowd"]
        targets, moving = crowd.within(box, velocities)
        return replace(self, targets=targets, velocities=moving, crowd=crowd)


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The parts of a trace that bear on one instant, safe to read while the trace grows."""

    scenario: Scenario
    time: float
    since: float
    """When the trail starts."""
    legs: Floats
    pools: list[tuple[Pool, Tally]]
    shapes: tuple[Shape, ...]
    quarry: int

    def moment(
        self,
        outcome_span: float,
        target_stride: int,
        escape_stride: int,
        box: Box,
        velocities: bool,
    ) -> Moment:
        scenario, time, legs = self.scenario, self.time, self.legs
        times = np.append(legs[:, 0].clip(self.since), time)
        along = np.vstack([legs, legs[-1]])
        trail = np.column_stack(
            [times, along[:, 1:3] + along[:, 3:5] * (times - along[:, 0])[:, None]]
        )
        _, x, y = trail[-1].tolist()
        _, _, _, vx, vy, aim_x, aim_y = legs[-1].tolist()
        speed = math.hypot(vx, vy)
        pools, lately = [pool for pool, _ in self.pools], time - outcome_span
        table = pools[-1].at(time)
        recent = Recent(table, lately, time)
        earlier = [Recent(pool.table, lately, pool.end) for pool in pools[:-1]]
        ended = np.concatenate([part.outcomes(escape_stride) for part in (*earlier, recent)])
        ended = ended[np.lexsort((ended[:, 0], ended[:, 2]))]  # However the run was cut into pools.
        rules = rules_of(scenario, scenario.capture_radius)
        crowd = Crowd(table, rules, time, (x, y), target_stride, box, velocities)
        tails = np.empty((0, 4))
        if scenario.evade:
            tails = snapshots.tails(pools, table, lately, time, scenario.reaction_time)
        return Moment(
            time=time,
            position=(x, y),
            heading=(vx / speed, vy / speed) if speed > 1e-6 else None,
            aim=None if math.isnan(aim_x) else (aim_x, aim_y),
            targets=crowd.rows,
            velocities=crowd.velocities,
            trail=trail,
            outcomes=ended[:, :5],
            outcome_headings=ended[:, 5:],
            tails=tails,
            quarry=self._quarry(table),
            shapes=self.shapes,
            labels=self._labels(table),
            tally=recent.tally(*self.pools[-1]),
            crowd=crowd,
        )

    def _labels(self, table: Floats) -> tuple[PlacedLabel, ...]:
        if not (shown := [shape for shape in self.shapes if shape.kind == "label"]):
            return ()
        rows = np.concatenate([shape.numbers for shape in shown])
        columns = columns_of(table, rows[:, 2].astype(np.int64), self.time)
        rows[columns >= 0, :2] = places_of(table, columns[columns >= 0], self.time)
        return tuple(
            PlacedLabel(shape.label, (x, y), column >= 0)
            for shape, (x, y, target), column in zip(
                shown, rows.tolist(), columns.tolist(), strict=True
            )
            if column >= 0 or target == NO_TARGET
        )

    def _quarry(self, table: Floats) -> tuple[Point, Point] | None:
        if self.quarry == NO_TARGET:
            return None
        column = columns_of(table, np.array([self.quarry]), self.time)
        if column[0] < 0:
            return None
        ((x, y),) = places_of(table, column, self.time).tolist()
        ((vx, vy),) = velocities_of(table, column).tolist()
        return (x, y), (vx, vy)
