"""What a policy is given and what it answers."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from retviz.sim.view import View


class Command(NamedTuple):
    """A velocity, and how long it holds. A capture always ends it early."""

    velocity: Sequence[float]
    until: float | None = None
    """The simulated time at which to ask again. None, or a time now past, means the next tick."""
    wake_on_arrival: bool = False
    """Whether a new target also ends it early."""
    aim: tuple[float, float] | None = None
    """An intercept point to draw. It has no effect on the motion."""


AWAIT_ARRIVAL = Command((0.0, 0.0), math.inf, True)
"""By far the commonest command, so it is built and checked only once."""


class Policy(Protocol):
    """Any class with this method, built as `Class(scenario, **options)`.

    It may also have, each as an attribute or a method with no arguments, `start` (x, y) and
    `guarantee` (a proven least capture fraction); and `overlay(view)`, which lists shapes to draw.
    """

    def command(self, view: "View") -> Command | ArrayLike:
        """Return a `Command`, or a velocity (vx, vy) to hold until the next tick."""
