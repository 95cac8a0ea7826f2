from functools import partial

from retviz.cli.flags import Force, Json, Policies, Save, ScenarioFlags, spreads_flag_groups
from retviz.cli.look import LookFlags
from retviz.cli.report import tell
from retviz.cli.run import run_headless
from retviz.cli.windows import WindowFlags, experiment_from, open_window


@spreads_flag_groups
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
    _watch(policy, flags, look, window, json=json, save=save, force=force)


def default_scene() -> None:
    from retviz.app.display import has_display

    if has_display():
        _watch(None, ScenarioFlags(), LookFlags(), WindowFlags())
    else:
        tell("There is no display, so the default scene runs without a window.")
        run_headless(ScenarioFlags())


def _watch(
    specs: list[str] | None,
    flags: ScenarioFlags,
    look: LookFlags,
    window: WindowFlags,
    *,
    json: bool = False,
    save: Save = None,
    force: bool = False,
) -> None:
    from retviz.app.live import LiveSession

    flags.check_outputs({"--save": save})
    start = partial(LiveSession, *experiment_from(flags, specs))
    open_window(start, look, window, save=save, force=force, json=json)
