"""Moves the vehicle as its policy commands, from one exact event to the next."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.sim import motion
from retviz.sim.driver import Driver, PolicyBuilder
from retviz.sim.pool import Pool
from retviz.sim.result import Result, summarise
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.trace import Trace
from retviz.sim.view import View

_MOST_INSTANT_COMMANDS = 10_000

OutcomeSink = Callable[[Floats], None]
"""Takes rows (id, 1 if captured else 0, time, x, y), in time order."""


class Engine:
    """One policy on one stream of arrivals.

    A step runs a straight leg to its next event, however many ticks that spans, and positions are
    computed from the leg's start. So results cannot depend on how `advance` is called.
    """

    def __init__(
        self,
        setup: Setup,
        name: str,
        build: PolicyBuilder,
        *,
        trace: Trace | None = None,
        on_outcomes: OutcomeSink | None = None,
    ) -> None:
        scenario = setup.scenario
        self.setup = setup
        self.driver = Driver(name, build, scenario)
        self.time = 0.0
        self.x, self.y = self.driver.start
        self.asked_at = math.nextafter(0.0, -1.0)
        self.pool = Pool.before_the_run()
        self.index: tuple[Ints, Ints]
        self.view = View(self)
        self._physics = (scenario.speed, scenario.radius, scenario.capture_radius)
        self._trace = trace
        self._on_outcomes = on_outcomes
        self._stream = setup.stream()
        self._earlier = Tally.empty(scenario, setup.warmup)
        self._leg = (0.0, self.x, self.y, 0.0, 0.0)
        self._leg_array = np.array(self._leg)
        self._velocity = (0.0, 0.0)
        self._aim: tuple[float, float] | None = None
        self._wake = False
        self._command_end = self._leg_end = 0.0
        self._instant = min(1e-9 * scenario.radius, setup.dt / 2)
        self._instant_commands = 0

        self._open_pool()
        self._sweep(0.0)  # Whatever starts within reach is caught before the policy looks.
        if trace is not None:
            trace.guarantee = self.driver.guarantee
            trace.add_leg(self._leg, None)
            trace.reach(0.0)

    def advance(self, time: float) -> None:
        """Simulate at least up to `time`, stopping at the run's duration."""
        time = min(time, self.setup.duration)
        while self.time < time:
            self.step()

    def run(self) -> Result:
        self.advance(self.setup.duration)
        return self.result()

    def result(self) -> Result:
        """The figures so far. Every outcome in them has then been passed to `on_outcomes`."""
        self._report_outcomes()
        tally = self._earlier.plus(self.pool, self.time)
        return summarise(self.driver.name, self.setup, self.pool, tally)

    def close(self) -> None:
        """Break the cycle with the view, so that memory is freed with no wait for a collection."""
        del self.view
        self._trace = None

    def step(self) -> bool:
        """Run to the next event. Returns whether the command has ended."""
        if self.time >= self.pool.end:
            self._report_outcomes()
            self._earlier = self._earlier.plus(self.pool, self.time)
            self._open_pool()
        if self.time >= self._command_end:
            self._ask()
        if self.time >= self._leg_end:
            self._start_leg()
        self._sweep(self._leg_end if self._leg_end < self._horizon else self._horizon)
        if self._trace is not None:
            self._trace.reach(self.time)
        return self.time >= self._command_end

    def _ask(self) -> None:
        vx, vy, until, self._wake, self._aim = self.driver.command(self.view)
        if self._trace is not None:
            self._trace.add_overlay(self.time, self.driver.overlay(self.view))
        speed = math.hypot(vx, vy)
        if speed > 1:
            largest = max(abs(vx), abs(vy))  # Dividing by it first keeps 1e308 from overflowing.
            vx, vy = vx / largest, vy / largest
            speed = math.hypot(vx, vy)
            vx, vy = vx / speed, vy / speed
        self._velocity = vx, vy
        self._command_end = until if until > self.time else self._next_tick()
        self._leg_end = self.time
        if self._command_end - self.time > self._instant:
            self._instant_commands = 0
        else:
            self._instant_commands += 1
            if self._instant_commands > _MOST_INSTANT_COMMANDS:
                raise self.driver.failure(self.time, "its commands are too brief for time to pass")
        self.asked_at = self.time

    def _next_tick(self) -> float:
        dt = self.setup.dt
        return (math.floor(self.time / dt + 1e-5) + 1) * dt

    def _start_leg(self) -> None:
        vx, vy = self._velocity
        self._leg_end = self._command_end
        if vx or vy:
            radius, span = self._physics[1], self._command_end - self.time
            # The same tolerance as a capture, which may happen exactly on the boundary.
            slack = 1e-9 * radius + 2e-15 * self.time
            x, y = self.x, self.y
            if (vx, vy) == self._leg[3:]:  # Measured along the leg, or the slack would add up.
                start, x, y, _, _ = self._leg
                span = self._command_end - start
            if not math.hypot(x + vx * span, y + vy * span) <= radius + slack:
                vx, vy = self._keep_inside(vx, vy, slack)
        if (vx, vy) != self._leg[3:]:
            self._leg_array[:] = self._leg = (self.time, self.x, self.y, vx, vy)
        if self._trace is not None:
            self._trace.add_leg((self.time, self.x, self.y, vx, vy), self._aim)

    def _keep_inside(self, vx: float, vy: float, slack: float) -> tuple[float, float]:
        """End the leg at the boundary or, once there, slide along it one chord a tick."""
        radius, x, y = self._physics[1], self.x, self.y
        speed = math.hypot(vx, vy)
        outward = (x * vx + y * vy) / speed
        room = math.sqrt(max(outward**2 + radius**2 - x * x - y * y, 0.0)) - outward
        if room > slack and (outward < 0 or math.hypot(x, y) < radius - slack):
            self._leg_end = min(self.time + room / speed, self._command_end)
            return vx, vy
        if abs(x * vy - y * vx) <= slack * speed:  # Pushing straight out: nothing will change.
            return 0.0, 0.0
        self._leg_end = min(self._next_tick(), self._command_end)
        span = self._leg_end - self.time
        ahead_x, ahead_y = x + vx * span, y + vy * span
        shrink = min(radius / math.hypot(ahead_x, ahead_y), 1.0)
        vx, vy = (ahead_x * shrink - x) / span, (ahead_y * shrink - y) / span
        excess = max(math.hypot(vx, vy), 1.0)
        return vx / excess, vy / excess

    def _sweep(self, end: float) -> None:
        self.time, caught, woken = self._run_leg(self.time, end, self._wake)
        if caught or woken:
            self._command_end = self.time
            self._instant_commands = 0
        start, x, y, vx, vy = self._leg
        if vx or vy:
            x, y = x + vx * (self.time - start), y + vy * (self.time - start)
            overshoot = math.hypot(x, y) / self._physics[1]
            self.x, self.y = (x / overshoot, y / overshoot) if overshoot > 1 else (x, y)
        self.view._known.clear()

    def _open_pool(self) -> None:
        self.pool = self.pool.successor(self._stream, self.setup.scenario)
        self.index = motion.sector_index(self.pool.table)
        self._run_leg = partial(
            motion.sweep, self.pool.table, *self.index, *self._physics, self._leg_array
        )
        self._horizon = min(self.pool.end, self.setup.duration)
        self._reported = -math.inf
        self.view._known.clear()
        if self._trace is not None:
            self._trace.add_pool(self.pool, self._earlier)

    def _report_outcomes(self) -> None:
        if self._on_outcomes is not None:
            rows = motion.outcomes(self.pool.table, self._physics[0], self._reported, self.time, 1)
            self._reported = self.time
            self._on_outcomes(rows[np.argsort(rows[:, 2], kind="stable")])
