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
    vary: Annotated[
        list[str] | None,
        flag("OPTION=VALUES", "Vary an option of each policy that has it. Repeat for more."),
    ] = None,
    runs: Annotated[
        int | None, flag("N", f"Replications. Default {DEFAULT_RUNS}, or 1 with --arrivals.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, flag("ADDRESS", "Run on this Dask scheduler.")] = None,
    out: Annotated[
        Path | None, flag("FILE.csv", "Write a row a run. The same command resumes it.")
    ] = None,
    plot: Annotated[Path | None, flag("FILE", "Draw the means, as .png, .pdf or .svg.")] = None,
    table: Annotated[
        Path | None, flag("FILE", "Write the means as a table for a paper, in .tex or .md.")
    ] = None,
    extend: Annotated[
        bool, typer.Option("--extend", help="Add policies or values to the sweep in --out.")
    ] = False,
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
        table=table,
        extend=extend,
        vary=vary,
        force=force,
        **options,
    )
    _print_summary(findings, as_json=json)
    if findings.error is not None:
        raise findings.error


def _print_summary(findings: "Findings", *, as_json: bool) -> None:
    from retviz.study.sweep import report

    sweep, points = findings.sweep, findings.points
    if as_json:
        for summary in report.json_objects(sweep, points):
            say(jsonlib.dumps(summary))
    else:
        for number, table in enumerate(report.tables(sweep, points)):
            if number:
                say()
            print_table(table.rows, left=table.left)
    data_output().flush()
    for caution in findings.cautions:
        tell(caution)
