import json as jsonlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retviz.cli.flags import (
    Births,
    Boundary,
    Hotspots,
    Json,
    Policies,
    PresetName,
    evasion_flag,
    flag,
    parse_hotspots,
    world_flag,
)
from retviz.cli.report import print_table, say, tell
from retviz.plugins.isolating.streams import data_output
from retviz.study.sweep.values import DEFAULT_RUNS, axis_of, check_size, run_count

if TYPE_CHECKING:
    from retviz.study.sweep.job import Findings

Jobs = Annotated[int | None, flag("N", "Worker processes. Default: one a core.")]


def sweep(
    *,
    policy: Policies = None,
    preset: PresetName = None,
    rate: Annotated[str | None, flag("VALUES", "Arrival rates λ, above 0.")] = None,
    speed: Annotated[str | None, flag("VALUES", "Target speeds v, between 0 and 1.")] = None,
    radius: Annotated[str | None, flag("VALUES", "Disk radii D. Default 1.")] = None,
    capture_radius: Annotated[
        str | None, flag("VALUES", "How near counts as a capture. The paper's is 0.")
    ] = None,
    seed: Annotated[int | None, flag("N", "Chooses every replication's seed. Default 0.")] = None,
    duration: Annotated[str | None, flag("VALUES", "Simulated time of each run.")] = None,
    warmup: Annotated[
        str | None,
        flag("VALUES", "Time left out of the capture fraction. Default the longest stay."),
    ] = None,
    dt: Annotated[str | None, flag("VALUES", "Tick lengths. Default D/100.")] = None,
    arrivals: Annotated[Path | None, flag("FILE", "Take the arrivals from a CSV file.")] = None,
    inner_radius: Annotated[
        str | None, world_flag("VALUES", "Targets come inward, and escape at this inner circle.")
    ] = None,
    boundary: Boundary = None,
    heading: Annotated[
        str | None, world_flag("VALUES", "Angles in degrees, or outward, inward, random or file.")
    ] = None,
    speed_spread: Annotated[
        str | None, world_flag("VALUES", "Speeds are uniform on v ± this.")
    ] = None,
    births: Births = None,
    hotspot: Hotspots = None,
    evade: Annotated[
        str | None, evasion_flag("VALUES", "Targets within this range dodge the vehicle.")
    ] = None,
    reaction: Annotated[
        str | None, evasion_flag("VALUES", "Time between their turns. Default 0.05 D.")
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
    json: Json = False,
    force: Annotated[
        bool, typer.Option("--force", help="Replace output files that are not this sweep's.")
    ] = False,
) -> None:
    """Run policies many times over a grid of scenarios, and compare them.

    VALUES is a number, a list such as 2,10, or a range START:END:STEP such as 0.1:0.9:0.1.
    """
    texts = {"rate": rate, "speed": speed, "radius": radius, "capture_radius": capture_radius}
    texts |= {"duration": duration, "warmup": warmup, "dt": dt, "inner_radius": inner_radius}
    texts |= {
        "heading": heading,
        "speed_spread": speed_spread,
        "evade": evade,
        "reaction": reaction,
    }
    axes: dict[str, Any] = {
        name: axis_of(name, text) for name, text in texts.items() if text is not None
    }
    # Before anything slow is imported, so that an oversized sweep is refused at once.
    check_size(axes.values(), len({*(policy or [""])}), run_count(runs, listed=bool(arrivals)))

    from retviz.api.sweep import carry_out
    from retviz.study.sweep.tasks import WorkersLost

    try:
        findings = carry_out(
            policies=policy or None,
            preset=preset,
            boundary=boundary,
            births=births,
            hotspots=parse_hotspots(hotspot),
            arrivals=arrivals,
            runs=runs,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            plot=plot,
            force=force,
            **axes,
        )
    except WorkersLost as lost:
        tell(f"retviz: {lost}")
        raise typer.Exit(1) from lost
    _print_summary(findings, as_json=json)
    if findings.error is not None:
        raise findings.error


def _print_summary(findings: "Findings", *, as_json: bool) -> None:
    from retviz.study.sweep import report

    grid, points = findings.sweep, findings.points
    if as_json:
        for summary in report.json_objects(grid, points):
            say(jsonlib.dumps(summary))
    else:
        print_table(report.means_table(points, report.shown_axes(grid)))
        if len(grid.policies) > 1:
            say()
            print_table(report.differences_table(points, report.shown_axes(grid)))
    data_output().flush()
    for caution in findings.cautions:
        tell(caution)
