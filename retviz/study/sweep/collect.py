"""Gathering a sweep's outcomes: into its file, its estimates, and reports of what failed."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, nullcontext
from itertools import islice

import numpy as np

from retviz.errors import log
from retviz.sim.result import cautions, point_capture_text
from retviz.study.sweep.ledger import Ledger
from retviz.study.sweep.progress import RunCounter
from retviz.study.sweep.report import describe_values, shortest
from retviz.study.sweep.rows import carried_over, column_names, line_of
from retviz.study.sweep.store import SweepFile
from retviz.study.sweep.tasks import Outcome
from retviz.study.sweep.values import AXES, spelled

_MOST_REPORTS = 10
_COUNTS = ("captured", "outstanding", "arrived")


class Collector:
    def __init__(self, ledger: Ledger, file: SweepFile | None, *, keep_lines: bool) -> None:
        self._sweep = sweep = ledger.sweep
        self.fractions = file.fractions if file else np.full(len(sweep), np.nan)
        self.captured = np.full(len(sweep), np.nan)
        self.optimal = np.full(len(sweep), np.nan)
        """1 or 0 in a row of a policy that knows the future, and NaN in any other."""
        self.marked = bool(file and file.marked)
        self.missing = file.missing() if file else range(len(sweep))
        self.finished = len(sweep) - len(self.missing)
        self.lines: dict[int, bytes] = {}
        """By row, if they are kept."""
        self.failed = 0
        self.reports: dict[int, str] = {}
        self._ledger, self._file, self._keep_lines = ledger, file, keep_lines
        self._fullest: dict[int, tuple[int, int]] = {}
        """By case: the most targets that a run left outstanding, and that run's arrivals."""
        self._said: dict[int, tuple[str, ...]] = {}
        """By case: the cautions of a run made now, some of which no row could tell."""
        if file:
            for row, line in file.lines():
                self._note_counts(row, *(int(file.cell(line, name)) for name in _COUNTS))
                if file.marked and file.cell(line, "knows_future") == b"true":
                    self.optimal[row] = file.cell(line, "optimal") == b"true"
                if keep_lines:
                    self.lines[row] = line

    def collect(
        self,
        outcomes: Generator[Outcome, None, None],
        counter: RunCounter,
        report: Callable[[str], None],
    ) -> None:
        with self._file.appending() if self._file else nullcontext(), counter, closing(outcomes):
            if not self.finished:
                self._ledger.start_afresh()
            for row, fields, failure, seen, written, said in outcomes:
                if said:
                    self._said[row % self._sweep.cases] = said
                self._ledger.note(seen, written)
                if fields is None:
                    self._fail(row, failure, report)
                else:
                    if self._file:
                        self._file.add(row, fields)
                    if "optimal" in fields:
                        self._mark(row, fields["optimal"])
                    if self._keep_lines:
                        self.lines[row] = line_of(self._sweep, row, fields, marked=self.marked)
                    self.fractions[row] = fields["capture_fraction"]  # None becomes NaN.
                    self._note_counts(row, *(fields[name] for name in _COUNTS))
                    self.finished += 1
                counter.count()

    def warn_of_misleading_runs(self) -> None:
        """Give the cautions that `retviz run` would, once for each policy and point."""
        for message in islice(self._cautions(), _MOST_REPORTS):
            log.warning(message)

    def _cautions(self) -> Iterator[str]:
        sweep = self._sweep
        for case, (outstanding, arrived) in sorted(self._fullest.items()):
            point, policy = divmod(case, len(sweep.policies))
            spec, setup = sweep.policies[policy].spec, sweep.setup(point)
            where = f"At {describe_values(setup, sweep.varied)}: " if sweep.varied else ""
            found = [*self._said.get(case, ())]
            if sweep.process is None:  # Then the rows tell the rest, for earlier runs too.
                found = [each for each in found if each == point_capture_text(spec)]
                found += cautions(setup, spec, setup.duration, arrived, outstanding)
            yield from (where + caution for caution in found)

    def _mark(self, row: int, optimal: bool) -> None:
        if not self.marked:
            columns = column_names(self._sweep, marked=False)
            for kept, line in self.lines.items():
                self.lines[kept] = carried_over(line, columns, self._sweep, kept, marked=True)
        self.marked, self.optimal[row] = True, optimal

    def _note_counts(self, row: int, captured: int, outstanding: int, arrived: int) -> None:
        self.captured[row] = captured
        case = row % self._sweep.cases
        self._fullest[case] = max(self._fullest.get(case, (0, 0)), (outstanding, arrived))

    def _fail(self, row: int, failure: str, report: Callable[[str], None]) -> None:
        """Reported once for each policy and point, since a fault tends to recur in every run."""
        self.failed += 1
        sweep = self._sweep
        run, case = divmod(row, sweep.cases)
        if case in self.reports or len(self.reports) == _MOST_REPORTS:
            return
        point, policy = divmod(case, len(sweep.policies))
        given = sweep.values(point)
        values = {name: shortest(given[name], 15) for name in AXES if given[name] is not None}
        values = {"policy": sweep.policies[policy].spec, **values, "seed": str(sweep.seed_of(run))}
        flags = " ".join(f"{spelled(name)} {value}" for name, value in values.items())
        self.reports[case] = f"The run with {flags} failed. {failure}"
        report(self.reports[case])
