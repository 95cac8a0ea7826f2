"""One run of the engine, driven an action at a time."""

from array import array
from functools import partial
from typing import Any

import numpy as np

from retviz.gym.stepping import commands_of, standing, step_end
from retviz.sim.engine import Engine
from retviz.sim.history.cap import trim
from retviz.sim.history.trace import Trace
from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.sim.setup import Setup
from retviz.world.scenario import Scenario


class Episode:
    """It traces the latest `kept_time`. With 0 it keeps only the actions, and is quicker."""

    def __init__(self, setup: Setup, kept_time: float) -> None:
        self.trace = Trace(setup, "agent") if kept_time else None
        self._kept_time, self._vehicles = kept_time, setup.scenario.vehicles
        self._commands: list[Command] = []
        self._steps, self._actions = 0, array("d")
        self.engine = Engine(setup, "agent", partial(_Obedient, self._commands), trace=self.trace)
        if setup.begin:  # The agent is not kept waiting for a log that starts late.
            self._move(standing(self._vehicles, setup.begin), setup.begin)

    def step(self, action: Any) -> None:
        setup = self.engine.setup
        end = step_end(setup, setup.dt, self._steps + 1)
        commands = commands_of(action, self._vehicles, end)
        self._steps += 1
        self._move(commands, end)
        if self.trace is None:
            for command in commands:
                self._actions.extend(command.velocity)

    def repeated(self, kept_time: float) -> "Episode":
        """The same episode up to the same step, for one that kept no trace and now needs it."""
        twin = Episode(self.engine.setup, kept_time)
        for action in np.reshape(self._actions, (-1, 2 * self._vehicles)):
            twin.step(action)
        return twin

    def _move(self, commands: list[Command], end: float) -> None:
        self._commands[:] = commands
        if (trace := self.trace) is None:
            self.engine.advance(end)
        else:
            self.engine.advance(end, partial(trim, [trace], end))
            trace.forget_before(self.engine.time - self._kept_time)


class _Obedient:
    def __init__(self, commands: list[Command], scenario: Scenario) -> None:
        self._commands = commands

    def command(self, view: View) -> Command:
        return self._commands[view.vehicle]
