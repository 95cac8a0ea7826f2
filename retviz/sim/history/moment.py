"""One instant of a trace, as a picture needs it."""

from dataclasses import InitVar, dataclass, replace
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Bools, Floats
from retviz.sim.history import snapshots
from retviz.sim.history.pose import Pose
from retviz.sim.history.recent import Recent
from retviz.sim.history.snapshots import Crowd
from retviz.sim.policy.command import NO_TARGET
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
    vehicles: tuple[Pose, ...]
    targets: Floats
    """Rows (x, y, 1 if some vehicle can catch it on its present line else 0)."""
    velocities: Floats | None
    """Of `targets`, if they were asked for."""
    seen: Bools | None
    """Whether each of `targets` is within sensing range. None if there is no such limit."""
    outcomes: Floats
    """Recent ones in order of time, as rows (id, 1 if captured else 0, time, x, y)."""
    outcome_headings: Floats
    """The way that each of those targets was going, as a unit vector."""
    tails: Floats
    """Rows (id, time, x, y): the recent path of each evader that has turned, ending at it."""
    labels: tuple[PlacedLabel, ...]
    """Less those whose target is not there."""
    tally: Tally
    crowd: InitVar[Crowd]

    def __post_init__(self, crowd: Crowd) -> None:
        vars(self)["_crowd"] = crowd

    def within(self, box: Box, *, velocities: bool = False) -> "Moment":
        """The same instant with every target in `box`, even those that this one leaves out."""
        crowd: Crowd = vars(self)["_crowd"]
        targets, moving, seen = crowd.within(box, velocities)
        return replace(self, targets=targets, velocities=moving, seen=seen, crowd=crowd)


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The parts of a trace that bear on one instant, safe to read while the trace grows."""

    scenario: Scenario
    time: float
    poses: tuple[Pose, ...]
    quarries: list[int]
    pools: list[tuple[Pool, Tally]]

    def moment(
        self,
        outcome_span: float,
        target_stride: int,
        escape_stride: int,
        box: Box,
        velocities: bool,
    ) -> Moment:
        scenario, time = self.scenario, self.time
        pools, lately = [pool for pool, _ in self.pools], time - outcome_span
        table = pools[-1].at(time)
        recent = Recent(table, lately, time)
        earlier = [Recent(pool.table, lately, pool.end) for pool in pools[:-1]]
        ended = np.concatenate([part.outcomes(escape_stride) for part in (*earlier, recent)])
        ended = ended[np.lexsort((ended[:, 0], ended[:, 2]))]  # However the run was cut into pools.
        rules = rules_of(scenario, scenario.capture_radius)
        places = np.array([pose.position for pose in self.poses]).reshape(-1, 2)
        crowd = Crowd(table, rules, time, places, scenario.sight, target_stride, box, velocities)
        tails = np.empty((0, 4))
        if scenario.evade:
            tails = snapshots.tails(pools, table, lately, time, scenario.reaction_time)
        tally = recent.tally(*self.pools[-1])
        counts = pools[-1].captured_by(time) or (tally.captured,) * len(self.poses)
        return Moment(
            time=time,
            vehicles=tuple(
                replace(pose, quarry=self._quarry(table, target), captured=count)
                for pose, target, count in zip(self.poses, self.quarries, counts, strict=True)
            ),
            targets=crowd.rows,
            velocities=crowd.velocities,
            seen=crowd.seen,
            outcomes=ended[:, :5],
            outcome_headings=ended[:, 5:],
            tails=tails,
            labels=self._labels(table),
            tally=tally,
            crowd=crowd,
        )

    def _labels(self, table: Floats) -> tuple[PlacedLabel, ...]:
        if not (shown := [s for pose in self.poses for s in pose.shapes if s.kind == "label"]):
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

    def _quarry(self, table: Floats, target: int) -> tuple[Point, Point] | None:
        if target == NO_TARGET:
            return None
        column = columns_of(table, np.array([target]), self.time)
        if column[0] < 0:
            return None
        ((x, y),) = places_of(table, column, self.time).tolist()
        ((vx, vy),) = velocities_of(table, column).tolist()
        return (x, y), (vx, vy)
