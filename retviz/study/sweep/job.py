"""Carries a sweep through: resumes its file, makes the missing runs, and reports them."""

import os
import sys
from collections.abc import Generator, Iterable, Sequence
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from retviz.errors import InputError, PolicyError, log
from retviz.files.output import claiming, prepare_output
from retviz.study.sweep.cluster import connect, run_on_cluster
from retviz.study.sweep.collect import Collector
from retviz.study.sweep.estimates import PointSummary, summarise
from retviz.study.sweep.extension import Extension, Recipe, extension_of, stored_identity
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.ledger import Ledger, shown
from retviz.study.sweep.local import run_locally
from retviz.study.sweep.progress import RunCounter
from retviz.study.sweep.rows import Columns, columns_of
from retviz.study.sweep.store import SweepFile
from retviz.study.sweep.table import check_table, is_table_of, write_table
from retviz.study.sweep.tasks import Outcome, WorkersLost, run_row
from retviz.study.sweep.values import spelled

_MOST_REPEATS = 4


@dataclass(frozen=True)
class Findings:
    sweep: Sweep
    points: list[PointSummary]
    columns: Columns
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
    table: Path | None = None
    extend: bool = False
    force: bool = False
    progress: bool = True

    def run(self, recipes: Sequence[Recipe], *, keep_lines: bool = False) -> Findings:
        """The first recipe is followed, unless the results file is from another of them."""
        if self.plot:
            from retviz.study.sweep.plot import check_plot, is_plot_of, write_plot

            check_plot(recipes[0].sweep, self.plot)
        if self.table:
            check_table(self.table)
        with ExitStack() as claims:
            for path in filter(None, (self.out, self.plot, self.table)):
                claims.enter_context(claiming(path, force=True))
            ledger, extension = self._choose(recipes)
            sweep = ledger.sweep
            stored = extension.earlier if extension else ledger
            file = self._open(stored, self.out) if self.out else None
            is_resumed = bool(file and file.has_rows)
            if self.plot:
                is_ours = is_resumed and is_plot_of(sweep, self.plot)
                prepare_output(self.plot, force=self.force or is_ours)
            if self.table:
                is_ours = is_resumed and is_table_of(sweep, self.table)
                prepare_output(self.table, force=self.force or is_ours)
            if file and extension:
                ledger.save()
                file.rewrite(sweep, extension.cases)
                file = self._open(ledger, file.path)

            collector = Collector(ledger, file, keep_lines=keep_lines)
            if file and is_resumed:
                file.warn_of_other_releases()
                done = f"{collector.finished:,} of {len(sweep):,} runs are already done"
                self._tell(f"{'Extending' if extension else 'Resuming'} {self.out}: {done}.")
            if sweep.arrivals is not None and sweep.runs > 1 and not _is_random(sweep):
                self._tell(
                    "Every replication takes the same arrivals, so only a random policy will vary."
                )
            if collector.missing:
                self._collect(sweep, collector, file)

            collector.warn_of_misleading_runs()
            points = [*summarise(sweep, collector.fractions, collector.captured, collector.optimal)]
            error: InputError | PolicyError | None = self._failure(sweep, collector)
            try:
                if file:
                    file.put_in_order()
                if self.table:
                    write_table(sweep, points, self.table)
                if self.plot:
                    write_plot(sweep, points, self.plot)
            except InputError as unwritten:  # A full disk must not cost the user their figures.
                error = unwritten
        columns = columns_of(sweep, collector.lines, marked=collector.marked)
        return Findings(sweep, points, columns, _cautions(sweep, points, collector.finished), error)

    def _choose(self, recipes: Sequence[Recipe]) -> tuple[Ledger, Extension | None]:
        """The sweep to run, and how it extends the one in the results file, if it does."""
        if self.extend and not (self.out and self.out.is_file()):
            cause = f"{self.out} does not exist" if self.out else "there is none"
            raise InputError(
                f"{spelled('extend')} adds to the file of {spelled('out')}, but {cause}."
            )
        ledgers = [Ledger(recipe.sweep, self.out) for recipe in recipes]
        identity = stored_identity(self.out) if self.out and self.out.is_file() else None
        if self.out is None or identity is None:
            return ledgers[0], None
        own = [number for number, ledger in enumerate(ledgers) if ledger.sweep.bears(identity)]
        if self.extend and not own:
            recipe, extension = extension_of(self.out, recipes)
            chosen: tuple[Ledger, Extension | None] = extension.later, extension
        else:
            number = min(own, default=0)
            recipe, chosen = recipes[number], (ledgers[number], None)
        if recipe.note:
            log.warning(
                f"{self.out} goes on as it began, with {recipe.note}. With a new "
                f"{spelled('out')}, this {_again()} would now choose otherwise."
            )
        return chosen

    def _open(self, ledger: Ledger, path: Path) -> SweepFile:
        def staleness(file: SweepFile) -> str | None:
            place = ledger.changed() or self._overlooked_change(ledger.sweep, file)
            return place and f"is from before a change to {shown(place)}"

        force, remedy = self.force, None
        if self.extend:  # Whoever adds to a file does not mean to lose it.
            force, remedy = (
                False,
                f"{spelled('extend')} never replaces a file, so choose another {spelled('out')}",
            )
        return SweepFile(path, ledger.sweep, force=force, staleness=staleness, remedy=remedy)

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
    """Whether the seed still decides listed arrivals, or their headings or speeds."""
    if sweep.process is not None:
        return True
    scenarios = [corner.scenario for corner in sweep.corners]
    return any(each.heading == "random" or each.speed_spread for each in scenarios)


def _again() -> str:
    return "command" if spelled("out") != "out" else "call"


def _modified(place: str | Path) -> float:
    with suppress(OSError):
        return os.stat(place).st_mtime  # noqa: PTH116
    return 0.0


def _cautions(sweep: Sweep, points: list[PointSummary], finished: int) -> list[str]:
    means = [found for point in points for found in point.means.values()]
    cautions = []
    if empty := finished - sum(found.runs for found in means):
        cautions.append(
            f"{empty:,} of the runs had no outcome after the warm-up and are left out of the "
            f"means: raise {spelled('duration')}."
        )
    if any(found.runs and not found.ci95 for found in means):
        cautions.append("An interval needs at least two runs that differ.")
    if best := sorted({spec for point in points for spec in point.best}):
        fresh = f"fresh seeds, such as {spelled('seed')} {(sweep.seed + 1) % 2**64}"
        cautions.append(
            "A best setting was picked from these same runs, which flatters its mean. Before you "
            f"report it, retest {best[0] if len(best) == 1 else 'each'} on "
            f"{fresh if sweep.arrivals is None or sweep.process else 'other arrivals'}."
        )
    return cautions
