"""Several policies on the same arrivals, each writing a trace."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic
from typing import TypeVar

from retviz.errors import InputError, PolicyError, log
from retviz.limits import MAX_PANELS
from retviz.sim.engine import Engine
from retviz.sim.history import cap
from retviz.sim.history.trace import Trace
from retviz.sim.policy.contract import PolicyBuilder
from retviz.sim.policy.foresight import with_an_end
from retviz.sim.policy.team import Absent, Team
from retviz.sim.setup import Setup

Entrant = tuple[str, PolicyBuilder]

Made = TypeVar("Made")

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
        self.notice: str | None = None
        """Says so if the race was given an end that was not asked for."""

    @classmethod
    def start(
        cls,
        setup: Setup,
        entrants: Sequence[Entrant],
        *,
        lenient: bool = False,
        at_least: float = 0.0,
    ) -> "Race":
        """A policy that refuses the scenario raises InputError or, if `lenient`, just stops.

        If one foresees, an endless race is given an end, which is `at_least` that time. With
        no entrant, there is one trace of the targets alone.
        """
        if not entrants:
            race = cls([trace := Trace(setup, "", vehicles=0)])
            race._running[Engine(setup, "", Team("", None, setup.scenario), trace=trace)] = trace
            return race
        check_panels(len(entrants))
        names, notice = [name for name, _ in entrants], None
        teams = [_or_failure(partial(Team, *one, setup.scenario), lenient) for one in entrants]
        seers = [n for n, t in zip(names, teams, strict=True) if isinstance(t, Team) and t.foresees]
        if seers and setup.duration == math.inf:
            setup = with_an_end(setup, at_least)
            notice = f"{seers[0]} plans the whole run, so it ends at t = {setup.duration:g}."
            log.warning("%s Give a duration to change that.", notice)
        race = cls([Trace(setup, name) for name in names])
        race.notice = notice
        for name, team, trace in zip(names, teams, race.traces, strict=True):
            engine: Engine | Team | str = team
            if isinstance(team, Team):
                engine = _or_failure(partial(Engine, setup, name, team, trace=trace), lenient)
            if isinstance(engine, Engine):
                race._running[engine] = trace
            else:
                Engine(setup, name, Absent, trace=trace).close()
                trace.failure = str(engine)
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


def _or_failure(make: Callable[[], Made], lenient: bool) -> Made | str:
    try:
        return make()
    except (InputError, PolicyError) as error:
        if isinstance(error, InputError) and not lenient:
            raise
        return str(error)


def _burst(engine: Engine, time: float) -> None:
    """Steps that share the cost of isolating a user's policy. No result depends on how many."""
    time, enough = min(time, engine.setup.duration), monotonic() + _BURST_SECONDS
    with engine.activated():
        engine.step()
        while engine.time < time and monotonic() < enough:
            engine.step()


def check_panels(count: int) -> None:
    if not 1 <= count <= MAX_PANELS:
        raise InputError(f"A scene shows 1 to {MAX_PANELS} policies, not {count}.")
