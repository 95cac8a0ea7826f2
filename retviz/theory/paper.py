"""The formulas that belong to the paper's disk alone, and where each is known to fail."""

import math

import numpy as np

from retviz.theory.disk import gauss_rule
from retviz.world.scenario import Scenario

BETA = 0.7120
"""The constant in the length of a shortest tour through many random points (Theorem 3.11)."""

SW_THEOREM_CHECKED_LOAD = 1e4
"""Theorem 4.4 holds in simulation up to this λD, and fails by ten times it."""


def formulas(scenario: Scenario, rho_star: float) -> dict[str, float]:
    """Each value by its field in `Bounds`: the paper's as printed, and our proven bound."""
    v, radius = scenario.speed, scenario.radius
    load = scenario.rate * radius
    travel = math.sqrt(2 / (math.pi * v * load))
    p = 1.0 if radius > 1 else 5 * math.sqrt(radius) / 6
    return {
        "travel_bound": travel,
        "proven_upper_bound": min(rho_star, math.e / (2 * math.sqrt(v * load))),
        "sac_bound": rho_star / (2 * rho_star * load + 1),
        "sw_lemma_bound": _sw_lemma_bound(load, v),
        "sw_theorem_bound": sw_alpha(v) * travel,
        "snb_theorem_bound": 2 * p / (7 * BETA) * travel,
    }


def caveats(scenario: Scenario) -> dict[str, str]:
    """Why some of `formulas` are no guarantee, for a capture radius of 0."""
    reasons = {
        "travel_bound": "known not to hold: lookahead exceeds it at very high rates and speeds",
        "upper_bound": "no guarantee where the travel bound is the smaller",
        "sw_lemma_bound": "known not to hold: SW falls below it in simulation",
        "snb_theorem_bound": "no guarantee: a limit as λ → ∞, and more than its proof reaches",
    }
    load, least = scenario.rate * scenario.radius, sw_theorem_least_load(scenario.speed)
    if least == math.inf:
        reasons["sw_theorem_bound"] = "does not apply: it needs v > 0.177"
    elif load <= least:
        reasons["sw_theorem_bound"] = f"does not apply: it needs λ > {least / scenario.radius:.4g}"
    elif load > SW_THEOREM_CHECKED_LOAD:
        reasons["sw_theorem_bound"] = (
            "known not to hold at very high rates, so not trusted above λD = 10,000"
        )
    return reasons


def sw_alpha(v: float) -> float:
    """α(v) of Theorem 4.4; SW's factor of optimality is 1/α."""
    slack = 1 - v * v
    return math.sqrt(v / (math.sqrt(v / slack**1.5) + 10 / 3 * math.sqrt(slack) / v)) / math.pi**2


def sw_theorem_least_load(v: float) -> float:
    """The λD above which Theorem 4.4 applies; infinite for v ≤ 1/(4√2), where it never does."""
    return 7 * math.pi * v / (1 - v * v) ** 1.5 if v > 1 / (4 * math.sqrt(2)) else math.inf


def _sw_lemma_bound(load: float, v: float) -> float:
    slack = 1 - v * v
    k = load * slack**1.5 / (72 * math.pi * v)
    wait = max(0.0, math.sqrt(slack) * (1 / (4 * v) - math.sqrt(2)))
    (plain_8, sine_8), (plain_12, _), (plain_20, sine_20) = (
        _bessel_struve_gaps(multiple * k) for multiple in (8, 12, 20)
    )
    eta_1, eta_2 = sine_8 - sine_20, plain_8 - plain_20
    eta_3 = 1 - math.pi / 2 * (plain_12 - plain_20)
    return 1 / (load * (wait + math.pi / 4 * (3 * eta_1 + eta_2)) + 8 / slack * eta_3)


def _bessel_struve_gaps(z: float) -> tuple[float, float]:
    """I₀(z) − L₀(z) and L₋₁(z) − I₁(z), as integrals, since the differences cancel for large z."""
    # The integrand is a spike of width 1/z, and below e⁻⁴⁰ past this angle.
    angles, weights = gauss_rule(0.0, math.asin(min(40 / z, 1.0)))
    sines = np.sin(angles)
    terms = 2 / math.pi * weights * np.exp(-z * sines)
    return float(terms.sum()), float(terms @ sines)
