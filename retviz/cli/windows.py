"""What `watch`, `play` and `replay` share: their flags, and opening the window."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from retviz.cli.flags import ScenarioFlags, changed, flag
from retviz.cli.look import LookFlags
from retviz.cli.report import print_results, tell
from retviz.limits import MAX_PANELS
from retviz.world.options import OF_VEHICLE

if TYPE_CHECKING:
    from retviz.app.experiment import Experiment, Shelf
    from retviz.app.session import Session


@dataclass(frozen=True)
class WindowFlags:
    size: Annotated[str | None, flag("WxH", "The window's size, at least 800x600.")] = None
    present: Annotated[bool, typer.Option("--present", help="Start full screen.")] = False
    paused: Annotated[bool, typer.Option("--paused", help="Start paused.")] = False
    recordings: Annotated[
        Path, flag("DIR", "Where the screenshot, record and save keys write. Default recordings.")
    ] = Path("recordings")


def experiment_from(
    flags: ScenarioFlags, specs: list[str] | None, supplied: tuple[str, ...] = ()
) -> tuple["Experiment", "Shelf"]:
    """The policies named in `supplied` are not loaded, since the session brings them."""
    from retviz.app.experiment import Experiment, Shelf
    from retviz.sim.race import check_panels

    setup = flags.setup(endless=True)
    check_panels(len(specs or [flags.scene.policy]))
    to_load = [spec for spec in specs or () if spec not in supplied]
    choices = flags.policies(to_load) if to_load or not specs else []
    names = tuple(specs or (choice.name for choice in choices))
    given = (flags.duration, flags.warmup, flags.dt, setup.arrivals)
    # A preset's outline is drawn for D = 1, though its farthest corner may lie further out.
    unit = setup.scenario.radius if flags.boundary or flags.radius is not None else 1.0
    of_preset = (o for o in OF_VEHICLE if o.name in flags.scene.world.keys() - changed(flags))
    displaced = tuple((option.name, option.default) for option in of_preset)
    experiment = Experiment(
        setup.scenario, names, setup.seed, *given, unit=unit, displaced=displaced
    )
    return experiment, Shelf(choices)


def open_window(
    start: Callable[[float], "Session"],
    look: LookFlags,
    window_flags: WindowFlags,
    *,
    panels: int = MAX_PANELS,
    hidden: tuple[str, ...] = (),
    save: Path | None = None,
    force: bool = False,
    json: bool | None = None,
) -> None:
    """Show the session that `start(playback)` makes until it is closed.

    Unless `json` is None, the last run's results are then printed, however it was closed.
    """
    from retviz.app.watch import watch, window_look

    def report(session: "Session") -> None:
        if json is not None:
            _print_outcome(session, as_json=json)

    if force and save is None:
        tell("--force has no effect without --save.")
    instead, flags = "`retviz run` for the figures, or `retviz record`", vars(window_flags)
    checked = window_look(**look.keywords(hidden))
    checked.check_names(panels)
    watch(start, checked, **flags, save=save, force=force, on_close=report, instead=instead)


def _print_outcome(session: "Session", *, as_json: bool) -> None:
    """The results of the last run, as far as it was shown."""
    if (outcome := session.outcome) is None:
        return
    traces, end = outcome
    sound = [trace for trace in traces if not (trace.failure and trace.end <= end)]
    print_results([trace.result(end) for trace in sound], as_json=as_json, advice=False)
    if session.cut_short:
        tell("The window closed before the warm-up was over, so this run is reported without one.")
