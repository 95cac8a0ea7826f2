from dataclasses import replace
from functools import partial

from retviz.cli.flags import Force, Json, Policies, Save, ScenarioFlags, given, spreads_flag_groups
from retviz.cli.look import LookFlags
from retviz.cli.windows import WindowFlags, experiment_from, open_window
from retviz.errors import InputError
from retviz.limits import MAX_PANELS
from retviz.world.presets import PLAY, PLAY_CAPTURE_RADIUS, PLAY_PACE, PLAY_SECONDS


@spreads_flag_groups
def play(
    *,
    policy: Policies = None,
    flags: ScenarioFlags,
    look: LookFlags,
    window: WindowFlags,
    json: Json = False,
    save: Save = None,
    force: Force = False,
) -> None:
    """Race one to three policies by keyboard or mouse.

    In place of the defaults below, a round is against sw at λD = 25 and v = 0.25, with a capture
    radius of 0.03 D, a duration of 18 D and no warm-up.
    """
    from retviz.app.game.round import Round

    if len(policy or ()) >= MAX_PANELS:
        raise InputError(
            f"A round has room for {MAX_PANELS - 1} opponents, not {len(policy or ())}."
        )
    specs = policy or [flags.scene.policy if flags.preset else PLAY.policy]
    experiment, shelf = experiment_from(_with_round_defaults(flags), specs)
    start = partial(Round, replace(experiment, most_policies=MAX_PANELS - 1), shelf)
    open_window(start, look, window, hidden=("chart",), save=save, force=force, json=json)


def _with_round_defaults(flags: ScenarioFlags) -> ScenarioFlags:
    from retviz.world.scenario import Scenario

    radius = Scenario(1e-12, PLAY.speed, given(flags.radius, 1.0)).radius  # Checked before use.
    reach = given(flags.capture_radius, PLAY_CAPTURE_RADIUS * radius)
    flags = replace(flags, capture_radius=reach, warmup=given(flags.warmup, 0.0))
    if flags.preset is None:
        flags = replace(flags, speed=given(flags.speed, PLAY.speed))
    if flags.arrivals is None:
        flags = replace(flags, duration=given(flags.duration, PLAY_SECONDS * PLAY_PACE * radius))
        if flags.preset is None:
            flags = replace(flags, rate=given(flags.rate, PLAY.rate / radius))
    return flags
