from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from retviz.cli.flags import Force, Json, Policies, Save, ScenarioFlags, flag, spreads_flag_groups
from retviz.cli.report import print_results, progress_bar, stdout_kept_clean, tell
from retviz.errors import InputError, PolicyError

_PROGRESS_STEPS = 500


@spreads_flag_groups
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
    run_headless(flags, policy, json=json, events=events, save=save, force=force)


def run_headless(
    flags: ScenarioFlags,
    specs: list[str] | None = None,
    *,
    json: bool = False,
    events: Path | None = None,
    save: Path | None = None,
    force: bool = False,
) -> None:
    setup = flags.setup()
    choices = flags.policies(specs)

    from retviz.files.events import event_log
    from retviz.files.output import prepare_output
    from retviz.files.replay import check_room, write_replay
    from retviz.sim.engine import Engine
    from retviz.sim.trace import Trace

    traces = [Trace(setup, choice.name) if save else None for choice in choices]
    kept = [trace for trace in traces if trace is not None]
    if save:
        check_room(kept)
    paths = [path.resolve() for path in (events, save, flags.arrivals) if path]
    if len(set(paths)) < len(paths):
        raise InputError("--events, --save and --arrivals must each name a different file.")
    for path in filter(None, (events, save)):
        prepare_output(path, force=force)

    results, failed = [], False
    with ExitStack() as stack:
        stack.enter_context(stdout_kept_clean())
        log = stack.enter_context(event_log(events)) if events else lambda _name: None
        # All are built first, so that a bad option is refused before any time is spent.
        engines = [
            Engine(setup, choice.name, choice, trace=trace, on_outcomes=log(choice.name))
            for choice, trace in zip(choices, traces, strict=True)
        ]
        for engine, trace in zip(engines, traces, strict=True):
            try:
                with progress_bar(engine.driver.name, _PROGRESS_STEPS) as show:
                    for step in range(_PROGRESS_STEPS):
                        engine.advance(setup.duration * step / _PROGRESS_STEPS)
                        check_room(kept)
                        show(step)
                results.append(engine.run())
            except PolicyError as error:
                failed = True
                tell(f"retviz: {error}")
                engine.result()  # The event log keeps what happened before the failure.
                if trace is not None:
                    trace.failure = str(error)
    try:
        print_results(results, as_json=json)
    finally:  # A closed pipe must not cost the user their file, nor a full disk their figures.
        if save:
            write_replay(save, kept, setup.duration)
    if failed:
        raise typer.Exit(1)
