"""An agent of the environment, as a policy."""

import inspect
import math
from collections.abc import Callable, Iterator
from typing import Any, cast

from retviz.errors import log
from retviz.gym.environment import RadialEscapeEnv
from retviz.gym.observing import Observation, Observer
from retviz.gym.stepping import CAPTURE_RADIUS, STEPS_PER_RADIUS, commands_of, standing, step_end
from retviz.sim.policy.command import Command
from retviz.sim.policy.contract import Policy
from retviz.sim.policy.numbering import UnfitError
from retviz.sim.policy.shapes import Caption
from retviz.sim.policy.view import View
from retviz.sim.vehicle import Vehicle
from retviz.world.options import OPTIONS, SCENARIO
from retviz.world.scenario import Scenario


def as_policy(act: Any, **keywords: Any) -> Callable[[Scenario], Policy]:
    """Make a policy of a function from observation to action, or of a model that has `predict`.

    The keywords are those that the agent's environment was made with. In that environment's
    scenario, and on the same seed, the policy captures exactly what the agent does there. The
    scenario is still the run's, and a notice says where it differs from the agent's.
    """
    if isinstance(act, type) or not (callable(act) or callable(getattr(act, "predict", None))):
        raise UnfitError(
            "An agent is a function from observation to action, or a model that has predict, not "
            f"{act!r}."
        )
    return TrainedAgent(act, {name: value for name, value in keywords.items() if value is not None})


class TrainedAgent:
    """Builds the policy for a run. It holds plain values, for a sweep to send to its workers."""

    def __init__(self, act: Any, keywords: dict[str, Any]) -> None:
        env = RadialEscapeEnv(**keywords)
        self.act, self._trained, self._targets = act, env._setup.scenario, env._targets
        self._stated = [o.name for o in SCENARIO if o.name in keywords or "preset" in keywords]
        self._step_time = env._setup.dt if "step_time" in keywords else None
        self._reach = self._trained.capture_radius if "capture_radius" in keywords else None
        self._velocities = env._velocities if "velocities" in keywords else None
        self._said: set[str] = set()
        name = getattr(act, "__name__", type(act).__name__)
        self.__name__ = name if name.isidentifier() else "agent"
        self.__module__ = "__main__"  # It runs the user's code, and is kept apart as theirs is.

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_said": set()}

    def __call__(self, scenario: Scenario) -> Policy:
        observer, radius = self._observer(scenario), scenario.radius
        reach = CAPTURE_RADIUS * radius if self._reach is None else self._reach
        for notice in self._notices(scenario, reach):
            if notice not in self._said:
                self._said.add(notice)
                log.warning(notice)
        is_starved = reach > 0 == scenario.capture_radius
        caption = f"needs a capture radius of {reach:g}" if is_starved else ""
        return _Agent(self.act, observer, self._step_time or radius / STEPS_PER_RADIUS, caption)

    def _observer(self, scenario: Scenario) -> Observer:
        """A model that states the size of its observations tells whether they hold velocities."""
        usual = not (scenario.is_radial and self._trained.is_radial)
        choices = [usual, not usual] if self._velocities is None else [self._velocities]
        observers = [Observer(scenario, self._targets, velocities=each) for each in choices]
        shape = getattr(getattr(self.act, "observation_space", None), "shape", None)
        for observer in observers:
            if shape in (None, (observer.size,)):
                return observer
        raise UnfitError(
            f"The agent {self.__name__} takes observations of shape {shape}, and this run's have "
            f"{observers[0].size} numbers: give as_policy the targets and velocities that it was "
            "trained with, and run as many vehicles."
        )

    def _notices(self, scenario: Scenario, reach: float) -> Iterator[str]:
        if not math.isclose(scenario.capture_radius, reach):
            yield (
                f"The agent {self.__name__} assumes a capture radius of {reach:g}, but this run's "
                f"is {scenario.capture_radius:g}. To score as in its environment, give "
                f"--capture-radius {reach:g}, or capture_radius={reach:g} in Python."
            )
        if differing := [
            OPTIONS[name].label
            for name in self._stated
            if name != "capture_radius" and getattr(self._trained, name) != getattr(scenario, name)
        ]:
            yield (
                f"This run differs from the environment of the agent {self.__name__} in its "
                f"{', '.join(differing)}. The keywords of as_policy do not change the run."
            )


class _Agent:
    """One vehicle's policy. Whichever of a team is asked first in a step acts for them all."""

    def __init__(self, act: Any, observer: Observer, step_time: float, caption: str) -> None:
        self._steps = _Steps(_Model(act) if hasattr(act, "predict") else act, observer, step_time)
        self._shapes = [Caption(caption)] if caption else []

    def command(self, view: View) -> Command:
        vehicle, steps = cast(Vehicle, view._viewpoint), view.board.setdefault(_Steps, self._steps)
        vehicle.steering.dt = steps.step_time  # At the edge it slides one chord a step.
        # A capture ends a command early, but the agent acts only when its step is over.
        if vehicle.time >= steps.until:
            steps.take(vehicle)
        return cast(Command, steps.commands[vehicle.number])

    def overlay(self, view: View) -> list[Caption]:
        return self._shapes


class _Steps:
    """The present step of one run."""

    def __init__(
        self, act: Callable[[Observation], Any], observer: Observer, step_time: float
    ) -> None:
        self._act, self._observer, self.step_time = act, observer, step_time
        self._number, self.until = 0, -math.inf
        self.commands: list[Command] = []

    def take(self, asked: Vehicle) -> None:
        setup, time, vehicles = asked.setup, asked.time, [asked, *asked.teammates]
        if time < setup.begin:
            self.until, self.commands = setup.begin, standing(len(vehicles), setup.begin)
            return
        for other in asked.teammates:
            if other.time < time:  # Another policy drives it, such as a player.
                other.move_to(time)
        action = self._act(self._observer.observe(vehicles))
        number = max(self._number + 1, math.floor((time - setup.begin) / self.step_time) + 1)
        until = step_end(setup, self.step_time, number)
        self.commands = commands_of(action, len(vehicles), until)
        self._number, self.until = number, until


class _Model:
    """Calls `predict`, which returns an action alone or, as in Stable-Baselines3, with a state."""

    def __init__(self, model: Any) -> None:
        self._predict = model.predict
        try:
            self._takes = set(inspect.signature(model.predict).parameters)
        except (TypeError, ValueError):  # Compiled code may have no signature.
            self._takes = set()
        self._options: dict[str, Any] = dict.fromkeys(self._takes & {"deterministic"}, True)

    def __call__(self, observation: Observation) -> Any:
        answer = self._predict(observation, **self._options)
        if not (isinstance(answer, tuple) and len(answer) == 2 and hasattr(answer[0], "__len__")):
            return answer
        if "state" in self._takes:
            self._options["state"] = answer[1]
        return answer[0]
