"""The best place to wait on the paper's disk, and what can be caught from it (§3.2). D = 1."""

import math
from functools import lru_cache

import numpy as np

from retviz.kernels.arrays import Floats


def capturable_chance(x: float, v: float) -> float:
    """ρ = (1/2π) ∫ r_c(θ)² dθ, from (x, 0)."""
    _, weights, reach = _capturable_set(x, v)
    return float(weights @ reach**2 / math.pi)


@lru_cache(maxsize=256)
def mean_intercept_time(x: float, v: float) -> float:
    """E[T given capturable], from (x, 0)."""
    angles, weights, reach = _capturable_set(x, v)
    cos = np.cos(angles)[:, None]
    # T has a corner at the vehicle, so each ray is split where it passes closest.
    corner = (x * cos).clip(0, reach[:, None])
    nodes, node_weights = gauss_rule(0.0, 1.0)
    total = 0.0
    for inner, outer in ((np.zeros_like(corner), corner), (corner, reach[:, None])):
        r = inner + (outer - inner) * nodes
        fleeing = v * (r - x * cos)
        gap = (r * r + x * x - 2 * r * x * cos).clip(0)
        time = (fleeing + np.sqrt(fleeing**2 + (1 - v * v) * gap)) / (1 - v * v)
        total += weights @ ((time * 2 * r * (outer - inner)) @ node_weights)
    return float(total / math.pi / capturable_chance(x, v))


@lru_cache(maxsize=256)
def unit_station(v: float) -> tuple[float, float]:
    """x* and ρ*."""
    if v <= 0.5:
        return 0.0, (1 - v) ** 2
    # ρ is flat at its peak, so bisecting its slope is far sharper than maximising ρ itself.
    low, high = 0.0, 1.0
    for _ in range(45):
        x = (low + high) / 2
        angles, weights, reach = _capturable_set(x, v)
        slope = weights @ (reach * (np.cos(angles) - x) / (1 - reach))
        low, high = (x, high) if slope > 0 else (low, x)
    return x, capturable_chance(x, v)


def _capturable_set(x: float, v: float) -> tuple[Floats, Floats, Floats]:
    """Quadrature angles and weights over the upper half of the set, and r_c at each."""
    widest = math.pi
    if v * (1 + x) > 1:  # Beyond this angle r_c is 0, and the corner would spoil the quadrature.
        widest = math.acos(max((1 + x * x - 1 / v**2) / (2 * x), -1.0))
    angles, weights = gauss_rule(0.0, widest)
    return angles, weights, 1 - v * np.hypot(np.cos(angles) - x, np.sin(angles))


def gauss_rule(low: float, high: float) -> tuple[Floats, Floats]:
    """Nodes and weights for integrating a smooth function from `low` to `high`."""
    nodes, weights = _legendre()
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2


@lru_cache(maxsize=1)
def _legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(128)
