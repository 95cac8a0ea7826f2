"""Moves the vehicle as its policy commands, from one exact event to the next."""

import math
from collections.abc import Callable

from retviz.kernels.arrays import Floats
from retviz.sim.contact import CARRY_ON, sweep
from retviz.sim.driver import Driver, PolicyBuilder
from retviz.sim.evaders import Evaders
from retviz.sim.motion import LEG_TIME, rules_of
from retviz.sim.outcomes import in_time_order, outcomes
from retviz.sim.pool import Pool
from retviz.sim.result import Result, summarise
from retviz.sim.setup import Setup
from retviz.sim.shortlists import Shortlists
from retviz.sim.tally import Tally
from retviz.sim.trace import Trace
from retviz.sim.view import View
from retviz.world.lines import ID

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
        self.pool = Pool.before_the_run(may_turn=scenario.evade > 0)
        self.rules = rules_of(scenario, scenario.capture_radius)
        self.near: Shortlists
        self.lone_arrival, self.lone_place = -1, (0.0, 0.0)
        self.bearings: dict[tuple[float, float], int] = {}
        self.view = View(self)
        self._arena, self._scale = scenario.region.arena, scenario.region.scale
        self._evaders = Evaders(scenario) if scenario.evade else None
        self._quarry, self._bearing = -1, (0.0, 0.0)
        self._trace = trace
        self._on_outcomes = on_outcomes
        self._stream = setup.stream()
        self._earlier = Tally.empty(scenario, setup.warmup)
        self.rules[LEG_TIME:] = self._leg = (0.0, self.x, self.y, 0.0, 0.0)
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
        tally = self._earlier.plus(self.pool.table, self.time)
        return summarise(self.driver.name, self.setup, self.pool, tally)

    def close(self) -> None:
        """Break the cycle with the view, so that memory is freed with no wait for a collection."""
        del self.view
        self._trace = None

    def step(self) -> bool:
        """Run to the next event. Returns whether the command has ended."""
        if self.time >= self.pool.end:
            self._report_outcomes()
            self._earlier = self._earlier.plus(self.pool.table, self.time)
            self._open_pool()
        if self.time >= self._command_end:
            self._ask()
        if self.time >= self._leg_end:
            self._start_leg()
        self._sweep(self._leg_end if self._leg_end < self._horizon else self._horizon)
        if self._evaders is not None and self.time >= self._evaders.next_time:
            self._turn(self._evaders)
        if self._trace is not None:
            self._trace.reach(self.time)
        return self.time >= self._command_end

    def _ask(self) -> None:
        vx, vy, until, self._wake, self._aim = self.driver.command(self.view)
        if self._trace is not None:
            self._trace.add_overlay(self.time, self.driver.overlay(self.view))
        if self._evaders is not None:
            self._note_quarry(vx, vy)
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

    def _note_quarry(self, vx: float, vy: float) -> None:
        """A command that is given again, as `complete` does, is still after the same target."""
        repeated = self._quarry if (vx, vy) == self._bearing else -1
        self._quarry, self._bearing = self.bearings.get((vx, vy), repeated), (vx, vy)
        self.bearings.clear()
        if self._trace is not None:
            self._trace.add_chase(self.time, self._quarry)

    def _turn(self, evaders: Evaders) -> None:
        turned = evaders.turn(self.time, self.x, self.y)
        if len(turned) and (self._wake or self._quarry in self.pool.table[ID].take(turned)):
            self._command_end = self.time
        self._set_horizon()

    def _next_tick(self) -> float:
        dt = self.setup.dt
        return (math.floor(self.time / dt + 1e-5) + 1) * dt

    def _start_leg(self) -> None:
        vx, vy = self._velocity
        self._leg_end = self._command_end
        if vx or vy:
            span = self._command_end - self.time
            # The same tolerance as a capture, which may happen exactly on the boundary.
            slack = 1e-9 * self._scale + 2e-15 * self.time
            x, y = self.x, self.y
            if (vx, vy) == self._leg[3:]:  # Measured along the leg, or the slack would add up.
                start, x, y, _, _ = self._leg
                span = self._command_end - start
            if not self._arena.holds(x + vx * span, y + vy * span, slack):
                vx, vy = self._keep_inside(vx, vy, slack)
        if (vx, vy) != self._leg[3:]:
            self.rules[LEG_TIME:] = self._leg = (self.time, self.x, self.y, vx, vy)
        if self._trace is not None:
            self._trace.add_leg((self.time, self.x, self.y, vx, vy), self._aim)

    def _keep_inside(self, vx: float, vy: float, slack: float) -> tuple[float, float]:
        """End the leg at the boundary or, once there, slide along it one chord a tick."""
        arena, x, y = self._arena, self.x, self.y
        speed = math.hypot(vx, vy)
        if (room := arena.room(x, y, vx, vy, slack)) > slack:
            self._leg_end = min(self.time + room / speed, self._command_end)
            return vx, vy
        push = self.setup.scenario.radius / speed
        if math.dist(arena.pull(x + vx * push, y + vy * push), (x, y)) <= slack / 2:
            return 0.0, 0.0  # Pushing straight out, or into a corner: nothing will change.
        self._leg_end = min(self._next_tick(), self._command_end)
        span = self._leg_end - self.time
        ahead_x, ahead_y = arena.pull(x + vx * span, y + vy * span)
        vx, vy = (ahead_x - x) / span, (ahead_y - y) / span
        excess = max(math.hypot(vx, vy), 1.0)
        return vx / excess, vy / excess

    def _sweep(self, end: float) -> None:
        lists, times = self.near
        self.time, ending, r, angle = sweep(
            self.pool.table, self.rules, lists, times, self.time, end, self._wake
        )
        self.lone_arrival, self.lone_place = ending, (r, angle)
        if ending != CARRY_ON:
            self._command_end = self.time
            self._instant_commands = 0
        start, x, y, vx, vy = self._leg
        if vx or vy:
            elapsed = self.time - start
            self.x, self.y = self._arena.pull(x + vx * elapsed, y + vy * elapsed)
        self.view._known.clear()

    def _open_pool(self) -> None:
        self.pool = self.pool.successor(self._stream)
        self.near = Shortlists.of(self.pool.table)
        if self._evaders is not None:
            self._evaders.move_to(self.pool, self.time)
        self._set_horizon()
        self._reported = -math.inf
        self.view._known.clear()
        if self._trace is not None:
            self._trace.add_pool(self.pool, self._earlier)

    def _set_horizon(self) -> None:
        turning = math.inf if self._evaders is None else self._evaders.next_time
        self._horizon = min(self.pool.end, self.setup.duration, turning)

    def _report_outcomes(self) -> None:
        if self._on_outcomes is not None:
            rows = outcomes(self.pool.table, self._reported, self.time)
            self._reported = self.time
            self._on_outcomes(in_time_order(rows))
