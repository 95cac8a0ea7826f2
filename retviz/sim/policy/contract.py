"""What a policy must be."""

from collections.abc import Callable
from typing import Protocol

from numpy.typing import ArrayLike

from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.world.scenario import Scenario


class Policy(Protocol):
    """Any class with this method, built as `Class(scenario, **options)`.

    It may also have, each as an attribute or a method with no arguments, `start` (x, y) and
    `guarantee` (a proven least capture fraction); and `overlay(view)`, which lists shapes to draw.
    One that has `foresee(arrivals)` is told every arrival first, and may then set `optimal`.
    """

    def command(self, view: View) -> Command | ArrayLike:
        """Return a `Command`, or a velocity (vx, vy) to hold until the next tick."""


PolicyBuilder = Callable[[Scenario], Policy]
