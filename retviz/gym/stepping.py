"""What an action does and how long it holds, in the environment and as a policy alike."""

import math
import reprlib
from typing import Any

import numpy as np

from retviz.errors import InputError
from retviz.sim.policy.command import Command
from retviz.sim.setup import Setup

CAPTURE_RADIUS = 0.03
"""The default, in units of D."""
STEPS_PER_RADIUS = 20


def step_end(setup: Setup, step_time: float, step: int) -> float:
    """Steps count from 1, and from when the data begin."""
    elapsed = step * step_time
    is_last = math.isclose(elapsed, setup.duration - setup.begin)
    return setup.duration if is_last else setup.begin + elapsed


def commands_of(action: Any, vehicles: int, until: float) -> list[Command]:
    """One for each vehicle. The pairs may follow one another, or be the rows of a table."""
    try:
        array = np.asarray(action, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape == (2,) and vehicles == 1:
        vx, vy = array.tolist()
        if math.isfinite(vx) and math.isfinite(vy):
            return [Command((vx, vy), until)]
    elif array.shape in ((2 * vehicles,), (vehicles, 2)) and np.isfinite(array).all():
        return [Command((vx, vy), until) for vx, vy in array.reshape(-1, 2).tolist()]
    each = f" for each of the {vehicles} vehicles" if vehicles > 1 else ""
    given = reprlib.repr(action.tolist() if isinstance(action, np.ndarray) else action)
    raise InputError(f"An action is two finite numbers (vx, vy){each}, not {given}.")


def standing(vehicles: int, until: float) -> list[Command]:
    return [Command((0.0, 0.0), until)] * vehicles
