"""Runs time on from one exact event to the next, for the targets and the vehicles."""

import math
from collections.abc import Callable

from retviz.kernels.arrays import Floats
from retviz.sim.history.trace import Trace
from retviz.sim.policy.contract import PolicyBuilder
from retviz.sim.policy.foresight import Foresight, check_foreseeable
from retviz.sim.policy.team import Team
from retviz.sim.result import Result, summarise
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.targets.evaders import Evaders
from retviz.sim.targets.outcomes import in_time_order, total_outcomes
from retviz.sim.targets.pool import Pool
from retviz.sim.vehicle import Commons, Vehicle
from retviz.world.lines import ID
from retviz.world.places import Point

_STEPS_BETWEEN_CHECKS = 64

OutcomeSink = Callable[[Floats], None]
"""Takes rows as `Pool.outcomes` gives them, in time order."""


class Engine:
    """One policy, in each of the vehicles, on one stream of arrivals.

    A step runs to the next event, however many ticks that spans, so results cannot depend on how
    `advance` is called.
    """

    def __init__(
        self,
        setup: Setup,
        name: str,
        build: PolicyBuilder | Team,
        *,
        trace: Trace | None = None,
        on_outcomes: OutcomeSink | None = None,
    ) -> None:
        scenario = setup.scenario
        self.setup, self.time = setup, 0.0
        team = build if isinstance(build, Team) else Team(name, build, scenario)
        self.activated = team.activated
        self._optimal = _foresee(setup, name, team) if team.foresees else None
        commons = Commons(scenario, [driver.start for driver in team.drivers])
        self.vehicles = [
            Vehicle(setup, number, driver, None if trace is None else trace.tracks[number], commons)
            for number, driver in enumerate(team.drivers)
        ]
        for vehicle in self.vehicles:
            vehicle.teammates = [other for other in self.vehicles if other is not vehicle]
        self._sight = commons.sight
        self._name, self._trace, self._on_outcomes = name, trace, on_outcomes
        self._pool = Pool.before_the_run(may_turn=scenario.evade > 0, vehicles=len(self.vehicles))
        self._evaders = Evaders(scenario) if scenario.evade and self.vehicles else None
        self._stream = setup.stream()
        self._earlier = Tally.of(setup)

        self._open_pool()
        for vehicle in self.vehicles:
            vehicle.begin()
        if trace is not None:
            trace.guarantee = team.guarantee
            trace.optimal, trace.end = self._optimal, 0.0

    def advance(self, time: float, check_size: Callable[[], object] | None = None) -> None:
        """Simulate at least up to `time`, stopping at the run's duration.

        `check_size` is called whenever the trace may have grown by much.
        """
        time = min(time, self.setup.duration)
        if self.time >= time:
            return
        with self.activated():
            steps, pool = 0, self._pool
            while self.time < time:
                steps += self._take_steps(_STEPS_BETWEEN_CHECKS, time)
                if check_size and (steps >= _STEPS_BETWEEN_CHECKS or pool is not self._pool):
                    steps, pool = 0, self._pool
                    check_size()

    def run(self) -> Result:
        self.advance(self.setup.duration)
        return self.result()

    def result(self) -> Result:
        """The figures so far. Every outcome in them has then been passed to `on_outcomes`."""
        self._report_outcomes()
        tally = self._earlier.plus(self._pool.table, self.time)
        plainly = any(vehicle.steers_plainly for vehicle in self.vehicles)
        return summarise(self._name, self.setup, self._pool, tally, self._optimal, plainly)

    def counts(self) -> tuple[int, int]:
        """The captures and the escapes so far, at a small part of the cost of `result`."""
        captured, escaped = total_outcomes(self._pool.table, self.time)
        return self._earlier.captured + captured, self._earlier.escaped + escaped

    def positions(self) -> list[Point]:
        return [vehicle.place(self.time) for vehicle in self.vehicles]

    def close(self) -> None:
        for vehicle in self.vehicles:
            vehicle.close()
        self._trace = None

    def step(self) -> None:
        """Run to any vehicle's first event, a sighting, a turning time or the pool's end."""
        self._take_steps(1, math.inf)

    def _take_steps(self, most: int, enough: float) -> int:
        """At least one, and none after the time is `enough` or the pool has ended. Counts them."""
        if self.time >= self._pool.end:
            self._report_outcomes()
            self._earlier = self._earlier.plus(self._pool.table, self.time)
            self._open_pool()
        # One vehicle that sees all is always due, which spares the usual run the loops below.
        lone = self.vehicles[0] if len(self.vehicles) == 1 and self._sight is None else None
        now, steps, evaders = self.time, 0, self._evaders
        try:
            while steps < most:
                if lone is None:
                    now = self._move_all(now)
                else:
                    lone.move_to(now := lone.plan(self._horizon))
                steps += 1
                if now >= self._horizon:
                    if evaders is not None and now >= evaders.next_time:
                        self._turn(evaders, now)
                    if now >= self._pool.end:
                        break
                if now >= enough:
                    break
        finally:  # A policy may have failed, and the run then ends here.
            self.time = now
            if self._trace is not None:
                self._trace.end = now
        return steps

    def _move_all(self, now: float) -> float:
        """Only those that are due make a new plan, and only those whose event comes first move."""
        vehicles, time = self.vehicles, self._horizon
        for vehicle in vehicles:
            due = vehicle.due if vehicle.due > now else vehicle.plan(self._horizon)
            if due < time:
                time = due
        if self._sight is not None:
            wakeful = [vehicle for vehicle in vehicles if vehicle.wakes]
            legs = [vehicle.leg for vehicle in vehicles]
            time, sighted = self._sight.look(legs, now, time, bool(wakeful))
            for vehicle in wakeful if sighted else ():
                vehicle.interrupt(time)
        for vehicle in vehicles:
            if vehicle.due <= time:
                vehicle.move_to(time)
        return time

    def _turn(self, evaders: Evaders, now: float) -> None:
        turned = evaders.turn(now, [(vehicle.x, vehicle.y) for vehicle in self.vehicles])
        if self._sight is not None:
            turned = self._sight.among(turned, now)
        if len(turned):
            ids = self._pool.table[ID].take(turned)
            for vehicle in self.vehicles:
                vehicle.notice_turns(ids)
        self._set_horizon()

    def _open_pool(self) -> None:
        self._pool = self._pool.successor(self._stream)
        for vehicle in self.vehicles:
            vehicle.enter(self._pool)
        if self._evaders is not None:
            self._evaders.enter(self._pool, self.time)
        if self._sight is not None:
            self._sight.enter(self._pool)
        self._set_horizon()
        self._reported = -math.inf
        if self._trace is not None:
            self._trace.add_pool(self._pool, self._earlier)

    def _set_horizon(self) -> None:
        turning = math.inf if self._evaders is None else self._evaders.next_time
        self._horizon = min(self._pool.end, self.setup.duration, turning)

    def _report_outcomes(self) -> None:
        if self._on_outcomes is not None:
            rows = self._pool.outcomes(self._pool.table, self._reported, self.time)
            self._reported = self.time
            self._on_outcomes(in_time_order(rows))


def _foresee(setup: Setup, name: str, team: Team) -> bool:
    """Tell the policies that ask for them every arrival, and say whether the plan is optimal."""
    check_foreseeable(setup, name)
    arrivals = Foresight(setup, name, lambda build: Engine(setup, "in rehearsal", build).run())
    arrivals.progress(0.0)
    for driver in team.drivers:
        if driver.foresees:
            driver.foresee(arrivals)
    arrivals.progress(1.0)
    return all(driver.optimal for driver in team.drivers)
