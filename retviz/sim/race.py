"""Several policies on the same arrivals, each writing a trace."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic

from retviz.errors import InputError, PolicyError
from retviz.limits import MAX_PANELS
from retviz.sim.engine import Engine
from retviz.sim.history import cap
from retviz.sim.history.trace import Trace
from retviz.sim.policy.command import Command
from retviz.sim.policy.driver import PolicyBuilder
from retviz.sim.policy.view import View
from retviz.sim.setup import Setup
from retviz.world.scenario import Scenario

Entrant = tuple[str, PolicyBuilder]

_BURST_SECONDS = 0.005


class Race:
    """A policy that fails stops its own trace, and the others go on.

    While it runs, its history is kept within the cap. Made from traces alone, it is a race that is
    already over, and is kept whole.
    """

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.traces = list(traces)
        self.setup = self.traces[0].setup
        self._running: dict[Engine, Trace] = {}
        self._needed = 0.0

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

    def keep_from(self, time: float) -> None:
        """Say which is the earliest time still to be drawn. Past the cap, earlier ones may go."""
        self._needed = time
        if self._running:
            cap.trim(self.traces, time)

    def step_toward(self, time: float) -> bool:
        """Run the policy that is furthest behind for a moment, and say whether one could run.

        This works ahead of the picture, so it forgets nothing. At the cap it waits for `keep_from`.
        """
        engine = min(self._running, key=lambda engine: engine.time, default=None)
        if engine is None or engine.time >= min(time, self.setup.duration):
            return False
        if engine.time > self._needed and cap.is_full(self.traces):
            return False
        self._attempt(engine, partial(_burst, engine, time))
        return True

    def advance(self, time: float) -> None:
        """Run up to `time`, which is the next to be drawn."""
        for engine in self._running:
            self._attempt(engine, partial(engine.advance, time, partial(self.keep_from, time)))
        self.keep_from(time)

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


def _burst(engine: Engine, time: float) -> None:
    """Steps that share the cost of isolating a user's policy. No result depends on how many."""
    time, enough = min(time, engine.setup.duration), monotonic() + _BURST_SECONDS
    with engine.activated():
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
