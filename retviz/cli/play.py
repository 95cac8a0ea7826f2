from dataclasses import replace
from functools import partial

from retviz.cli.flags import (
    Force,
    Json,
    Policies,
    Save,
    ScenarioFlags,
    given,
)
from retviz.cli.look import LookFlags
from retviz.cli.windows import WindowFlags, experiment_from, open_window
from retviz.errors import InputError
from retviz.limits import MAX_PANELS
from retviz.world.options import LEAST_RATE, keyword_value
from retviz.world.presets import PLAY, PLAY_CAPTURE_RADIUS, PLAY_PACE, PLAY_SECONDS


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
    radius of 0.03 D, a duration of 18 D and no warm-up. In any other world it is against rival,
    which hesitates as a person does.
    """
    from retviz.app.game import rival
    from retviz.app.game.round import Round, opponent

    if len(policy or ()) >= MAX_PANELS:
        raise InputError(
            f"A round has room for {MAX_PANELS - 1} opponents, not {len(policy or ())}."
        )
    flags.check_outputs({"--save": save})
    scene = PLAY if flags.preset is None else flags.scene
    own_rate = flags.rate is None and flags.arrivals is None and flags.preset is None
    flags = replace(flags, warmup=given(flags.warmup, 0.0))
    has_speeds = flags.heading is not None and keyword_value("heading", flags.heading) == "file"
    if flags.preset is None and not has_speeds:
        flags = replace(flags, speed=given(flags.speed, PLAY.speed))
    if own_rate:  # It depends on D, which an outline may set.
        flags = replace(flags, rate=LEAST_RATE)
    specs = policy or [opponent(scene, flags.scenario)]
    experiment, shelf = experiment_from(flags, specs, supplied=(rival.NAME,))
    unit, scenario = experiment.unit, experiment.scenario
    scenario = replace(
        scenario,
        rate=PLAY.rate / unit if own_rate else scenario.rate,
        capture_radius=given(flags.capture_radius, PLAY_CAPTURE_RADIUS * unit),
    )
    experiment = replace(experiment, scenario=scenario, most_policies=MAX_PANELS - 1)
    if flags.arrivals is None and flags.duration is None:
        experiment = replace(experiment, duration=PLAY_SECONDS * PLAY_PACE * unit)
    start = partial(Round, experiment, shelf)
    open_window(start, look, window, hidden=("chart",), save=save, force=force, json=json)
