"""Gathering a sweep's outcomes: into its file, its estimates, and reports of what failed."""

import sys
from collections.abc import Generator
from contextlib import ExitStack, closing

import numpy as np

from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.progress import RunCounter
from retviz.study.sweep.report import axis_values
from retviz.study.sweep.store import SweepFile
from retviz.study.sweep.tasks import Outcome

_MOST_REPORTS = 10


class Collector:
    def __init__(self, sweep: Sweep, file: SweepFile | None) -> None:
        self.fractions = file.fractions if file else np.full(len(sweep), np.nan)
        self.missing = file.missing() if file else range(len(sweep))
        self.finished = len(sweep) - len(self.missing)
        self.failed = 0
        self._sweep, self._file = sweep, file
        self._reported_cases: set[int] = set()

    def collect(self, outcomes: Generator[Outcome, None, None]) -> None:
        with ExitStack() as stack:
            if self._file:
                stack.enter_context(self._file.appending())
            counter = stack.enter_context(RunCounter("sweep", len(self._sweep), self.finished))
            for row, fields, failure in stack.enter_context(closing(outcomes)):
                if fields is None:
                    self._report(row, failure)
                else:
                    if self._file:
                        self._file.add(row, fields)
                    self.fractions[row] = fields["capture_fraction"]  # None becomes NaN.
                    self.finished += 1
                counter.count()

    def _report(self, row: int, failure: str) -> None:
        """Once for each policy and point, since a broken policy fails in every replication."""
        self.failed += 1
        case = row % self._sweep.cases
        if case in self._reported_cases or len(self._reported_cases) == _MOST_REPORTS:
            return
        self._reported_cases.add(case)
        policy, setup = self._sweep.task(row)
        given = self._sweep.values(case // len(self._sweep.policies))
        flags = " ".join(
            f"--{name.replace('_', '-')} {value:.15g}"
            for name, value in axis_values(setup).items()
            if given[name] is not None
        )
        print(
            f"retviz: The run with --policy {policy.spec} {flags} --seed {setup.seed} failed. "
            f"{failure}",
            file=sys.stderr,
        )
