"""A session that starts a new run whenever its experiment changes."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from retviz.app.experiment import Experiment, Shelf, foresees
from retviz.app.runner import Runner
from retviz.app.session import Session, wound
from retviz.errors import InputError
from retviz.plugins.fitting import refusal
from retviz.sim.race import Entrant, Race
from retviz.sim.setup import Setup
from retviz.world.presets import PRESETS, Preset

_IMPATIENCE_SECONDS = 0.5


class LiveSession(Session):
    def __init__(self, experiment: Experiment, shelf: Shelf, playback: float = 1.0) -> None:
        self.experiment = self._original = experiment
        self.shelf = shelf
        self._due: Setup | None = None
        self._launched = time.monotonic()
        setup = experiment.setup()
        super().__init__(self._starter(setup, lenient=False), playback)
        self._warmup_yields = experiment.warmup is None

    @property
    def slow_to_start(self) -> bool:
        return self.starting and time.monotonic() - self._launched > _IMPATIENCE_SECONDS

    def change(self, experiment: Experiment) -> None:
        """Raises InputError, and changes nothing, if the experiment cannot be run."""
        if experiment != self.experiment:
            self._due, self.experiment = experiment.setup(), experiment
            self.shelf.offer(experiment.policies)

    def choose_preset(self, name: str) -> None:
        """A comparison, or a policy of the user's own, stays on show if it can run there."""
        shown, preset = self.experiment.policies, self._with_preset(PRESETS[name])
        if len(shown) > 1 or not self.shelf.is_ready_made(shown[0]):
            refusals = {policy: refusal(policy, preset.scenario) for policy in shown}
            for sentence in filter(None, refusals.values()):
                self.notices.post(sentence)
            kept = tuple(policy for policy in shown if not refusals[policy])
            preset = replace(preset, policies=kept or preset.policies)
        self.change(preset)

    def shows_preset(self, name: str) -> bool:
        preset, scenario = PRESETS[name], self.experiment.scenario
        if scenario.speed == preset.speed and scenario.rate == preset.rate / self.experiment.unit:
            with suppress(InputError):
                return self.experiment.with_preset(preset).scenario == scenario
        return False

    def return_to_original(self) -> None:
        self.change(self._original)

    def refusal(self, policy: str) -> str | None:
        return refusal(policy, self.experiment.scenario)

    def next_policy(self) -> None:
        """One that knows the future ends the run and is slow to start, so it is passed over."""
        shown = self.experiment.policies
        able = [
            policy
            for policy in self.shelf.offered
            if policy in shown or not (self.refusal(policy) or foresees(policy))
        ]
        self.change(self.experiment.with_next(able))

    def restart(self) -> None:
        self._due, self.playhead.paused = self.experiment.setup(), False

    def new_seed(self) -> None:
        self.change(self.experiment.with_new_seed())
        self.playhead.paused = False

    def reload(self) -> None:
        self.shelf.forget()
        self.restart()

    def update(self, elapsed: float) -> None:
        super().update(elapsed)
        # A dragged slider asks for a run each frame, so let each start before the next.
        if self._due is not None and (self.slow_to_start or not self.starting):
            setup, self._due, self._launched = self._due, None, time.monotonic()
            self._runner.stop()
            self._runner = Runner(partial(wound, self._starter(setup, lenient=True)))

    def _starter(self, setup: Setup, *, lenient: bool) -> Callable[[], Race]:
        return partial(Race.start, setup, self._entrants(setup), lenient=lenient)

    def _with_preset(self, preset: Preset) -> Experiment:
        return self.experiment.with_preset(preset)

    def _entrants(self, setup: Setup) -> list[Entrant]:
        return self.shelf.entrants(self.experiment.policies)
