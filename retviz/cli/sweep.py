import json as jsonlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from retviz.cli.flags import Json, Policies, ScenarioFlags, flag, given
from retviz.cli.report import print_table, say, tell
from retviz.errors import InputError
from retviz.plugins.streams import data_output

if TYPE_CHECKING:
    from retviz.study.sweep.collect import Collector
    from retviz.study.sweep.estimates import PointSummary
    from retviz.study.sweep.grid import Sweep

Jobs = Annotated[int | None, flag("N", "Worker processes. Default: one a core.")]

_DEFAULT_RUNS = 20


def sweep(
    *,
    policy: Policies = None,
    preset: Annotated[
        str | None, flag("NAME", "light, moderate (default) or heavy: a rate, speed and policy.")
    ] = None,
    rate: Annotated[str | None, flag("VALUES", "Arrival rates λ, above 0.")] = None,
    speed: Annotated[str | None, flag("VALUES", "Target speeds v, between 0 and 1.")] = None,
    radius: Annotated[str | None, flag("VALUES", "Disk radii D. Default 1.")] = None,
    capture_radius: Annotated[
        str | None, flag("VALUES", "How near counts as a capture. The paper's is 0.")
    ] = None,
    seed: Annotated[int | None, flag("N", "Chooses every replication's seed. Default 0.")] = None,
    duration: Annotated[str | None, flag("VALUES", "Simulated time of each run.")] = None,
    warmup: Annotated[
        str | None, flag("VALUES", "Time left out of the capture fraction. Default D/v.")
    ] = None,
    dt: Annotated[str | None, flag("VALUES", "Tick lengths. Default D/100.")] = None,
    arrivals: Annotated[Path | None, flag("FILE", "Take the arrivals from a CSV file.")] = None,
    runs: Annotated[
        int | None, flag("N", f"Replications. Default {_DEFAULT_RUNS}, or 1 with --arrivals.")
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
    from retviz.files.output import prepare_output
    from retviz.study.sweep.local import job_count

    if scheduler is not None and jobs is not None:
        raise InputError("Give --jobs or --scheduler, not both: a cluster has its own workers.")
    jobs = job_count(jobs)
    paths = [path.resolve() for path in (out, plot, arrivals) if path]
    if len(set(paths)) < len(paths):
        raise InputError("--out, --plot and --arrivals must each name a different file.")
    texts = {"rate": rate, "speed": speed, "radius": radius, "capture_radius": capture_radius}
    texts |= {"duration": duration, "warmup": warmup, "dt": dt}
    grid = _build(texts, ScenarioFlags(preset, seed=seed, arrivals=arrivals), policy, runs)

    from retviz.study.sweep.collect import Collector
    from retviz.study.sweep.store import SweepFile

    file = SweepFile(out, grid, force=force) if out else None
    collector = Collector(grid, file)
    if plot:
        from retviz.study.sweep.plot import check_plot, is_plot_of, write_plot

        check_plot(grid, plot)
        redrawing = collector.finished > 0 and is_plot_of(grid, plot)
        prepare_output(plot, force=force or redrawing)
    if collector.finished:
        tell(f"Resuming {out}: {collector.finished:,} of {len(grid):,} runs are already done.")
    if collector.missing:
        _run(grid, collector, jobs, scheduler, out)
    if file:
        file.put_in_order()

    from retviz.study.sweep.estimates import summarise

    points = list(summarise(grid, collector.fractions))
    try:
        _print_summary(grid, points, collector.finished, as_json=json)
    finally:  # A closed pipe must not cost the user their plot.
        if plot:
            write_plot(grid, points, plot)
    if collector.failed:
        retry = " The same command tries them again." if out else ""
        tell(f"retviz: {collector.failed:,} of {len(grid):,} runs failed and are left out.{retry}")
        raise typer.Exit(1)


def _build(
    texts: dict[str, str | None], flags: ScenarioFlags, specs: list[str] | None, runs: int | None
) -> "Sweep":
    from retviz.study.sweep.values import check_size, parse_values

    scene = flags.scene
    defaults = {"rate": scene.rate, "speed": scene.speed, "radius": 1.0, "capture_radius": 0.0}
    typed = {
        name: parse_values(f"--{name.replace('_', '-')}", text)
        for name, text in texts.items()
        if text is not None
    }
    axes = {name: typed.get(name, (defaults.get(name),)) for name in texts}
    specs = list(dict.fromkeys(specs or [scene.policy]))
    runs = given(runs, 1 if flags.arrivals else _DEFAULT_RUNS)
    check_size(axes.values(), len(specs), runs)

    from retviz.plugins.portable import PortablePolicy
    from retviz.study.sweep.grid import Sweep

    least: dict[str, Any] = {name: min(values) for name, values in typed.items()}
    smallest = replace(flags, **least).setup()  # The arrivals must fit the smallest disk.
    if "rate" not in typed:
        axes["rate"] = (smallest.scenario.rate,)
    if flags.arrivals and runs > 1:
        tell("Every replication takes the same arrivals, so only a random policy will vary.")
    policies = tuple(map(PortablePolicy.of, specs))
    grid = Sweep(policies, axes, runs, smallest.seed, smallest.arrivals)
    grid.check()
    return grid


def _run(
    grid: "Sweep", collector: "Collector", jobs: int, scheduler: str | None, out: Path | None
) -> None:
    from retviz.study.sweep.cluster import connect, run_on_cluster
    from retviz.study.sweep.local import run_locally
    from retviz.study.sweep.tasks import WorkersLost

    try:
        if scheduler is None:
            collector.collect(run_locally(grid, collector.missing, jobs))
        else:
            with connect(scheduler) as client:
                collector.collect(run_on_cluster(client, grid, collector.missing))
    except (KeyboardInterrupt, WorkersLost) as stop:
        if out:
            tell(
                f"{out} has {collector.finished:,} of {len(grid):,} runs: the same command resumes."
            )
        if isinstance(stop, KeyboardInterrupt):
            raise
        tell(f"retviz: {stop}")
        raise typer.Exit(1) from stop


def _print_summary(
    grid: "Sweep", points: "list[PointSummary]", finished: int, *, as_json: bool
) -> None:
    from retviz.study.sweep import report

    if as_json:
        for summary in report.json_objects(points):
            say(jsonlib.dumps(summary))
    else:
        axes = list(dict.fromkeys(["rate", "speed", *grid.varied]))
        print_table(report.means_table(points, axes))
        if len(grid.policies) > 1:
            say()
            print_table(report.differences_table(points, axes))
    data_output().flush()
    means = [found for point in points for found in point.means.values()]
    if empty := finished - sum(found.runs for found in means):
        tell(
            f"{empty:,} of the runs had no outcome after the warm-up and are left out of the "
            "means: raise --duration."
        )
    if any(found.runs and not found.ci95 for found in means):
        tell("An interval needs at least two runs that differ.")
