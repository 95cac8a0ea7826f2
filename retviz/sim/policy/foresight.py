"""Every arrival of a run, for a policy that has the method `foresee`."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.errors import InputError
from retviz.limits import MAX_FORESEEN
from retviz.sim.policy.contract import PolicyBuilder
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.world.checks import checked, excess
from retviz.world.lines import BIRTH, ID, arrival_columns, join_tables

Reporter = Callable[[str, float], None]
"""Takes a policy's name, and the share of its `foresee` that is done."""

_COMFORTABLE_ARRIVALS = 20_000
"""A run that is given an end has about this many at most, so that its planning is soon over."""

_reporter: ContextVar[Reporter] = ContextVar("reporter", default=lambda _name, _share: None)


class Foresight(dict[str, NDArray[Any]]):
    """The columns `id`, `birth`, `x`, `y`, `vx`, `vy` and `deadline`, in order of birth.

    They list every target that is born by the end of the run, with its place at birth.
    """

    def __init__(self, setup: Setup, name: str, run: Callable[[PolicyBuilder], Result]) -> None:
        stream, covered, tables = setup.stream(), -math.inf, []
        while covered <= setup.duration:
            table, covered = stream.take(4096)
            tables.append(table[:, table[BIRTH] <= setup.duration])
        table = join_tables(*tables)
        table[ID] = np.arange(table.shape[1])
        super().__init__(arrival_columns(table))
        for column in self.values():
            column.setflags(write=False)
        self.duration = setup.duration
        """The time at which the run ends."""
        self._name, self._run, self._report = name, run, _reporter.get()

    def progress(self, share: float) -> None:
        """Say what share of the planning is done, for a progress bar to show."""
        self._report(self._name, min(max(checked("share", share, "a number", math.isfinite), 0), 1))

    def rehearse(self, builder: PolicyBuilder) -> Result:
        """The result of another policy on these arrivals. `builder` makes it from the scenario."""
        if not callable(builder):
            raise InputError(f"Rehearse a class or a function of the scenario, not {builder!r}.")
        with reporting(lambda _name, _share: None):
            return self._run(builder)


@contextmanager
def reporting(reporter: Reporter) -> Iterator[None]:
    """Hear how far each policy that foresees on this thread has got."""
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


def check_foreseeable(setup: Setup, name: str) -> None:
    if setup.duration == math.inf:
        raise InputError(f"Policy {name} knows the future, so its run needs a duration.")
    if not setup.listed and (count := setup.scenario.rate * setup.duration) > MAX_FORESEEN:
        raise InputError(
            f"Policy {name} would foresee {excess(count, MAX_FORESEEN)} arrivals and the limit is "
            f"{MAX_FORESEEN:,}: give a shorter duration, or lower the rate."
        )


def with_an_end(setup: Setup, at_least: float) -> Setup:
    """A headless run's default duration, or less if that has very many arrivals."""
    scenario = setup.scenario
    usual = max(100 * scenario.radius, 11 * setup.warmup)
    brief = setup.warmup + max(_COMFORTABLE_ARRIVALS / scenario.rate, 2 * scenario.radius)
    end = usual if at_least <= usual <= brief else _round_up(max(min(usual, brief), at_least))
    return replace(setup, duration=end)


def _round_up(time: float) -> float:
    """To two digits, so that it is easy to type again."""
    unit = 10.0 ** (math.floor(math.log10(time)) - 1)
    return float(f"{math.ceil(time / unit) * unit:.2g}")
