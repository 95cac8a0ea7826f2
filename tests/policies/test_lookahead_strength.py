"""How much the look-ahead policy catches on the paper's disk.

Where a test asks for a lead of three standard errors, a shorter run only makes it harder to pass.
"""

import math
from dataclasses import replace

import pytest
from core_runs import standard_error

from policies.lookahead import Lookahead
from retviz import Scenario, bounds, simulate

RIVALS = ["sac", "sw", "snb", "nearest", "nearest,replan=true"]


def with_tuning(scenario, **changes):
    class Altered(Lookahead):
        def tune(self, forecast, rate):
            return replace(super().tune(forecast, rate), **changes)

    return Altered(scenario)


def assert_clearly_better(first, second):
    error = math.hypot(standard_error(first), standard_error(second))
    assert first.capture_fraction - second.capture_fraction > 3 * error


@pytest.mark.parametrize(
    ("rate", "speed", "duration", "plain_beam", "documented"),
    [
        (2, 0.2, 6000, 0.75, 0.80),
        (10, 0.2, 1000, 0.51, 0.55),
        (10, 0.5, 1500, 0.61, 0.70),
        (100, 0.2, 150, 0.68, 0.71),
        (100, 0.5, 400, 0.67, 0.71),
        (1000, 0.2, 45, 0.75, 0.80),
        (1000, 0.5, 45, 0.78, 0.84),
        (10_000, 0.5, 45, 0.81, 0.89),
    ],
)
def test_it_reaches_its_share_of_the_upper_bound(rate, speed, duration, plain_beam, documented):
    scenario = Scenario(rate, speed)
    result = simulate(scenario, "lookahead", duration=duration, seed=21)
    bound = bounds(scenario).upper_bound
    assert result.capture_fraction > plain_beam * bound
    assert result.capture_fraction > documented * bound - 3 * standard_error(result)


@pytest.mark.parametrize(
    ("rate", "speed", "reach", "duration"),
    [
        (4, 0.35, 0, 2000),
        (30, 0.02, 0, 400),
        (30, 0.9, 0, 2000),
        (300, 0.7, 0, 60),
        (10, 0.3, 0.1, 600),
        (500, 0.5, 0.03, 45),
    ],
)
def test_it_beats_every_other_built_in(rate, speed, reach, duration):
    scenario = Scenario(rate, speed, capture_radius=reach)
    ours = simulate(scenario, "lookahead", duration=duration, seed=22)
    for rival in RIVALS:
        assert_clearly_better(ours, simulate(scenario, rival, duration=duration, seed=22))


@pytest.mark.parametrize("speed", [0.001, 0.3, 0.7, 0.999])
def test_under_a_vanishing_load_it_reaches_the_upper_bound(speed):
    scenario = Scenario(1e-3, speed)
    result = simulate(scenario, "lookahead", duration=1e7, dt=1, seed=23)
    bound = bounds(scenario).upper_bound
    error = math.sqrt(bound * (1 - bound) / result.arrived)
    assert result.capture_fraction == pytest.approx(bound, abs=4 * error)


def test_planning_again_on_arrivals_pays():
    scenario = Scenario(10, 0.5)
    alert, deaf = (
        simulate(scenario, policy, duration=1000, seed=24)
        for policy in (Lookahead(scenario), with_tuning(scenario, alert_range=0.0))
    )
    assert_clearly_better(alert, deaf)


def test_less_effort_catches_less():
    scenario = Scenario(1000, 0.5)
    usual, least = (
        simulate(scenario, spec, duration=40, seed=25)
        for spec in ("lookahead,effort=0.3", "lookahead,effort=1e-9")
    )
    assert_clearly_better(usual, least)
