"""One vehicle at one instant, as a picture needs it."""

import math
from dataclasses import dataclass, field

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history.track import Track
from retviz.sim.policy.shapes import Shape
from retviz.world.places import Point


@dataclass(frozen=True, eq=False)
class Pose:
    position: Point
    heading: Point | None = None
    aim: Point | None = None
    trail: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """Rows (time, x, y), ending at the vehicle."""
    shapes: tuple[Shape, ...] = ()
    quarry: tuple[Point, Point] | None = None
    """The position and velocity of the evader being chased. Only a `Moment` fills it in."""
    captured: int = 0
    """Its captures so far. Only a `Moment` fills it in."""

    @classmethod
    def of(cls, track: Track, since: float, time: float) -> "Pose":
        """With a trail from `since`. The caller holds the trace's lock."""
        legs = track.legs_between(since, time)
        trail = np.empty((len(legs) + 1, 3))
        trail[:-1] = legs[:, :3]
        start, x, y, vx, vy, _, _ = legs[0].tolist()
        if since > start:
            trail[0] = since, x + vx * (since - start), y + vy * (since - start)
        start, x, y, vx, vy, aim_x, aim_y = legs[-1].tolist()
        position, speed = (x + vx * (time - start), y + vy * (time - start)), math.hypot(vx, vy)
        trail[-1] = time, *position
        heading = (vx / speed, vy / speed) if speed > 1e-6 else None
        aim = None if math.isnan(aim_x) else (aim_x, aim_y)
        return cls(position, heading, aim, trail, track.shapes(time))
