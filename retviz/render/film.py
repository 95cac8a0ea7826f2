"""A stretch of a race as a stream of video frames."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.dissolve import looped
from retviz.render.field.detail import past_shown
from retviz.render.frame.steps import past_read
from retviz.render.look import Look
from retviz.render.scene import Scene
from retviz.render.timeline import Timeline
from retviz.sim.race import Race
from retviz.world.scenario import Scenario

_SAMPLED_FRAMES = 8
_SAMPLED_SPAN = 80
_WINDING_STEPS = 200
_MOST_KEPT_FOR_CAPTIONS = 500_000
"""Arrivals. Steadier captions are not worth more memory than this."""


def past_needed(scenario: Scenario, playback: float) -> float:
    """How far back a picture looks."""
    read = min(past_read(scenario, playback), _MOST_KEPT_FOR_CAPTIONS / scenario.rate)
    return max(past_shown(scenario), read)


@dataclass(frozen=True)
class Film:
    """Frame k is `k × step` into the timeline. The race is run as needed and forgotten behind."""

    race: Race
    look: Look
    scene: Scene[PixelCanvas]
    timeline: Timeline
    step: float
    count: int
    overlap: int = 0
    """Frames before the first, into which the clip's end dissolves so that it loops."""

    def wind(self, progress: Callable[[float], None]) -> None:
        """Run up to the first frame, reporting the share done."""
        goal = self._time(-self.overlap)
        since = min(self.race.setup.begin, goal)
        for done in np.linspace(0, 1, _WINDING_STEPS).tolist():
            self._reach(goal - (1 - done) * (goal - since))
            progress(done)

    def samples(self) -> Iterator[NDArray[np.uint8]]:
        """A few early frames, for choosing a palette. Later ones would need the whole run kept."""
        for frame in np.linspace(0, min(self.count - 1, _SAMPLED_SPAN), _SAMPLED_FRAMES).tolist():
            time = self.timeline.time(frame * self.step)
            while self.race.step_toward(time):  # Unlike `advance`, this forgets nothing.
                pass
            yield self._draw(min(time, self.race.reach))

    def frames(self, progress: Callable[[float], None]) -> Iterator[NDArray[np.uint8]]:
        def drawn() -> Iterator[NDArray[np.uint8]]:
            for frame in range(-self.overlap, self.count):
                self._reach(time := self._time(frame))
                yield self._draw(time)

        for done, frame in enumerate(looped(drawn(), self.count, self.overlap), 1):
            yield frame
            progress(done / self.count)

    def _time(self, frame: int) -> float:
        return max(self.timeline.time(frame * self.step), self.race.earliest)

    def _reach(self, time: float) -> None:
        self.race.advance(time)
        kept = past_needed(self.race.setup.scenario, self.look.playback)
        self.race.forget_before(min(time, self.race.finish) - kept)

    def _draw(self, time: float) -> NDArray[np.uint8]:
        return self.scene.draw(self.race.traces, min(time, self.race.finish), self.look).frame()
