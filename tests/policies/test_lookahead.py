import math

import numpy as np
import pytest
from core_runs import DATA, Run, listed, view_of

from policies.lookahead import Lookahead
from retviz import Arrivals, InputError, Scenario, best_station, read_arrivals, simulate


def scatter(seed, count, duration=0.0):
    """Arrivals spread evenly over the disk and over a span of time."""
    time, area, turn = np.random.default_rng(seed).random((3, count))
    return Arrivals(time * duration, np.sqrt(area), turn * math.tau)


def test_it_takes_an_urgent_target_before_a_nearer_one():
    scenario, arrivals = Scenario(1, 0.2), listed((0, 0.1, math.pi), (0, 0.78, 0))
    assert list(Run(scenario, "nearest", arrivals=arrivals).captures) == [0]
    assert list(Run(scenario, "lookahead", arrivals=arrivals).captures) == [1, 0]


def test_it_breaks_off_a_chase_for_a_target_that_appears_close_by():
    arrivals = listed((0, 0.6, 0), (0.05, 0.05, math.pi / 2))
    assert list(Run(Scenario(1, 0.2), "lookahead", arrivals=arrivals).captures) == [1, 0]


def test_it_catches_a_target_exactly_on_the_boundary():
    arrivals = listed((0, 0.8 + 1e-11, 0), (0, 0.8 + 1e-11, 2))
    assert simulate(Scenario(1, 0.2), "lookahead", arrivals=arrivals).captured == 1


def test_it_catches_coincident_targets_and_one_at_the_centre():
    arrivals = listed((0, 0.3, 1), *[(0.1, 0.5, 1)] * 40, (0.2, 0, 2))
    assert simulate(Scenario(1, 0.1), "lookahead", arrivals=arrivals).captured == 42


@pytest.mark.parametrize("speed", [0.2, 0.55, 0.9])
def test_under_a_vanishing_load_it_waits_at_the_best_station(speed):
    scenario = Scenario(1e-6, speed, radius=3)
    run = Run(scenario, "lookahead", arrivals=listed((20, 0, 0)), duration=10)
    assert run.position(10) == pytest.approx((best_station(scenario)[0], 0), abs=0.01)


def test_with_nothing_to_catch_it_moves_radially_to_its_station():
    scenario = Scenario(1, 0.7)
    run = Run(scenario, "lookahead", arrivals=listed((0, 0.5, 0.3)), duration=5)
    station = math.hypot(*run.position(5))
    assert station == pytest.approx(best_station(scenario)[0], abs=0.05)
    assert run.position(5) == pytest.approx((station * math.cos(0.3), station * math.sin(0.3)))


def test_what_it_does_cannot_depend_on_later_arrivals():
    scenario, both = Scenario(60, 0.3), scatter(0, 600, duration=10)
    angles = np.where(both.time > 5, both.theta + 1, both.theta)
    first, second = (
        Run(scenario, "lookahead", arrivals=arrivals).legs
        for arrivals in (both, Arrivals(both.time, both.r, angles))
    )
    assert np.array_equal(first[first[:, 0] <= 5], second[second[:, 0] <= 5], equal_nan=True)
    assert not np.array_equal(first, second, equal_nan=True)


def test_one_instance_repeats_itself_exactly():
    scenario = Scenario(200, 0.3)
    policy = Lookahead(scenario)
    first, second = (Run(scenario, policy, duration=6, seed=2).outcomes for _ in range(2))
    assert np.array_equal(first, second)


@pytest.mark.parametrize(("rate", "reach"), [(3, 0), (300, 0), (300, 0.03)])
def test_the_tick_length_changes_nothing(rate, reach):
    scenario = Scenario(rate, 0.3, capture_radius=reach)
    fine, coarse = (
        Run(scenario, "lookahead", duration=1500 / rate, dt=dt).outcomes for dt in (0.001, 0.7)
    )
    assert np.array_equal(fine, coarse)


@pytest.mark.parametrize("radius", [1e-3, 7.0])
@pytest.mark.parametrize(("load", "reach"), [(5, 0), (400, 0), (50, 0.05)])
def test_a_larger_disk_only_stretches_the_run(load, reach, radius):
    def captures(size):
        scenario = Scenario(load / size, 0.4, size, reach * size)
        return Run(scenario, "lookahead", duration=size * 80 / math.sqrt(load)).captures

    unit, scaled = captures(1.0), captures(radius)
    assert len(unit) > 20
    assert list(scaled) == list(unit)
    assert [time / radius for time in scaled.values()] == pytest.approx(list(unit.values()))


def test_it_laps_slow_targets_counterclockwise():
    run = Run(Scenario(200, 0.01), "lookahead", duration=60)
    x, y = run.outcomes[run.outcomes[:, 1] == 1, 3:].T
    angles = np.unwrap(np.arctan2(y, x))
    assert angles[-1] - angles[0] > 3 * math.tau


def test_it_beats_nearest_on_an_arrivals_file():
    scenario, arrivals = Scenario(6, 0.2), read_arrivals(DATA / "arrivals.csv")
    ours, theirs = (simulate(scenario, p, arrivals=arrivals) for p in ("lookahead", "nearest"))
    assert ours.outstanding == 0
    assert ours.captured > theirs.captured


@pytest.mark.parametrize(
    ("rate", "speed", "reach", "duration"),
    [
        (1e5, 0.999, 0, 0.5),
        (1e5, 0.05, 0, 0.2),
        (1000, 0.001, 0, 1),
        (100, 0.999999, 0, 30),
        (0.1, 1e-6, 0, 1),
        (1000, 0.5, 0.999, 1),
    ],
)
def test_it_keeps_up_with_nearest_at_extreme_values(rate, speed, reach, duration):
    scenario = Scenario(rate, speed, capture_radius=reach)
    ours, theirs = (simulate(scenario, p, duration=duration) for p in ("lookahead", "nearest"))
    assert ours.captured >= theirs.captured - 2 * math.sqrt(theirs.captured) > 0


def test_it_clears_a_disk_of_nearly_still_targets():
    result = simulate(Scenario(1e-3, 1e-6), "lookahead", duration=40)
    assert result.captured == result.arrived > 250


def test_it_draws_the_captures_it_goes_on_to_make():
    scenario, arrivals = Scenario(2, 0.1), scatter(1, 5)
    policy = Lookahead(scenario)
    view = view_of(scenario, policy.start(), arrivals=arrivals)
    policy.command(view)
    path, _ = policy.overlay(view)
    outcomes = Run(scenario, "lookahead", arrivals=arrivals).outcomes
    made = outcomes[outcomes[:, 1] == 1][:, [3, 4, 2]]
    assert len(path.numbers) > 1
    assert path.numbers == pytest.approx(made[: len(path.numbers)])


def test_with_no_plan_it_draws_its_station():
    scenario = Scenario(0.01, 0.7)
    policy = Lookahead(scenario)
    view = view_of(scenario, policy.start(), arrivals=listed((9, 0.5, 0)))
    policy.command(view)
    marker, _ = policy.overlay(view)
    assert tuple(marker.numbers[0]) == pytest.approx(policy.start())


@pytest.mark.parametrize("effort", ["0", "-1", "101"])
def test_an_effort_out_of_range_is_refused(effort):
    with pytest.raises(InputError, match="above 0 and at most 100"):
        simulate(Scenario(1, 0.5), f"lookahead,effort={effort}")
