"""Running policies many times over a grid of scenarios."""

import copy
import html
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from numpy.typing import ArrayLike, NDArray

from retviz.api.grids import recipes_of
from retviz.errors import InputError
from retviz.files.output import check_distinct, claiming, prepare_output
from retviz.plugins.loading import PolicyLike
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.study.sweep import report
from retviz.study.sweep.job import Findings, SweepJob
from retviz.study.sweep.local import job_count
from retviz.study.sweep.table import check_table, is_table_of, write_table
from retviz.study.sweep.values import spelled
from retviz.world.arrivals import ArrivalProcess, Arrivals
from retviz.world.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Values = float | str | Iterable[float]
Policies = PolicyLike | Sequence[PolicyLike] | Mapping[str, PolicyLike]
File = str | os.PathLike[str]

_MOST_ROWS_SHOWN = 60


class SweepRows(dict[str, NDArray[Any]]):
    """A sweep's runs as columns, one row a run, as in its results file."""

    def __init__(self, findings: Findings) -> None:
        super().__init__(findings.columns)
        self._sweep, self._points = findings.sweep, findings.points
        self._cautions = findings.cautions

    def summary(self) -> dict[str, NDArray[Any]]:
        """Each policy's mean capture fraction at each point, with its 95% interval."""
        return report.summary_columns(self._sweep, self._points)

    def differences(self) -> dict[str, NDArray[Any]]:
        """The paired difference of each two policies at each point: `policy` less `other`."""
        return report.difference_columns(self._sweep, self._points)

    def plot(self, path: File | None = None, *, force: bool = False) -> "Figure":
        """Draw the means, and with `path` save them as .png, .pdf or .svg."""
        from retviz.study.sweep.plot import check_plot, is_plot_of, write_plot

        file = _path("path", path)
        check_plot(self._sweep, file)
        if file is None:
            return write_plot(self._sweep, self._points, None)
        with claiming(file, force=True):
            prepare_output(file, force=force or is_plot_of(self._sweep, file))
            return write_plot(self._sweep, self._points, file)

    def table(self, path: File, *, force: bool = False) -> None:
        """Write the means as a table for a paper, in .tex or .md."""
        file = _path("path", path)
        if file is None:
            raise InputError("Give the table a file's path, ending in .tex or .md.")
        check_table(file)
        with claiming(file, force=True):
            prepare_output(file, force=force or is_table_of(self._sweep, file))
            write_table(self._sweep, self._points, file)

    def copy(self) -> Self:
        return copy.copy(self)

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps its policies' names alone, so it opens without their code or files."""
        list(self._sweep.identities())  # These are digests of that code, and are kept once made.
        sweep = copy.copy(self._sweep)
        vars(sweep)["policies"] = tuple(PortablePolicy(policy.spec) for policy in sweep.policies)
        return vars(self) | {"_sweep": sweep}

    def _repr_html_(self) -> str:
        notes, tables = [f"{len(self['run']):,} runs.", *self._cautions], ""
        for make in (report.means_table, report.shares_table):
            header, *rows = make(self._sweep, self._points).rows
            if len(rows) > _MOST_ROWS_SHOWN and not tables:
                notes.append(f"summary() has all {len(rows):,} means.")
            lines = "".join(_html_row("td", row) for row in rows[:_MOST_ROWS_SHOWN])
            tables += f"<table>{_html_row('th', header)}{lines}</table>" if rows else ""
        # The classes keep a notebook from typesetting a name that has dollar signs.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"{tables}<p>{html.escape(' '.join(notes))}</p></div>"
        )


def sweep(
    policies: Policies | Scenario | None = None,
    scenario: Scenario | Policies | None = None,
    *,
    preset: str | None = None,
    rate: Values | None = None,
    speed: Values | None = None,
    radius: Values | None = None,
    capture_radius: Values | None = None,
    inner_radius: Values | None = None,
    boundary: ArrayLike | File | None = None,
    heading: Values | Iterable[float | str] | None = None,
    speed_spread: Values | None = None,
    births: str | None = None,
    hotspots: ArrayLike | Mapping[str, ArrayLike] | None = None,
    evade: Values | None = None,
    reaction: Values | None = None,
    vehicles: Values | None = None,
    sensing: Values | None = None,
    duration: Values | None = None,
    warmup: Values | None = None,
    dt: Values | None = None,
    arrivals: Arrivals | ArrivalProcess | File | None = None,
    vary: Mapping[str, Any] | str | Sequence[str] | None = None,
    runs: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: File | None = None,
    plot: File | None = None,
    table: File | None = None,
    extend: bool = False,
    force: bool = False,
    progress: bool = True,
) -> SweepRows:
    """Run each policy `runs` times at every combination of the values, as `retviz sweep` does.

    `policies` is one or a list of what `simulate` takes, or a dict of them by name. `scenario`
    supplies the values that are not given, and may come first, as it does in `run`. `vary` has
    values for the policies' own options, by name. If some runs fail, the rest are finished and a
    `PolicyError` is raised whose `rows` holds them.
    """
    if isinstance(policies, Scenario):
        policies, scenario = scenario, policies
    findings = carry_out(**locals(), keep_lines=True)
    rows = SweepRows(findings)
    if findings.error is not None:
        vars(findings.error)["rows"] = rows
        raise findings.error
    return rows


def carry_out(
    *,
    jobs: int | None,
    scheduler: str | None,
    out: File | None,
    plot: File | None,
    table: File | None,
    extend: bool,
    force: bool,
    progress: bool = True,
    keep_lines: bool = False,
    **options: Any,
) -> Findings:
    """The work of `sweep`. The command needs only the summary, so it leaves the rows on disk."""
    if scheduler is not None and jobs is not None:
        raise InputError(
            f"Give {spelled('jobs')} or {spelled('scheduler')}, not both: a cluster has its own "
            "workers."
        )
    files = {"out": _path("out", out), "plot": _path("plot", plot), "table": _path("table", table)}
    job = SweepJob(
        job_count(jobs), scheduler, **files, extend=extend, force=force, progress=progress
    )
    outputs = [path for path in files.values() if path]
    inputs = {spelled(name): options[name] for name in ("arrivals", "boundary")}
    check_distinct({spelled(name): path for name, path in files.items()}, inputs)
    return job.run(recipes_of(outputs=outputs, **options), keep_lines=keep_lines)


def _path(name: str, given: object) -> Path | None:
    if given is not None and not isinstance(given, str | os.PathLike):
        raise InputError(f"{name} must be a file's path, not {given!r}.")
    return None if given is None else Path(given)


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"
