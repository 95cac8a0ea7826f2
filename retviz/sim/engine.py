"""Moves the vehicle as its policy commands, from one exact event to the next."""

import math
import struct
from collections.abc import Callable
from functools import partial
from typing import Any

from retviz.kernels.arrays import Floats
from retviz.sim.history.trace import Trace
from retviz.sim.policy.driver import Driver, PolicyBuilder
from retviz.sim.policy.view import View
from retviz.sim.result import Result, summarise, warn_of_a_pile_up
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.targets.contact import CARRY_ON, sweep
from retviz.sim.targets.evaders import Evaders
from retviz.sim.targets.motion import LEG_TIME, rules_of
from retviz.sim.targets.outcomes import in_time_order, outcomes
from retviz.sim.targets.pool import Pool
from retviz.sim.targets.shortlists import Shortlists
from retviz.sim.vehicle import Steering, next_tick, within_top_speed
from retviz.world.lines import ID

_MOST_INSTANT_COMMANDS = 10_000
_STEPS_BETWEEN_CHECKS = 64
_LEG, _LEG_OFFSET = struct.Struct("5d"), 8 * LEG_TIME  # Several times quicker than a slice.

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
        self.known: dict[object, Any] = {}
        self.view = View(self)
        self._steering, self._pull = Steering(setup), scenario.region.arena.pull
        self._evaders = Evaders(scenario) if scenario.evade else None
        self._quarry, self._bearing = -1, (0.0, 0.0)
        self._trace = trace
        self._on_outcomes = on_outcomes
        self._stream = setup.stream()
        self._earlier = Tally.empty(scenario, setup.warmup)
        self.rules[LEG_TIME:] = self._leg = (0.0, self.x, self.y, 0.0, 0.0)
        self._velocity, self._moving = (0.0, 0.0), False
        self._aim: tuple[float, float] | None = None
        self._wake = False
        self._command_end = self._leg_end = 0.0
        self._instant = min(1e-9 * scenario.radius, setup.dt / 2)
        self._instant_commands = 0

        self._open_pool()
        self._sweep(
            0.0, 0.0, False
        )  # Whatever starts within reach is caught before the policy looks.
        if trace is not None:
            trace.guarantee = self.driver.guarantee
            trace.tracks[0].add_leg(self._leg, None)
            trace.end = 0.0

    def advance(self, time: float, check_size: Callable[[], object] | None = None) -> None:
        """Simulate at least up to `time`, stopping at the run's duration.

        `check_size` is called whenever the trace may have grown by much.
        """
        time = min(time, self.setup.duration)
        if self.time >= time:
            return
        with self.driver.activated():
            steps, pool = 0, self.pool
            while self.time < time:
                self.step()
                if check_size is None:
                    continue
                steps += 1
                if steps == _STEPS_BETWEEN_CHECKS or pool is not self.pool:
                    steps, pool = 0, self.pool
                    check_size()

    def run(self) -> Result:
        self.advance(self.setup.duration)
        result = self.result()
        warn_of_a_pile_up(self.setup, result)
        return result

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
        """Run to the next event. Returns whether the command has ended.

        The commonest step, a wait that an arrival ends, is kept to as few calls as can be.
        """
        now, trace = self.time, self._trace
        if now >= self.pool.end:
            self._report_outcomes()
            self._earlier = self._earlier.plus(self.pool.table, now)
            self._open_pool()
        if now >= self._command_end:
            vx, vy, until, self._wake, self._aim = self.driver.command(self.view)[:5]
            if trace is not None:
                trace.tracks[0].add_overlay(now, self.driver.overlay(self.view))
            if self._evaders is not None:
                self._note_quarry(vx, vy)
            if until - now > self._instant:
                self._instant_commands = 0
            else:
                until = self._brief_command_end(until)
            self.asked_at, self._command_end, self._leg_end = now, until, until
            if vx or vy or self._moving or trace is not None:
                self._velocity = within_top_speed(vx, vy)
                self._start_leg()
        elif now >= self._leg_end:
            self._start_leg()

        end = self._leg_end if self._leg_end < self._horizon else self._horizon
        now, self.lone_arrival, self.lone_place = self._sweep(now, end, self._wake)
        self.time = now
        if self.lone_arrival != CARRY_ON:
            self._command_end, self._instant_commands = now, 0
        if self._moving:
            start, x, y, vx, vy = self._leg
            self.x, self.y = self._pull(x + vx * (now - start), y + vy * (now - start))
        if self.known:
            self.known.clear()
        if self._evaders is not None and now >= self._evaders.next_time:
            self._turn(self._evaders)
        if trace is not None:
            trace.end = now
        return now >= self._command_end

    def _brief_command_end(self, until: float) -> float:
        if until <= self.time:
            until = next_tick(self.time, self.setup.dt)
        self._instant_commands = (
            self._instant_commands + 1 if until - self.time <= self._instant else 0
        )
        if self._instant_commands > _MOST_INSTANT_COMMANDS:
            raise self.driver.failure(self.time, "its commands are too brief for time to pass")
        return until

    def _start_leg(self) -> None:
        (vx, vy), now, x, y = self._velocity, self.time, self.x, self.y
        if vx or vy:
            wanted = (now, x, y, vx, vy)
            vx, vy, self._leg_end = self._steering.course(self._leg, wanted, self._command_end)
        if vx != self._leg[3] or vy != self._leg[4]:
            self._leg = (now, x, y, vx, vy)
            _LEG.pack_into(self.rules.data, _LEG_OFFSET, now, x, y, vx, vy)
            self._moving = vx != 0 or vy != 0
        if self._trace is not None:
            self._trace.tracks[0].add_leg((now, x, y, vx, vy), self._aim)

    def _note_quarry(self, vx: float, vy: float) -> None:
        """A command that is given again, as `complete` does, is still after the same target."""
        repeated = self._quarry if (vx, vy) == self._bearing else -1
        self._quarry, self._bearing = self.bearings.get((vx, vy), repeated), (vx, vy)
        self.bearings.clear()
        if self._trace is not None:
            self._trace.tracks[0].add_chase(self.time, self._quarry)

    def _turn(self, evaders: Evaders) -> None:
        turned = evaders.turn(self.time, self.x, self.y)
        if len(turned) and (self._wake or self._quarry in self.pool.table[ID].take(turned)):
            self._command_end = self.time
        self._set_horizon()

    def _open_pool(self) -> None:
        self.pool = self.pool.successor(self._stream)
        self.near = Shortlists.of(self.pool.table)
        self._sweep = partial(sweep, self.pool.table, self.rules, *self.near)
        if self._evaders is not None:
            self._evaders.move_to(self.pool, self.time)
        self._set_horizon()
        self._reported = -math.inf
        self.known.clear()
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
