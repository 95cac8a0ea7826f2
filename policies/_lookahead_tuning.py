"""What a plan is worth and how hard to search, as functions of the scenario. Worked for D = 1."""

import math
from dataclasses import dataclass

import numpy as np

from policies._lookahead_search import Floats
from retviz import Scenario

_RADII = np.sqrt(np.linspace(0, 1, 257))


@dataclass(frozen=True)
class Tuning:
    prices: Floats
    horizon: float
    station: float
    width: int
    depth: int
    candidates: int
    alert_range: float


def tune(scenario: Scenario) -> Tuning:
    load, v = scenario.rate * scenario.radius, scenario.speed
    reach = scenario.capture_radius / scenario.radius
    chance = _capturable_chance(v, reach)
    bound = min(chance.max(), math.sqrt(2 / (math.pi * v * load)) + 0.35 * reach / v)
    pace = load * bound
    busy = load / (load + 20)
    exposure = pace * (
        0.35 * (1 - busy) * (1 - chance / chance.max()) + busy * (0.3 + v) * (_RADII - 0.97) ** 2
    )
    exposure -= exposure.min()
    horizon = 1.3 + 2.5 / pace
    toll = horizon * pace * 0.15 + 0.5 * exposure
    return Tuning(
        prices=np.array([_RADII**0.4, toll, exposure]),
        horizon=horizon,
        station=float(_RADII[exposure.argmin()]),
        width=40,
        depth=20,
        candidates=150,
        alert_range=4 / pace if bound > 0.025 else 0.0,
    )


def _capturable_chance(v: float, reach: float) -> Floats:
    """ρ at each of `_RADII`: the chance that a new target can be caught from there."""
    r, angles = _RADII[:, None], (np.arange(64) + 0.5) * math.pi / 64
    to_exit = np.hypot(np.cos(angles) - r, np.sin(angles))
    return ((1 - v * (to_exit - reach).clip(0)).clip(0) ** 2).mean(axis=1)
