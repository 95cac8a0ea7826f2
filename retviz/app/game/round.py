"""A session in which a person drives the first panel, for a fixed time after a countdown."""

from collections.abc import Callable
from functools import partial

from retviz.app.controls.stick import Click, Stick
from retviz.app.experiment import Experiment, Shelf
from retviz.app.game import pilot, rival
from retviz.app.live import LiveSession
from retviz.sim.race import Entrant, Race
from retviz.sim.setup import Setup
from retviz.world.presets import PLAY_PACE, Preset
from retviz.world.scenario import Scenario

_COUNTDOWN_SECONDS = 3.0


def opponent(scene: Preset, scenario: Scenario) -> str:
    return scene.policy if scenario.is_papers else rival.NAME


class Round(LiveSession):
    lead_seconds = 0.025  # Whatever is simulated ahead can no longer answer a key.
    steered = True

    def __init__(self, experiment: Experiment, shelf: Shelf, playback: float = 1.0) -> None:
        self.stick = Stick()
        self.countdown = _COUNTDOWN_SECONDS
        shelf.supply(rival.NAME, partial(rival.Rival, unit=experiment.unit))
        super().__init__(experiment, shelf, playback)

    @property
    def pace(self) -> float:
        return PLAY_PACE * self.experiment.unit

    @property
    def seconds_left(self) -> float:
        if self.race is None:
            return 0.0
        left = self.timeline.played(self.race.finish) - self.timeline.played(self.playhead.time)
        return left / (self.pace * self.playhead.playback)

    @property
    def rewound(self) -> bool:
        """Whether what is on show is past, and so cannot be steered."""
        return self.playhead.time < self.playhead.furthest

    def seek(self, time: float) -> None:
        """Skipping ahead would forfeit that part of the round."""
        super().seek(min(time, self.playhead.furthest))

    def aim(self, point: tuple[float, float], slack: float) -> Callable[[], None]:
        """A click means the picture that it began on, though it is carried out a moment later."""
        click = Click(point, self.playhead.time, slack)

        def carry_out() -> None:
            if not self.rewound:
                self.stick.click = click

        return carry_out

    def _with_preset(self, preset: Preset) -> Experiment:
        chosen = super()._with_preset(preset)
        return chosen.with_only(opponent(preset, chosen.scenario))

    def _entrants(self, setup: Setup) -> list[Entrant]:
        self.stick.forget_taps()
        self.stick.click = None
        person = partial(pilot.Pilot, stick=self.stick, setup=setup)
        return [(pilot.NAME, person), *super()._entrants(setup)]

    def _show(self, race: Race) -> None:
        super()._show(race)
        self.countdown = _COUNTDOWN_SECONDS

    def _move(self, race: Race, elapsed: float) -> None:
        if self.countdown <= 0 or self.playhead.time > self.timeline.first:
            self.countdown = 0.0
            super()._move(race, elapsed)
        elif not (self.playhead.paused or self.playhead.held):
            self.countdown -= min(elapsed, 0.1)
            self.stick.forget_taps()
