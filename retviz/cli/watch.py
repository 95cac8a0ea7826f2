from functools import partial

from retviz.cli.flags import Force, Json, Policies, Save, ScenarioFlags
from retviz.cli.look import LookFlags
from retviz.cli.report import tell
from retviz.cli.run import run
from retviz.cli.windows import WindowFlags, experiment_from, open_window


def watch(
    *,
    policy: Policies = None,
    flags: ScenarioFlags,
    look: LookFlags,
    window: WindowFlags,
    json: Json = False,
    save: Save = None,
    force: Force = False,
) -> None:
    """Watch one to four policies in a window."""
    from retviz.app.live import LiveSession

    flags.check_outputs({"--save": save})
    experiment, shelf = experiment_from(flags, policy)
    start, panels = partial(LiveSession, experiment, shelf), len(experiment.policies)
    open_window(start, look, window, panels=panels, save=save, force=force, json=json)


def default_scene() -> None:
    from retviz.app.display import has_display

    if has_display():
        watch(flags=ScenarioFlags(), look=LookFlags(), window=WindowFlags())
    else:
        tell("There is no display, so the default scene runs without a window.")
        run(flags=ScenarioFlags())
