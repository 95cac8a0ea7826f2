"""What a plan is worth and how hard to search, from a forecast and a rate, in units of D.

The constants were fitted to simulated capture fractions. docs/lookahead.md has the method.
"""

import math
from dataclasses import dataclass, replace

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
    # Rounded, so that they are the same for any D.
    crowded, supply = (float(f"{limit:.6g}") for limit in forecast.paces(rate))
    pace = 1 / math.hypot(1 / crowded, 1 / supply)
    # Slow targets outlast a lap of the region, so what is left behind can be caught next time.
    slow = 1 / (1 + (6.7 / forecast.stay) ** 3)
    busy, dense, heavy = (rate / (rate + half) for half in (15, 80, 1000))
    # The longer that targets stay, the further ahead the present ones tell what will happen.
    horizon = 0.6 + (0.4 + 0.9 * min(forecast.stay, 3)) / (1 + (pace / 12) ** 2) + 2.5 / pace
    toll = 0.4 + 0.7 * rate / (rate + 40) - 0.15 * heavy
    depth = min(14 + int(pace / 3), 40)
    prices = Prices(
        horizon=horizon,
        toll=pace * horizon * toll,
        refund=pace * horizon * (toll - 0.15 * (1 - dense)),
        patience=0.6 + 0.2 * busy + 0.2 * slow,
        long_stay=0.9 * (rate * forecast.stay / crowded + 2),
        circling=pace * 0.16 * slow * rate / (rate + 3),
        span=depth / pace,
    )
    blur = min((0.5 + 0.7 * (1 - dense)) / math.sqrt(pace), 1.0)
    return Tuning(
        prices=prices,
        value=forecast.value(blur, 0.95 * dense) * pace * (0.4 + 0.6 * dense**2),
        summits=forecast.summits(blur),
        station=forecast.station(rate),
        width=math.ceil(effort * max(min(3 * pace, 130, 60_000 / pace) * (1 - 0.6 * slow), 32)),
        depth=depth,
        candidates=7 * depth,
        # Short-lived targets are replaced sooner, so a plan goes stale sooner.
        stride=min(1 + int(pace * min(forecast.stay, 1) / 100), 8),
        # Waking for each arrival is too dear once there are scores of them to a capture.
        alert_range=(6 - 3 * heavy) / pace * (1 + (12 / pace) ** 2) if rate < 70 * pace else 0.0,
    )


def tune_for_a_team(forecast: Forecast, rate: float, effort: float = 1.0) -> Tuning:
    """For one vehicle's sector and rate. It keeps nearer home, and may leave targets to others."""
    alone = tune(forecast, rate, effort)
    toll, refund = alone.prices.toll, alone.prices.refund
    prices = alone.prices._replace(refund=toll - 1.4 * (toll - refund), circling=0.0, least=0.0)
    station = forecast.station(rate / 2)
    return replace(alone, prices=prices, value=1.6 * alone.value, station=station)
