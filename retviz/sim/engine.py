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
from retviz.sim.targets.outcomes import in_time_order, outcomes
from retviz.sim.targets.pool import Pool
from retviz.sim.vehicle import Vehicle
from retviz.world.lines import ID

_STEPS_BETWEEN_CHECKS = 64

OutcomeSink = Callable[[Floats], None]
"""Takes rows (id, 1 if captured else 0, time, x, y), in time order."""


class Engine:
    """One policy on one stream of arrivals.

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
        self.vehicles = [
            Vehicle(setup, driver, None if trace is None else trace.tracks[number])
            for number, driver in enumerate(team.drivers)
        ]
        self._name, self._trace, self._on_outcomes = name, trace, on_outcomes
        self._pool = Pool.before_the_run(may_turn=scenario.evade > 0)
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
                self.step()
                if check_size is None:
                    continue
                steps += 1
                if steps == _STEPS_BETWEEN_CHECKS or pool is not self._pool:
                    steps, pool = 0, self._pool
                    check_size()

    def run(self) -> Result:
        self.advance(self.setup.duration)
        return self.result()

    def result(self) -> Result:
        """The figures so far. Every outcome in them has then been passed to `on_outcomes`."""
        self._report_outcomes()
        tally = self._earlier.plus(self._pool.table, self.time)
        return summarise(self._name, self.setup, self._pool, tally, self._optimal)

    def close(self) -> None:
        for vehicle in self.vehicles:
            vehicle.close()
        self._trace = None

    def step(self) -> None:
        """Run to the first event of any vehicle, or to a turning time or the pool's end."""
        if self.time >= self._pool.end:
            self._report_outcomes()
            self._earlier = self._earlier.plus(self._pool.table, self.time)
            self._open_pool()
        time = self._horizon
        for vehicle in self.vehicles:
            time = vehicle.next_event(time)
        for vehicle in self.vehicles:
            vehicle.move_to(time)
        self.time = time
        if self._evaders is not None and time >= self._evaders.next_time:
            self._turn(self._evaders)
        if self._trace is not None:
            self._trace.end = time

    def _turn(self, evaders: Evaders) -> None:
        (vehicle,) = self.vehicles
        if len(turned := evaders.turn(self.time, vehicle.x, vehicle.y)):
            vehicle.notice_turns(self._pool.table[ID].take(turned))
        self._set_horizon()

    def _open_pool(self) -> None:
        self._pool = self._pool.successor(self._stream)
        for vehicle in self.vehicles:
            vehicle.enter(self._pool)
        if self._evaders is not None:
            self._evaders.enter(self._pool, self.time)
        self._set_horizon()
        self._reported = -math.inf
        if self._trace is not None:
            self._trace.add_pool(self._pool, self._earlier)

    def _set_horizon(self) -> None:
        turning = math.inf if self._evaders is None else self._evaders.next_time
        self._horizon = min(self._pool.end, self.setup.duration, turning)

    def _report_outcomes(self) -> None:
        if self._on_outcomes is not None:
            rows = outcomes(self._pool.table, self._reported, self.time)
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
