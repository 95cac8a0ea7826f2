from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from retviz.cli.flags import (
    Force,
    Json,
    Policies,
    Save,
    ScenarioFlags,
    flag,
    warn_unused,
)
from retviz.cli.report import print_results, progress_bar, tell
from retviz.errors import PolicyError


def run(
    *,
    policy: Policies = None,
    flags: ScenarioFlags,
    json: Json = False,
    events: Annotated[Path | None, flag("FILE.csv", "Write every capture and escape.")] = None,
    save: Save = None,
    force: Force = False,
) -> None:
    """Run policies with no window and print their results."""
    setup = flags.setup()
    policies = flags.policies(policy)

    from retviz.api.running import choose_several, run_each
    from retviz.files.events import event_log
    from retviz.files.output import claiming
    from retviz.files.replay.archive import check_room, write_replay
    from retviz.sim.history.trace import Trace

    choices = choose_several(policies)
    traces = [Trace(setup, choice.name) for choice in choices if save]
    check_room(traces)
    flags.check_outputs({"--events": events, "--save": save})
    if not (events or save):
        warn_unused("No file is written", force=force)
    with ExitStack() as claims:
        for path in filter(None, (events, save)):
            claims.enter_context(claiming(path, force=force))
        results = []
        with event_log(events) if events else nullcontext(lambda _name: None) as sink_for:
            for outcome in run_each(
                setup,
                choices,
                traces=traces,
                check_size=check_room,
                sink_for=sink_for,
                watcher=progress_bar,
            ):
                if isinstance(outcome, PolicyError):
                    tell(f"retviz: {outcome}")
                else:
                    results.append(outcome)
        try:
            print_results(results, as_json=json)
        finally:  # A closed pipe must not cost the user their file, nor a full disk their figures.
            if save:
                write_replay(save, traces, setup.duration)
    if len(results) < len(choices):
        raise typer.Exit(1)
