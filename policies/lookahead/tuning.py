"""What a plan is worth and how hard to search, as functions of the scenario. Worked for D = 1.

The constants were fitted to simulated capture fractions. docs/lookahead.md has the method.
"""

import math
from dataclasses import dataclass

import numpy as np

from policies.lookahead.search import Prices
from retviz import Scenario


@dataclass(frozen=True)
class Tuning:
    prices: Prices
    station: float
    """The radius at which to wait."""
    width: int
    depth: int
    candidates: int
    stride: int
    """How many captures of a plan to make before planning again."""
    alert_range: float
    """An arrival that can be caught within this time calls for a new plan."""
    keeps_incumbent: bool = True
    """Whether each search starts from what is left of the last plan."""


def tune(scenario: Scenario, effort: float = 1.0) -> Tuning:
    load, v = scenario.rate * scenario.radius, scenario.speed
    reach = scenario.capture_radius / scenario.radius
    station, chance = _station(load, v, reach)
    # Roughly the most captures in unit time: by chasing and sweeping, or by what can be reached.
    crowded = math.sqrt(2 * load / (math.pi * v)) + reach * load / (math.pi * v)
    pace = 1 / math.hypot(1 / crowded, 1 / (load * chance))

    busy, heavy = load / (load + 15), load / (load + 1000)
    # Slow targets outlast a lap of the disk, so what is left behind can be caught next time.
    slow = 1 / (1 + (v / 0.05) ** 3)
    horizon = 0.7 + 0.7 * (1 - slow) / (1 + (pace / 30) ** 2) + 2.5 / pace
    patience = 0.8 + 1.6 * v * busy * (1 - heavy)
    patience += max(0.55 * heavy, slow * (0.15 + 0.4 * v / (v + 0.001)))
    toll = 0.3 + 0.65 * load / (load + 40)
    prices = Prices(
        horizon=horizon,
        patience=patience,
        margin=1 / (0.5 + 0.28 / (v * math.sqrt(load))),
        sweep=pace * 0.16 * slow * load / (load + 3),
        toll=pace * horizon * toll,
        refund=pace * horizon * (toll - 0.15 * (1 - busy)),
        exposure=pace * (0.08 + v + 3.1 * math.sqrt(v) * load / (load + 400)),
        home=v + (1.03 - reach - v) * busy,
        escape=pace * 0.1 * max(busy, slow),
    )
    # Width pays most in a dense field. It is cut where captures come too fast to afford it, and
    # for slow targets, whose runs are long.
    width = max(min(5 * pace, 400, 50_000 / pace) * (1 - 0.85 * slow), 12)
    depth = min(14 + int(pace / 3), 48)
    return Tuning(
        prices=prices,
        # Under heavy load it never waits, and this is where it starts.
        station=station + max(0.9 - reach - station, 0) * load**2 / (load**2 + 200**2),
        width=math.ceil(effort * width),
        depth=depth,
        candidates=10 * depth,
        # Fast targets are replaced sooner, so a plan goes stale sooner.
        stride=min(1 + int(pace * (1 - v) ** 2 / 13), 8),
        # Waking for each arrival is too dear once there are scores of them to a capture.
        alert_range=(8 - 5 * heavy) / pace if load < 70 * pace else 0.0,
    )


def _station(load: float, v: float, reach: float) -> tuple[float, float]:
    """The radius at which to wait, and the greatest chance ρ that a new target is capturable.

    The radius maximises ρ/(1 + λρT), the share that a vehicle serves if each capture keeps it
    busy for the mean intercept time T. As λ falls, that becomes the paper's x*.
    """
    x = np.linspace(0, 1, 201)[:, None, None]
    cos = np.cos((np.arange(48) + 0.5) * math.pi / 48)[:, None]
    to_exit = np.sqrt(1 + x * x - 2 * x * cos)
    farthest = (1 - v * (to_exit - reach).clip(0)).clip(0)
    r = farthest * np.sqrt((np.arange(6) + 0.5) / 6)  # Rings of equal area.
    gap = (r * r + x * x - 2 * r * x * cos - reach**2).clip(0)
    fleeing = v * (r - x * cos) - reach
    delay = np.where(gap > 0, fleeing + np.sqrt(fleeing**2 + (1 - v * v) * gap), 0) / (1 - v * v)
    chance = (farthest**2).mean(axis=(1, 2))
    served = chance / (1 + load * (farthest**2 * delay).mean(axis=(1, 2)))
    return float(x.flat[served.argmax()]), float(chance.max())
