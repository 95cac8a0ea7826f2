"""The table of every target of a run, and where the vehicle can meet one."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from policies.lookahead.legs import Floats, Line, State, meet, touch
from retviz import Scenario, compiled

Ints = NDArray[np.int64]

X, Y, VX, VY, OPENS, DUE = range(6)
"""A row is a target that can be caught from OPENS to DUE. X and Y are its place at OPENS."""

# A touch is planned this far inside a target's circle, so that rounding cannot miss it.
_GRAZE = 1 - 1e-6


class Lengths(NamedTuple):
    reach: float
    """The capture radius."""
    slack: float
    """A miss that is only rounding, and well within what the engine counts as a hit."""
    crossing: float
    """No trip is longer."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Lengths":
        slack = 1e-10 * max(scenario.radius, *map(abs, scenario.center))
        return cls(scenario.capture_radius * _GRAZE, slack, 2.0 * scenario.radius)


def tabulate(arrivals: Mapping[str, Floats], duration: float) -> Floats:
    """The targets in order of birth, cut to the time of the run."""
    birth, vx, vy = arrivals["birth"], arrivals["vx"], arrivals["vy"]
    opens, due = np.maximum(birth, 0.0), np.minimum(arrivals["deadline"], duration)
    x, y = arrivals["x"] + vx * (opens - birth), arrivals["y"] + vy * (opens - birth)
    return np.column_stack([x, y, vx, vy, opens, due])


@compiled
def can_reach(start: State, targets: Floats, k: int, time: float, lengths: Lengths) -> bool:
    """Whether the vehicle can touch a target at `time`. If it can earlier, it can then too."""
    age = time - targets[k, OPENS]
    dx = targets[k, X] + targets[k, VX] * age - start[0]
    dy = targets[k, Y] + targets[k, VY] * age - start[1]
    room = time - start[2] + lengths.reach + lengths.slack + 1e-15 * time
    return (dx * dx + dy * dy <= room * room) & (time >= start[2])


@compiled
def _line(targets: Floats, k: int, time: float) -> Line:
    """A target's line on a clock that starts at `time`, which keeps a late run's digits."""
    age, vx, vy = time - targets[k, OPENS], targets[k, VX], targets[k, VY]
    return targets[k, X] + vx * age, targets[k, Y] + vy * age, vx, vy


@compiled
def first_touch(start: State, targets: Floats, k: int, reach: float) -> State:
    """The earliest capture of a target, or where the vehicle would have to be at its deadline."""
    x, y, delay = meet((start[0], start[1], 0.0), _line(targets, k, start[2]), reach)
    time = start[2] + delay
    if not targets[k, OPENS] <= time <= targets[k, DUE]:
        time = targets[k, OPENS] if time < targets[k, OPENS] else targets[k, DUE]
        x, y, _, _ = _line(targets, k, time)
        x, y = _toward(x, y, start, reach)
    return x, y, time


@compiled
def passing_touch(start: State, targets: Floats, k: int, onward: State, reach: float) -> State:
    """A capture that suits the way from `start` to `onward`. Its time is infinite if none does."""
    opens, now = targets[k, OPENS], start[2]
    x, y = _toward(targets[k, X], targets[k, Y], onward, reach)
    if now + math.sqrt((x - start[0]) ** 2 + (y - start[1]) ** 2) <= opens:
        return x, y, opens  # There is time to wait on the far side of its birthplace.
    ahead = onward[0], onward[1], onward[2] - now
    x, y, delay = touch((start[0], start[1], 0.0), _line(targets, k, now), ahead, reach)
    return x, y, now + delay if opens <= now + delay <= targets[k, DUE] else math.inf


@compiled
def _toward(x: float, y: float, goal: State, most: float) -> tuple[float, float]:
    dx, dy = goal[0] - x, goal[1] - y
    distance = math.sqrt(dx * dx + dy * dy)
    share = most / distance if distance > most else 1.0
    return x + dx * share, y + dy * share
