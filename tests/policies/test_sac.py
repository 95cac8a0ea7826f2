import math

import pytest
from core_runs import Run, listed, standard_error

from policies.sac import StayAtCenter
from retviz import Scenario, bounds, simulate

SLOW = Scenario(1, 0.2)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(2, 0.1),
        Scenario(2, 0.5),
        Scenario(2, 0.55),
        Scenario(2, 0.999),
        Scenario(5, 0.6, 3),
        Scenario(0.5, 0.001),
        Scenario(2000, 0.3, 1e-3),
        Scenario(1e-3, 0.3, 1e3),
        Scenario(1e-3, 0.3),
    ],
    ids=str,
)
def test_the_capture_fraction_follows_the_exact_formula(scenario):
    result = simulate(scenario, "sac", duration=40_000 / scenario.rate, seed=2)
    exact = bounds(scenario).sac_exact
    assert standard_error(result) < 0.03 * exact
    assert result.capture_fraction == pytest.approx(exact, abs=4 * standard_error(result))


def test_it_goes_straight_back_after_a_capture():
    run = Run(SLOW, "sac", arrivals=listed((1, 0.4, 0)))
    assert run.captures == pytest.approx({0: 1.5})
    assert run.position(1.75) == pytest.approx((0.25, 0))
    assert run.position(3) == pytest.approx((0, 0))


def test_it_ignores_a_target_outside_the_capturable_set():
    run = Run(SLOW, "sac", arrivals=listed((1, 0.8001, 0)))
    assert run.captures == {}
    assert not run.legs[:, 3:5].any()


def test_a_target_that_appears_while_it_is_away_is_served_only_with_the_backlog():
    arrivals = listed((0, 0.4, 0), (0.5, 0.3, math.pi), (0.6, 0.1, 2))
    assert list(Run(SLOW, "sac", arrivals=arrivals).captures) == [0]
    oldest_first = Run(SLOW, "sac,backlog=true", arrivals=arrivals).captures
    assert oldest_first == pytest.approx({0: 0.5, 1: 1.5, 2: 2.475})


def test_it_starts_at_the_best_station():
    assert StayAtCenter(Scenario(2, 0.55, 2)).start == pytest.approx((2 * 0.773201, 0))


def test_theorem_4_1_is_claimed_only_where_it_is_proved():
    assert StayAtCenter(SLOW).guarantee() == pytest.approx(0.64 / 2.28)
    assert StayAtCenter(SLOW, backlog=True).guarantee() is None
    assert StayAtCenter(Scenario(1, 0.2, capture_radius=0.1)).guarantee() is None
