"""What a plan is worth and how hard to search, from a forecast and a rate, in units of D.

The constants were fitted to simulated capture fractions. docs/lookahead.md has the method.
"""

import math
from dataclasses import dataclass

from policies.lookahead.forecast import Forecast
from policies.lookahead.legs import Floats
from policies.lookahead.search import Prices


@dataclass(frozen=True)
class Tuning:
    prices: Prices
    value: Floats
    """What it is worth to be at each cell of the forecast's grid, in captures."""
    summits: Floats
    """Where to move to from each cell, or NaN to stay."""
    station: tuple[float, float]
    width: int
    depth: int
    candidates: int
    stride: int
    """How many captures of a plan to make before planning again."""
    alert_range: float
    """An arrival that can be caught within this time calls for a new plan."""
    keeps_incumbent: bool = True
    """Whether each search starts from what is left of the last plan."""
    bends: bool = True
    """Whether each touch is chosen with the next target in mind."""


def tune(forecast: Forecast, rate: float, effort: float = 1.0) -> Tuning:
    pace = float(f"{forecast.pace(rate):.6g}")  # Rounded, so that it is the same for any D.
    busy = rate / (rate + 15)
    horizon = 0.7 + 0.7 / (1 + (pace / 30) ** 2) + 2.5 / pace
    toll = 1.2 * (0.3 + 0.65 * rate / (rate + 40))
    depth = min(14 + int(pace / 3), 48)
    prices = Prices(
        horizon=horizon,
        toll=pace * horizon * toll,
        refund=pace * horizon * (toll - 0.15 * (1 - busy)),
        patience=0.8,
        leisure=0.6 * (rate * forecast.stay / pace + 2),
        sweep=0.0,
        span=depth / pace,
    )
    blur = (0.6 + 0.5 * (1 - busy)) / math.sqrt(pace)
    return Tuning(
        prices=prices,
        value=forecast.value(min(blur, 1)) * pace * (0.3 + 0.7 * busy),
        summits=forecast.summits(min(blur, 1)),
        station=forecast.station(rate),
        width=math.ceil(effort * max(min(3 * pace, 100), 16)),
        depth=depth,
        candidates=8 * depth,
        stride=min(1 + int(pace / 50), 8),
        # Waking for each arrival is too dear once there are scores of them to a capture.
        alert_range=(6 - 3 * rate / (rate + 1000)) / pace if rate < 70 * pace else 0.0,
    )
