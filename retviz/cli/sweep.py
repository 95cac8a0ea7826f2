import json as jsonlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from retviz.cli.flags import Json, Policies, flag, option_flags
from retviz.cli.report import print_table, say, tell
from retviz.plugins.isolating.streams import data_output
from retviz.study.sweep.values import AXES, DEFAULT_RUNS, axis_of, check_size, run_count

if TYPE_CHECKING:
    from retviz.study.sweep.job import Findings

Jobs = Annotated[int | None, flag("N", "Worker processes. Default: one a core.")]
SweepFlags = option_flags(lambda option: option.name in AXES)


def sweep(
    *,
    policy: Policies = None,
    flags: SweepFlags,  # type: ignore[valid-type]
    runs: Annotated[
        int | None, flag("N", f"Replications. Default {DEFAULT_RUNS}, or 1 with --arrivals.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, flag("ADDRESS", "Run on this Dask scheduler.")] = None,
    out: Annotated[
        Path | None, flag("FILE.csv", "Write a row a run. The same command resumes it.")
    ] = None,
    plot: Annotated[Path | None, flag("FILE", "Draw the means, as .png, .pdf or .svg.")] = None,
    json: Json = False,
    force: Annotated[
        bool, typer.Option("--force", help="Replace output files that are not this sweep's.")
    ] = False,
) -> None:
    """Run policies many times over a grid of scenarios, and compare them.

    VALUES is a number, a list such as 2,10, or a range START:END:STEP such as 0.1:0.9:0.1.
    """
    options = dict(vars(flags))
    axes = {name: axis_of(name, options[name]) for name in AXES if options[name] is not None}
    options |= axes
    # Before anything slow is imported, so that an oversized sweep is refused at once.
    listed = options["arrivals"] is not None
    check_size(axes.values(), len({*(policy or [""])}), run_count(runs, listed=listed))

    from retviz.api.sweep import carry_out

    findings = carry_out(
        policies=policy or None,
        runs=runs,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        plot=plot,
        force=force,
        **options,
    )
    _print_summary(findings, as_json=json)
    if findings.error is not None:
        raise findings.error


def _print_summary(findings: "Findings", *, as_json: bool) -> None:
    from retviz.study.sweep import report

    points, axes = findings.points, report.shown_axes(findings.sweep)
    if as_json:
        for summary in report.json_objects(findings.sweep, points):
            say(jsonlib.dumps(summary))
    else:
        print_table(report.means_table(points, axes))
        if len(findings.sweep.policies) > 1:
            say()
            print_table(report.differences_table(points, axes))
    data_output().flush()
    for caution in findings.cautions:
        tell(caution)
