"""Running several policies one after another, on the same arrivals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from retviz.errors import InputError, PolicyError
from retviz.plugins.loading import PolicyChoice, PolicyLike, choose_policy, side_by_side
from retviz.plugins.naming import distinct, label_of
from retviz.sim.engine import Engine, OutcomeSink
from retviz.sim.history.trace import Trace
from retviz.sim.policy.foresight import check_foreseeable, reporting
from retviz.sim.policy.team import Absent, Team
from retviz.sim.result import Result
from retviz.sim.setup import Setup

Policies = PolicyLike | Sequence[PolicyLike] | Mapping[str, PolicyLike]
Watcher = Callable[[str], AbstractContextManager[Callable[[float], None]]]
"""Given a policy's name, opens a function that is called with the share of its run done."""

_STEPS = 100
_PLANNING = 0.9
"""The share of the progress bar that `foresee` takes, for a policy that has it."""


def choose_several(policy: Policies) -> list[PolicyChoice]:
    """One policy, a list, or a dict of them by name. Each gets a name of its own."""
    named: Mapping[Any, Any] | None = policy if isinstance(policy, Mapping) else None
    several: Sequence[Any] = policy if isinstance(policy, list | tuple) else [policy]
    several = several if named is None else [*named.values()]
    if not several:
        raise InputError("Give at least one policy.")
    choices = side_by_side([choose_policy(one) for one in several])
    labels = (one.name if isinstance(one, PolicyChoice) else label_of(one) for one in several)
    names = distinct(labels if named is None else map(_checked_name, named))
    return [replace(choice, name=name) for choice, name in zip(choices, names, strict=True)]


def _checked_name(key: object) -> str:
    if not (name := str(key)).strip() or not name.isprintable():
        raise InputError(f"A policy's name must be printable text, not {key!r}.")
    return name


def run_each(
    setup: Setup,
    choices: Sequence[PolicyChoice],
    *,
    traces: Sequence[Trace] = (),
    check_size: Callable[[Sequence[Trace]], None] = lambda _traces: None,
    sink_for: Callable[[str], OutcomeSink | None] = lambda _name: None,
    watcher: Watcher = lambda _name: nullcontext(lambda _share: None),
) -> Iterator[Result | PolicyError]:
    """Yield each policy's result, or its failure. `traces`, if any, are one for each policy."""
    check_size(traces)
    kept: Sequence[Trace | None] = traces or [None] * len(choices)
    # All are built first, so that a bad option is refused before any time is spent.
    teams = [Team(choice.name, choice, setup.scenario) for choice in choices]
    for choice, team in zip(choices, teams, strict=True):
        if team.foresees:
            check_foreseeable(setup, choice.name)
    begin = min(setup.begin, setup.duration)
    check = partial(check_size, traces) if traces else None
    for choice, team, trace in zip(choices, teams, kept, strict=True):
        name, planned = choice.name, _PLANNING * team.foresees
        outcome: Result | PolicyError
        engine = None
        try:
            with watcher(name) as show:
                with reporting(lambda _name, share: show(_PLANNING * share)):
                    engine = Engine(setup, name, team, trace=trace, on_outcomes=sink_for(name))
                for step in range(1, _STEPS + 1):
                    engine.advance(begin + (setup.duration - begin) * step / _STEPS, check)
                    check_size(traces)
                    show(planned + (1 - planned) * step / _STEPS)
            outcome = engine.run()
        except PolicyError as error:
            outcome, engine = error, engine or Engine(setup, name, Absent, trace=trace)
            engine.result()  # The sink gets what happened before the failure.
            if trace is not None:
                trace.failure = str(error)
        engine.close()
        yield outcome
