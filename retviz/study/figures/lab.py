"""Measuring the points of a figure."""

import bisect
import itertools
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from retviz.errors import PolicyError
from retviz.kernels.arrays import Floats
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.sim.setup import Setup
from retviz.study.sweep.estimates import Estimate, estimate
from retviz.study.sweep.grid import replication_seed
from retviz.study.sweep.local import run_locally
from retviz.study.sweep.progress import RunCounter
from retviz.study.sweep.tasks import run_row
from retviz.theory.bounds import Bounds, bounds
from retviz.world.scenario import Scenario

_SCORES = ("capture_fraction", "captured", "optimal")


class Case(NamedTuple):
    """One policy at one point, for D = 1. `retviz sweep` with these values makes the same runs."""

    policy: str
    rate: float
    speed: float
    duration: float
    runs: int
    evade: float | None = None
    vehicles: int | None = None

    @property
    def scenario(self) -> Scenario:
        return Scenario(self.rate, self.speed, evade=self.evade, vehicles=self.vehicles or 1)

    @property
    def columns(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None}


@dataclass(frozen=True, eq=False)
class Measured:
    case: Case
    seed: int
    fractions: Floats
    captured: Floats
    is_optimal: bool
    """Whether every run proved its route the best."""

    @property
    def estimate(self) -> Estimate:
        return estimate(self.fractions)

    @property
    def theory(self) -> Bounds:
        return bounds(self.case.scenario)

    def row(self, *bound_names: str) -> dict[str, Any]:
        """The CSV row, with the named bounds."""
        theory = {name: getattr(self.theory, name) for name in bound_names}
        return self.case.columns | {"seed": self.seed} | self.estimate.columns | theory


@dataclass(frozen=True)
class Lab:
    name: str
    jobs: int
    seed: int = 0
    quick: bool = False

    def measure(self, cases: Sequence[Case]) -> list[Measured]:
        plan = _CasePlan(cases, self.seed)
        scores = np.full((plan.starts[-1], len(_SCORES)), np.nan)
        rows = sorted(range(len(scores)), key=plan.priority)
        # Only built-in policies run here, so a single job needs no process of its own.
        here = (run_row(plan, row) for row in rows)
        with (
            RunCounter(self.name, len(rows)) as counter,
            closing(here if self.jobs == 1 else run_locally(plan, rows, self.jobs)) as outcomes,
        ):
            for row, fields, failure, *_ in outcomes:
                if fields is None:
                    raise PolicyError(f"A run for the figure {self.name} failed. {failure}")
                scores[row] = [fields.get(name) for name in _SCORES]
                counter.count()
        by_case = zip(cases, np.split(scores, plan.starts[1:-1]), strict=True)
        return [
            Measured(case, self.seed, own[:, 0], own[:, 1], bool((own[:, 2] == 1).all()))
            for case, own in by_case
        ]


def rates(first_power: int, last_power: int, *, halves: bool = True) -> list[float]:
    """Powers of ten, and the round number about halfway between each two."""
    steps = ("1", "3") if halves else ("1",)
    powers = range(first_power, last_power)
    return [float(f"{step}e{power}") for power in powers for step in steps] + [10.0**last_power]


def case_for(
    policy: str, rate: float, speed: float, *, runs: int, arrivals: float, crossings: float
) -> Case:
    """Each run has the warm-up, then time for so many arrivals and crossings of the disk."""
    duration = round(1 / speed + max(arrivals / rate, crossings * max(1 / speed, 4)))
    return Case(policy, rate, speed, float(duration), runs)


class _CasePlan:
    def __init__(self, cases: Sequence[Case], seed: int) -> None:
        self._cases, self._seed = cases, seed
        self.starts = [0, *itertools.accumulate(case.runs for case in cases)]

    def task(self, row: int) -> tuple[PortablePolicy, Setup]:
        case, run = self._place(row)
        scenario, seed = case.scenario, replication_seed(self._seed, run)
        return PortablePolicy(case.policy), Setup.of(scenario, seed=seed, duration=case.duration)

    def priority(self, row: int) -> tuple[float, float]:
        """The cases advance together, which keeps the time remaining true.

        In each round the heaviest go first, so that no worker is left with a long run at the end.
        """
        case, run = self._place(row)
        return (run + 1) / case.runs, -case.rate * case.duration

    def _place(self, row: int) -> tuple[Case, int]:
        number = bisect.bisect_right(self.starts, row) - 1
        return self._cases[number], row - self.starts[number]
