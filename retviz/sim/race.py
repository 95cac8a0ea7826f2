"""Several policies on the same arrivals, each writing a trace."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic

from retviz.errors import InputError, PolicyError
from retviz.limits import MAX_PANELS
from retviz.sim.engine import Engine
from retviz.sim.history.trace import Trace
from retviz.sim.policy.command import Command
from retviz.sim.policy.driver import PolicyBuilder
from retviz.sim.policy.view import View
from retviz.sim.setup import Setup
from retviz.world.scenario import Scenario

Entrant = tuple[str, PolicyBuilder]

_STRETCH_SECONDS = 0.005


class Race:
    """A policy that fails stops its own trace, and the others go on.

    Made from traces alone, it is a race that is already over.
    """

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.traces = list(traces)
        self.setup = self.traces[0].setup
        self._running: dict[Engine, Trace] = {}

    @classmethod
    def start(cls, setup: Setup, entrants: Sequence[Entrant], *, lenient: bool = False) -> "Race":
        """A policy that refuses the scenario raises InputError or, if `lenient`, just stops."""
        check_panels(len(entrants))
        race = cls([Trace(setup, name) for name, _ in entrants])
        for (name, build), trace in zip(entrants, race.traces, strict=True):
            try:
                race._running[Engine(setup, name, build, trace=trace)] = trace
            except (InputError, PolicyError) as error:
                if isinstance(error, InputError) and not lenient:
                    raise
                Engine(setup, name, _Absent, trace=trace).close()  # Its panel needs a first moment.
                trace.failure = str(error)
        race.advance(math.ulp(0.0))  # The picture of time 0 shows each policy's first plan.
        return race

    @property
    def reach(self) -> float:
        """The latest time that can be drawn."""
        ends = [trace.end for trace in self._running.values()]
        return min(ends) if ends else max(trace.end for trace in self.traces)

    @property
    def slowest(self) -> str:
        """The policy that holds `reach` back."""
        return min(self._running.values() or self.traces, key=lambda trace: trace.end).policy

    @property
    def finish(self) -> float:
        return self.setup.duration if self._running else self.reach

    @property
    def earliest(self) -> float:
        """The earliest time that has not been forgotten."""
        return max(trace.start for trace in self.traces)

    @property
    def nbytes(self) -> int:
        return sum(trace.nbytes for trace in self.traces)

    def step_toward(self, time: float) -> bool:
        """Move the policy that is furthest behind on a little. Returns whether any was behind."""
        engine = min(self._running, key=lambda engine: engine.time, default=None)
        if engine is None or engine.time >= min(time, self.setup.duration):
            return False
        self._attempt(
            engine, partial(_stretch, engine, time) if engine.driver.is_hosted else engine.step
        )
        return True

    def advance(self, time: float) -> None:
        for engine in self._running:
            self._attempt(engine, partial(engine.advance, time))

    def _attempt(self, engine: Engine, work: Callable[[], object]) -> None:
        try:
            work()
        except PolicyError as error:
            self._running[engine].failure = str(error)
            # A new dictionary, since this thread or another may be reading the old one.
            self._running = {e: trace for e, trace in self._running.items() if e is not engine}
            engine.close()

    def retire(self) -> None:
        """Let go of the engines; the traces stay."""
        retired, self._running = self._running, {}
        for engine in retired:
            engine.close()

    def forget_before(self, time: float) -> None:
        for trace in self.traces:
            trace.forget_before(time)


def _stretch(engine: Engine, time: float) -> None:
    """Steps that share the cost of isolating a user's policy. No result depends on how many."""
    time, enough = min(time, engine.setup.duration), monotonic() + _STRETCH_SECONDS
    with engine.driver.turn():
        engine.step()
        while engine.time < time and monotonic() < enough:
            engine.step()


def check_panels(count: int) -> None:
    if not 1 <= count <= MAX_PANELS:
        raise InputError(f"A scene shows 1 to {MAX_PANELS} vehicles, not {count}.")


class _Absent:
    def __init__(self, scenario: Scenario) -> None:
        pass

    def command(self, view: View) -> Command:
        return view.wait()
