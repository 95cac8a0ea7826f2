import math

import pytest
from core_runs import Run, listed, standard_error

from retviz import Scenario, best_station, simulate


def test_soonest_is_by_intercept_time_and_not_by_distance():
    """After the first capture, the closer target flees and the farther one approaches."""
    arrivals = listed((0, 0.25, 0), (0.5, 0.65, 0.02), (0.5, 0.2, 0.02))
    assert list(Run(Scenario(1, 0.5), "nearest", arrivals=arrivals).captures)[:2] == [0, 2]


def test_it_keeps_to_its_target_when_a_closer_one_appears():
    arrivals = listed((0, 0.6, 0), (0.05, 0.05, math.pi / 2))
    assert list(Run(Scenario(1, 0.2), "nearest", arrivals=arrivals).captures) == [0, 1]


def test_with_replan_it_turns_to_a_closer_target_and_then_back():
    arrivals = listed((0, 0.3, 0), (0.05, 0.05, math.pi / 2))
    captures = Run(Scenario(1, 0.2), "nearest,replan=true", arrivals=arrivals).captures
    assert list(captures) == [1, 0]


def test_replanning_lifts_the_capture_fraction_by_a_tenth():
    for policy, expected in [("nearest", 0.205), ("nearest,replan=true", 0.227)]:
        result = simulate(Scenario(10, 0.3), policy, duration=4000)
        assert result.capture_fraction == pytest.approx(expected, abs=3 * standard_error(result))


def test_with_nothing_to_catch_it_moves_radially_to_the_station():
    scenario = Scenario(1, 0.7)
    run = Run(scenario, "nearest", arrivals=listed((0, 0.5, 0.3)), duration=5)
    station, _ = best_station(scenario)
    assert run.position(5) == pytest.approx((station * math.cos(0.3), station * math.sin(0.3)))
