"""How well placed a label is for what comes later.

Ranked by time alone, a beam drifts against the flow of targets, which meet it sooner that way, and
ends up where they are few. The constants were fitted to the captures of simulated runs.
"""

import math
from typing import NamedTuple

import numpy as np

from policies.hindsight.targets import DUE, OPENS, VX, X
from policies.lookahead.forecast import Forecast, as_targets
from policies.lookahead.legs import Floats, State, Triple, read
from retviz import Scenario, compiled


class Prospects(NamedTuple):
    grid: Floats
    """The time by which each place is ahead of others."""
    frame: Triple
    """The grid's left, bottom and spacing."""
    center: tuple[float, float]
    spin: float
    """The time gained for each unit of r² Δθ, counterclockwise about the centre."""


LEVEL = Prospects(np.zeros((2, 2)), (0.0, 0.0, 1.0), (0.0, 0.0), 0.0)

_SAMPLED = 4096
# What it costs to go with the flow, as `Forecast.value` takes it.
_DRIFT = 1.2


def prospects_of(scenario: Scenario, targets: Floats) -> Prospects:
    """The look-ahead policy's value of a place, for these very targets."""
    unit, births = scenario.radius, targets[:, OPENS]
    sample = targets[:: len(targets) // _SAMPLED + 1]
    stays = sample[:, DUE] - sample[:, OPENS]
    forecast = Forecast(scenario, as_targets(scenario, sample[:, X:VX], sample[:, VX:OPENS], stays))
    rate = len(targets) / ((births[-1] - births[0]) / unit + forecast.stay)
    blur = min(0.5 / math.sqrt(forecast.paces(rate)[0]), 1.0)
    # Under a light load a beam spreads over the whole region, and sees for itself where to be.
    weight = 0.7 * rate / (rate + 400)
    grid = forecast.value(blur, _DRIFT) * weight * unit
    left, bottom, spacing = forecast.frame
    east, north = scenario.center
    frame = east + left * unit, north + bottom * unit, spacing * unit
    # Slow targets do not refill the vehicle's trail, so it does better to go round and round.
    spin = 0.2 * rate / (rate + 30) / (1 + (5 / forecast.stay) ** 3) / unit
    return Prospects(grid, frame, (float(east), float(north)), spin)


@compiled
def gain(prospects: Prospects, start: State, end: State) -> float:
    """The time by which a leg leaves the vehicle better placed."""
    grid, frame, (east, north), spin = prospects
    rise = read(grid, frame, end[0], end[1])[0] - read(grid, frame, start[0], start[1])[0]
    swept = (start[0] - east) * (end[1] - north) - (start[1] - north) * (end[0] - east)
    return rise + spin * swept
