"""Carries a sweep through: resumes its file, makes the missing runs, and draws its plot."""

import os
import sys
from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from retviz.errors import InputError, PolicyError
from retviz.files.output import claiming, prepare_output
from retviz.study.sweep.cluster import connect, run_on_cluster
from retviz.study.sweep.collect import Collector
from retviz.study.sweep.estimates import PointSummary, summarise
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.ledger import Ledger, shown
from retviz.study.sweep.local import run_locally
from retviz.study.sweep.progress import RunCounter
from retviz.study.sweep.store import SweepFile
from retviz.study.sweep.tasks import Outcome, WorkersLost, run_row
from retviz.study.sweep.values import spelled

_MOST_REPEATS = 4


@dataclass(frozen=True)
class Findings:
    sweep: Sweep
    points: list[PointSummary]
    lines: list[bytes]
    """Those of the results file, if they were asked for."""
    cautions: list[str]
    error: InputError | PolicyError | None
    """What went wrong after there was something to report, for the caller to raise."""


@dataclass(frozen=True)
class SweepJob:
    jobs: int
    scheduler: str | None = None
    out: Path | None = None
    plot: Path | None = None
    force: bool = False
    progress: bool = True

    def run(self, sweep: Sweep, *, keep_lines: bool = False) -> Findings:
        if self.plot:
            from retviz.study.sweep.plot import check_plot, is_plot_of, write_plot

            check_plot(sweep, self.plot)
        with ExitStack() as claims:
            for path in filter(None, (self.out, self.plot)):
                claims.enter_context(claiming(path, force=True))
            ledger = Ledger(sweep, self.out)
            sweep, file = ledger.sweep, self._open(ledger)
            collector = Collector(ledger, file, keep_lines=keep_lines)
            if self.plot:
                redrawing = collector.finished > 0 and is_plot_of(sweep, self.plot)
                prepare_output(self.plot, force=self.force or redrawing)
            if collector.finished:
                done = f"{collector.finished:,} of {len(sweep):,} runs are already done"
                self._tell(f"Resuming {self.out}: {done}.")
            if sweep.arrivals is not None and sweep.runs > 1 and not _is_random(sweep):
                self._tell(
                    "Every replication takes the same arrivals, so only a random policy will vary."
                )
            if collector.missing:
                self._collect(sweep, collector, file)

            collector.warn_of_misleading_runs()
            points = list(summarise(sweep, collector.fractions))
            error: InputError | PolicyError | None = self._failure(sweep, collector)
            try:
                if file:
                    file.put_in_order()
                if self.plot:
                    write_plot(sweep, points, self.plot)
            except InputError as unwritten:  # A full disk must not cost the user their figures.
                error = unwritten
        lines = [collector.lines[row] for row in sorted(collector.lines)]
        return Findings(sweep, points, lines, _cautions(points, collector.finished), error)

    def _open(self, ledger: Ledger) -> SweepFile | None:
        def staleness(file: SweepFile) -> str | None:
            place = ledger.changed() or self._overlooked_change(ledger.sweep, file)
            return place and f"is from before a change to {shown(place)}"

        if self.out is None:
            return None
        return SweepFile(self.out, ledger.sweep, force=self.force, staleness=staleness)

    def _overlooked_change(self, sweep: Sweep, file: SweepFile) -> str | None:
        """Release 0.1.0 kept no digest of some files. If one is newer, repeat a few rows."""
        for number, policy in enumerate(sweep.policies):
            rows = [row for row in file.first_release_rows if row % len(sweep.policies) == number]
            places = [*policy.bundle.named, *policy.bundle.code] if policy.bundle and rows else []
            newest = max(places, key=_modified, default=None)
            if newest and _modified(newest) > _modified(file.path):
                with closing(self._outcomes(sweep, rows[-_MOST_REPEATS:])) as outcomes:
                    for row, fields, *_ in outcomes:
                        again = np.array(fields and fields["capture_fraction"], float)
                        if not np.array_equal(again, file.fractions[row], equal_nan=True):
                            return newest
        return None

    def _collect(self, sweep: Sweep, collector: Collector, file: SweepFile | None) -> None:
        counter = RunCounter("sweep", len(sweep), collector.finished, shown=self.progress)
        try:
            # Connected first, so that an absent or unsuitable scheduler leaves no file.
            with nullcontext() if self.scheduler is None else connect(self.scheduler) as client:
                outcomes = self._outcomes(sweep, collector.missing, client)
                collector.collect(outcomes, counter, lambda line: self._tell(f"retviz: {line}"))
        except (KeyboardInterrupt, WorkersLost):
            if file:
                done = f"{collector.finished:,} of {len(sweep):,} runs"
                self._tell(f"{file.path} has {done}: the same {_again()} resumes.")
            raise

    def _outcomes(
        self, sweep: Sweep, rows: Iterable[int], client: object = None
    ) -> Generator[Outcome, None, None]:
        if client is not None:
            packed = replace(sweep, policies=tuple(each.packed() for each in sweep.policies))
            return run_on_cluster(client, packed, rows)
        if self.jobs == 1 and not any(policy.bundle for policy in sweep.policies):
            return (run_row(sweep, row) for row in rows)  # Our own code needs no other process.
        return run_locally(sweep, rows, self.jobs)

    def _failure(self, sweep: Sweep, collector: Collector) -> PolicyError | None:
        if not collector.failed:
            return None
        retry = f" The same {_again()} tries them again." if self.out else ""
        message = f"{collector.failed:,} of {len(sweep):,} runs failed and are left out.{retry}"
        error = PolicyError(message)
        error.add_note(collector.reports[min(collector.reports)])
        return error

    def _tell(self, message: str) -> None:
        if self.progress and sys.stderr is not None:
            print(message, file=sys.stderr)


def _is_random(sweep: Sweep) -> bool:
    """Whether listed arrivals still get headings or speeds from the seed."""
    scenarios = [corner.scenario for corner in sweep.corners]
    return any(each.heading == "random" or each.speed_spread for each in scenarios)


def _again() -> str:
    return "command" if spelled("out") != "out" else "call"


def _modified(place: str | Path) -> float:
    with suppress(OSError):
        return os.stat(place).st_mtime  # noqa: PTH116
    return 0.0


def _cautions(points: list[PointSummary], finished: int) -> list[str]:
    means = [found for point in points for found in point.means.values()]
    cautions = []
    if empty := finished - sum(found.runs for found in means):
        cautions.append(
            f"{empty:,} of the runs had no outcome after the warm-up and are left out of the "
            f"means: raise {spelled('duration')}."
        )
    if any(found.runs and not found.ci95 for found in means):
        cautions.append("An interval needs at least two runs that differ.")
    return cautions
