"""Lets a policy be written top to bottom, as a generator of commands."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View

Script = Iterator[Command]


class Scripted(ABC):
    """A base for a policy that is written as one generator, `script`."""

    _view: View | None = None

    @abstractmethod
    def script(self, view: View) -> Script:
        """Yield commands for ever. After each, `view` shows the moment at which it ended."""

    def command(self, view: View) -> Command:
        if view is not self._view:  # Each run has a view of its own.
            self._view, self._running = view, self.script(view)
        return next(self._running)


def chase(view: View, target: int) -> Script:
    """Keep to one target, through any captures on the way, until it is caught or out of reach."""
    while view.intercept_time(target) < math.inf:
        yield view.intercept(target)


def complete(view: View, command: Command) -> Script:
    """Carry a command through to its end, whatever is captured on the way."""
    while command.until is not None and view.time < command.until:
        yield command
