"""How well placed a label is for what comes later.

Ranked by time alone, a beam drifts against the flow of targets, which meet it sooner that way, and
ends up where they are few.
"""

import math

import numpy as np

from policies.hindsight.targets import DUE, OPENS, VX, X
from policies.lookahead.forecast import Forecast, as_targets
from policies.lookahead.legs import Floats, Triple
from retviz import Scenario

Prospects = tuple[Floats, Triple]
"""A grid of the time that each place is ahead by, with its left, bottom and spacing."""

LEVEL: Prospects = np.zeros((2, 2)), (0.0, 0.0, 1.0)

_SAMPLED = 4096
# Below this λD a beam spreads over the whole region, and sees for itself where to be.
_HALF_WEIGHT_RATE = 400
# What it costs to go with the flow, as `Forecast.value` takes it.
_DRIFT = 1.2


def prospects_of(scenario: Scenario, targets: Floats) -> Prospects:
    """The look-ahead policy's value of a place, for these very targets."""
    unit, births = scenario.radius, targets[:, OPENS]
    sample = targets[:: len(targets) // _SAMPLED + 1]
    stays = sample[:, DUE] - sample[:, OPENS]
    forecast = Forecast(scenario, as_targets(scenario, sample[:, X:VX], sample[:, VX:OPENS], stays))
    rate = len(targets) / ((births[-1] - births[0]) / unit + forecast.stay)
    crowded, weight = forecast.paces(rate)[0], rate / (rate + _HALF_WEIGHT_RATE)
    blur = min(0.5 / math.sqrt(crowded), 1.0)
    grid = forecast.value(blur, _DRIFT) * weight * unit
    left, bottom, spacing = forecast.frame
    east, north = scenario.center
    return grid, (east + left * unit, north + bottom * unit, spacing * unit)
