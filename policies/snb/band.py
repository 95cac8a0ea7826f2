"""The two rules for SNB's band."""

import math
from typing import NamedTuple

import numpy as np

from retviz import InputError, Scenario

_BETA = 0.7120  # The tour-length constant of Theorem 3.11.


class BandRule(NamedTuple):
    g: float
    h: float
    n_cap: int | None


def tuned_band(scenario: Scenario, h: float | None = None) -> BandRule:
    """A band wide enough that a tour is mostly short hops, yet near the dense outer edge.

    The width 1.3 D/(λD)^¼ is a fit to the best widths in simulation, which hardly depend on v.
    A team's tours are shorter, so its band is wider, by the root of the number of vehicles.
    """
    disk = scenario.radius
    h = 0.95 * disk if h is None else h
    width = 1.3 * disk / (scenario.rate * disk) ** 0.25 * math.sqrt(scenario.vehicles)
    return BandRule(max(h / 10, h - width), h, None)


def paper_band(scenario: Scenario) -> BandRule:
    """The band with the largest n_cap under the paper's two constraints.

    The paper's own objective is degenerate (see docs/findings.md), and its constraints are not
    dimensionally consistent, so they are solved for D = 1 at rate λD and then scaled. With
    c = β√(πλ/2v) they read: c(b² − a²)√(1+v)/(1−v) ≤ (1−b)/v, and c(a + b)√(1−v)/(1+v) ≥ 1/v.
    """
    v, load = scenario.speed, scenario.rate * scenario.radius
    least_load = (1 + v) ** 2 / (2 * math.pi * _BETA**2 * v * (1 - v))
    if load <= least_load:
        raise InputError(
            f"The paper's constraints on the band of snb have no solution at v = {v:g} unless "
            f"the rate is above {least_load / scenario.radius:.4g}: raise it or use band=tuned."
        )
    c = _BETA * math.sqrt(math.pi * load / (2 * v))
    area_per_gap = (1 - v) / (v * c * math.sqrt(1 + v))
    least_sum = (1 + v) / (v * c * math.sqrt(1 - v))
    low, high = least_sum / 2, 1.0
    for _ in range(6):  # Each pass narrows a grid over b around its best point.
        b = np.linspace(low, high, 201)
        a = np.maximum(np.sqrt((b * b - area_per_gap * (1 - b)).clip(0)), least_sum - b)
        best = int(np.argmax(b**3 - a**3))
        low, high = b[max(best - 1, 0)], b[min(best + 1, 200)]
    g, h = float(a[best]), float(b[best])
    n_cap = max(1, int(load * (1 - v) / (3 * v) * (h**3 - g**3)))
    return BandRule(g * scenario.radius, h * scenario.radius, n_cap)
