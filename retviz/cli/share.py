import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from retviz.cli.flags import Force, Policies, ScenarioFlags, flag
from retviz.cli.look import LookFlags
from retviz.cli.report import progress_bar
from retviz.cli.rounds import round_from
from retviz.errors import InputError, PolicyError
from retviz.world.presets import natural_pace

if TYPE_CHECKING:
    from retviz.sim.history.trace import Trace
    from retviz.sim.race import Entrant
    from retviz.sim.setup import Setup

_DEFAULT_SECONDS = 60


def share(
    *,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The page to write, an .html file.")],
    play: Annotated[
        bool, typer.Option("--play", help="Make it a round to play, as `retviz play` does.")
    ] = False,
    policy: Policies = None,
    flags: ScenarioFlags,
    replay: Annotated[Path | None, flag("FILE", "Share a saved run.")] = None,
    look: LookFlags,
    force: Force = False,
) -> None:
    """Write a run, or a round to play, as one web page that works offline.

    In place of the default duration below, a run plays for one minute. With --play the defaults
    are those of `retviz play`.
    """
    if replay is not None and (policy or flags != ScenarioFlags()):
        raise InputError("A replay fixes its own scenario and policies: leave those flags out.")

    from retviz.api import share as sharing
    from retviz.api.running import choose_several
    from retviz.files.replay.archive import read_replay
    from retviz.page.round import check_playable
    from retviz.render.look import Look
    from retviz.sim.result import warn_about

    chosen, unit = Look.of(**look.keywords()), None
    flags.check_outputs({"OUT": out, "--replay": replay})
    if replay is None:
        sharing.check_page(out, chosen, len(policy or [None]), play=play, force=force)
    if replay is not None:
        traces = read_replay(replay).traces
    elif play:
        experiment, shelf = round_from(flags, policy)
        setup, unit = experiment.setup(), experiment.unit
        check_playable(setup, len(experiment.policies), setup.duration)
        traces = _run(setup, shelf.entrants(experiment.policies))
    else:
        setup = flags.setup(endless=True)
        if setup.duration == math.inf:
            pace = chosen.playback * natural_pace(setup.scenario.rate, setup.scenario.radius)
            setup = replace(setup, duration=float(f"{_DEFAULT_SECONDS * pace:.3g}"))
            setup.check_span(setup.duration)
        traces = _run(setup, [(one.name, one) for one in choose_several(flags.policies(policy))])
    sharing.share(out, traces, chosen, play=play, force=force, unit=unit)
    warn_about(trace.result(trace.end) for trace in traces if not trace.failure)
    if replay is None and (failures := [trace.failure for trace in traces if trace.failure]):
        raise PolicyError(" ".join(failures))


def _run(setup: "Setup", entrants: list["Entrant"]) -> list["Trace"]:
    from retviz.api.running import run_each
    from retviz.page.writer import check_page_room
    from retviz.plugins.loading import PolicyChoice
    from retviz.sim.history.trace import Trace

    traces = [Trace(setup, name) for name, _ in entrants]
    choices = [PolicyChoice(name, build) for name, build in entrants]
    list(run_each(setup, choices, traces=traces, check_size=check_page_room, watcher=progress_bar))
    return traces
