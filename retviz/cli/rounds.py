"""What the scenario flags mean for a round, in the window and on a page alike."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from retviz.cli.flags import ScenarioFlags, given
from retviz.cli.windows import experiment_from
from retviz.errors import InputError
from retviz.limits import MAX_PANELS
from retviz.world.options import LEAST_RATE, keyword_value
from retviz.world.presets import PLAY, PLAY_CAPTURE_RADIUS, PLAY_PACE, PLAY_SECONDS

if TYPE_CHECKING:
    from retviz.app.experiment import Experiment, Shelf


def round_from(flags: ScenarioFlags, policy: list[str] | None) -> tuple["Experiment", "Shelf"]:
    """The round, and the shelf that builds its opponents."""
    from retviz.app.game import rival
    from retviz.app.game.round import opponent

    if len(policy or ()) >= MAX_PANELS:
        raise InputError(
            f"A round has room for {MAX_PANELS - 1} opponents, not {len(policy or ())}."
        )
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
    shelf.supply(rival.NAME, partial(rival.Rival, unit=unit))
    scenario = replace(
        scenario,
        rate=PLAY.rate / unit if own_rate else scenario.rate,
        capture_radius=given(flags.capture_radius, PLAY_CAPTURE_RADIUS * unit),
    )
    experiment = replace(experiment, scenario=scenario, most_policies=MAX_PANELS - 1)
    if flags.arrivals is None and flags.duration is None:
        experiment = replace(experiment, duration=PLAY_SECONDS * PLAY_PACE * unit)
    return experiment, shelf
