"""A session that starts a new run whenever its experiment changes."""

import time
from functools import partial

from retviz.app.experiment import Experiment, Shelf
from retviz.app.runner import Runner
from retviz.app.session import Session
from retviz.sim.race import Entrant, Race
from retviz.sim.setup import Setup

_IMPATIENCE_SECONDS = 0.5


class LiveSession(Session):
    def __init__(self, experiment: Experiment, shelf: Shelf, playback: float = 1.0) -> None:
        self.experiment, self.shelf = experiment, shelf
        self._due: Setup | None = None
        self._launched = time.monotonic()
        setup = experiment.setup()
        super().__init__(partial(Race.start, setup, self._entrants(setup)), playback)

    def change(self, experiment: Experiment) -> None:
        """Raises InputError, and changes nothing, if the experiment cannot be run."""
        if experiment != self.experiment:
            self._due, self.experiment = experiment.setup(), experiment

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
        waited = time.monotonic() - self._launched > _IMPATIENCE_SECONDS
        if self._due is not None and (waited or not self.starting):
            setup, self._due, self._launched = self._due, None, time.monotonic()
            self._runner.stop()
            self._runner = Runner(partial(Race.start, setup, self._entrants(setup), lenient=True))

    def _entrants(self, setup: Setup) -> list[Entrant]:
        return self.shelf.entrants(self.experiment.policies)
