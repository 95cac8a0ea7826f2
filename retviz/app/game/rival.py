"""The opponent outside the paper's problem, where no built-in policy gives a close round."""

from collections.abc import Iterator

from retviz.sim.policy.command import Command
from retviz.sim.policy.script import Scripted, chase
from retviz.sim.policy.shapes import Caption
from retviz.sim.policy.view import View
from retviz.world.presets import PLAY_PACE, PLAY_RIVAL_SECONDS
from retviz.world.scenario import Scenario

NAME = "rival"


class Rival(Scripted):
    """Chases the target it can reach soonest, but like a person takes a moment to choose it."""

    def __init__(self, scenario: Scenario, unit: float = 1.0) -> None:
        self._hesitation = PLAY_RIVAL_SECONDS * PLAY_PACE * unit

    def script(self, view: View) -> Iterator[Command]:
        while True:
            self._step = "choosing"
            yield view.wait(view.time + self._hesitation, wake_on_arrival=False)
            self._step = "chasing"
            for target in view.soonest(1).tolist():
                yield from chase(view, target)

    def overlay(self, view: View) -> list[Caption]:
        return [Caption(self._step)]
