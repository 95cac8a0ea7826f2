"""What a policy answers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

NO_TARGET = -1
"""In place of an id."""
UNNAMED = -2
"""In place of the target of a velocity that is no `Bearing`, which may yet be a copy of one."""


class Command(NamedTuple):
    """A velocity, and how long it holds. A capture always ends it early."""

    velocity: Sequence[float]
    until: float | None = None
    """The simulated time at which to ask again. None, or a time now past, means the next tick."""
    wake_on_arrival: bool = False
    """Whether a new target also ends it early."""
    aim: tuple[float, float] | None = None
    """An intercept point to draw. It has no effect on the motion."""


class Bearing(tuple[float, float]):
    """A velocity that knows whom it chases, so a command stays a chase however it is passed on."""

    target: int = NO_TARGET
    """There is none on the way to a point."""


AWAIT_ARRIVAL = Command((0.0, 0.0), math.inf, True)
"""By far the commonest command, so it is built and checked only once."""
