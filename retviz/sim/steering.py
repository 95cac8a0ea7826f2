"""Turns a commanded velocity into straight legs that stay in the arena."""

import math

from retviz.sim.setup import Setup
from retviz.sim.targets.motion import Leg, tolerance


def within_top_speed(vx: float, vy: float) -> tuple[float, float]:
    if math.hypot(vx, vy) <= 1:
        return vx, vy
    largest = max(abs(vx), abs(vy))  # Dividing by it first keeps 1e308 from overflowing.
    vx, vy = vx / largest, vy / largest
    speed = math.hypot(vx, vy)
    return vx / speed, vy / speed


def next_tick(time: float, dt: float) -> float:
    # The margins cover the rounding of a time that is itself a tick, however late the clock.
    return (math.floor(time / dt * (1 + 4e-16) + 1e-5) + 1) * dt


class Steering:
    def __init__(self, setup: Setup) -> None:
        region = setup.scenario.region
        self._arena, self._radius, self._scale = region.arena, region.radius, region.scale
        self.dt = setup.dt
        """How long a chord along the edge lasts. A trained agent sets it to its own step."""

    def course(self, present: Leg, wanted: Leg, until: float) -> tuple[float, float, float]:
        """The velocity that the vehicle takes, and when it must be steered again."""
        time, x, y, vx, vy = wanted
        # The same tolerance as a capture, which may happen exactly on the edge.
        slack = tolerance(self._scale, time)
        # Going straight on is measured along the whole leg, or the slack would add up.
        start, from_x, from_y, _, _ = present if vx == present[3] and vy == present[4] else wanted
        if self._arena.holds(from_x + vx * (until - start), from_y + vy * (until - start), slack):
            return vx, vy, until
        speed = math.hypot(vx, vy)
        if (room := self._arena.room(x, y, vx, vy, slack)) > slack:
            return vx, vy, min(time + room / speed, until)
        pushed = self._arena.pull(x + vx / speed * self._radius, y + vy / speed * self._radius)
        if math.dist(pushed, (x, y)) <= slack / 2:
            return 0.0, 0.0, until  # Pushing straight out, or into a corner: nothing will change.
        return self._slide(wanted, min(next_tick(time, self.dt), until))

    def _slide(self, wanted: Leg, until: float) -> tuple[float, float, float]:
        """Along the edge, one chord a tick."""
        time, x, y, vx, vy = wanted
        span = until - time
        ahead_x, ahead_y = self._arena.pull(x + vx * span, y + vy * span)
        vx, vy = (ahead_x - x) / span, (ahead_y - y) / span
        excess = max(math.hypot(vx, vy), 1.0)
        return vx / excess, vy / excess, until
