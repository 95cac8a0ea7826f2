import math

import numpy as np
import pytest
from core_runs import Run, listed, standard_error

from policies.snb import StayNearBoundary
from retviz import InputError, Scenario, bounds, simulate

BETA = 0.7120


@pytest.mark.parametrize("v", [0.05, 0.2, 0.5])
@pytest.mark.parametrize(("rate", "span"), [(1000, 200), (3000, 100), (10_000, 50)])
def test_it_reaches_three_tenths_of_the_travel_bound(rate, span, v):
    scenario = Scenario(rate, v)
    result = simulate(scenario, "snb", duration=1 / v + max(span, 6 / v), seed=3)
    assert 0.30 < result.ci95[0] / bounds(scenario).travel_bound < 1


@pytest.mark.parametrize(
    ("rate", "v", "share"),
    [(1000, 0.05, 0.34), (1000, 0.2, 0.085), (1000, 0.5, 0.035), (10_000, 0.2, 0.085)],
)
def test_the_papers_band_matches_an_independent_model(rate, v, share):
    scenario = Scenario(rate, v)
    result = simulate(scenario, "snb,band=paper", duration=400, seed=3)
    travel = bounds(scenario).travel_bound
    # The reference is a run of about this length, so it has about this error too.
    error = math.sqrt(2) * standard_error(result) / travel
    rounding = 0.005 if share > 0.1 else 0.0005
    assert result.capture_fraction / travel == pytest.approx(share, abs=4 * error + rounding)


@pytest.mark.parametrize(("rate", "v"), [(5, 0.3), (1000, 0.05), (1000, 0.5), (10_000, 0.2)])
def test_the_papers_band_holds_the_most_targets_that_its_constraints_allow(rate, v):
    def feasible(a, b):
        mean = rate * (b**3 - a**3) / (3 * v)
        tour = BETA * np.sqrt(6 * math.pi / (b**3 - a**3)) * (b * b - a * a) / 2 * np.sqrt(mean)
        in_time = tour * math.sqrt(1 + v) / (1 - v) <= (1 - b) / v + 1e-9
        return in_time & (tour * math.sqrt(1 - v) / (1 + v) >= (b - a) / v - 1e-9)

    policy = StayNearBoundary(Scenario(rate, v), band="paper")
    assert feasible(policy.g, policy.h)
    a, b = np.sort(np.random.default_rng(0).random((2, 500_000)), axis=0)
    volume = policy.h**3 - policy.g**3
    assert volume >= (b**3 - a**3)[feasible(a, b)].max()
    assert policy.n_cap == max(1, int(rate * (1 - v) / (3 * v) * volume))


def test_the_papers_band_is_refused_where_it_has_no_solution():
    least = 1.3**2 / (2 * math.pi * BETA**2 * 0.3 * 0.7)
    assert StayNearBoundary(Scenario(1.001 * least, 0.3), band="paper").n_cap == 1
    with pytest.raises(InputError, match=rf"no solution .* above {least:.4g}"):
        StayNearBoundary(Scenario(0.999 * least, 0.3), band="paper")


def test_it_tours_the_band_counterclockwise_and_goes_home():
    ring = [(0, 0.7, angle) for angle in (3, 1, 5, 2, 4)]
    run = Run(
        Scenario(1, 0.01), "snb,g=0.6,h=0.8", arrivals=listed(*ring, (0, 0.9, 2), (0, 0.1, 2))
    )
    assert list(run.captures)[:5] == [1, 3, 0, 4, 2]
    assert run.position(20) == pytest.approx((0.8, 0))
    assert 5 not in run.captures


def test_with_an_empty_band_it_waits_until_a_target_enters():
    run = Run(Scenario(1, 0.1), "snb,g=0.6,h=0.8", arrivals=listed((0, 0.3, 0)))
    assert run.captures == pytest.approx({0: 3 + 0.2 / 1.1})


def test_it_goes_home_after_n_cap_targets():
    arrivals = listed((0, 0.7, 0.5), (0, 0.7, 0.6))
    run = Run(Scenario(1, 0.01), "snb,g=0.6,h=0.8,n_cap=1", arrivals=arrivals)
    first, second = run.captures.values()
    home_at = first + math.dist(run.position(first), (0.8, 0))
    assert home_at < second
    assert run.position(home_at) == pytest.approx((0.8, 0))


@pytest.mark.parametrize(
    ("options", "allowed"),
    [
        ("band=wide", "tuned or paper"),
        ("h=1", "below D = 1"),
        ("g=0.7,h=0.6", "below h = 0.6"),
        ("g=-0.1", "at least 0"),
        ("n_cap=0", "at least 1"),
    ],
)
def test_a_bad_option_says_what_is_allowed(options, allowed):
    with pytest.raises(InputError, match=allowed):
        simulate(Scenario(100, 0.3), f"snb,{options}")


def tours(run):
    """The rows (x, y, vx, vy, time, reached) of each tour drawn, without its two ends."""
    shapes = (
        run.trace.moment(time, 0, 0).vehicles[0].shapes for time, _ in run.trace.tracks[0].captions
    )
    distinct = {id(shape): shape for each in shapes for shape in each if shape.kind == "tour"}
    return [shape.numbers[1:-1] for shape in distinct.values()]


def test_every_lap_goes_counterclockwise():
    run = Run(Scenario(200, 0.02), "snb,band=paper", duration=70)
    x, y = run.outcomes[run.outcomes[:, 1] == 1, 3:].T
    angles = np.unwrap(np.arctan2(y, x))
    assert (np.maximum.accumulate(angles) - angles).max() < 1
    assert angles[-1] > 3.5 * math.tau


def test_it_draws_the_whole_tour_with_what_it_will_skip():
    ring = [(0, 0.7, angle) for angle in (3, 1, 5, 2, 4)]
    run = Run(Scenario(1, 0.01), "snb,g=0.6,h=0.8,n_cap=3", arrivals=listed(*ring))
    x, y, _, _, _, reached = tours(run)[0].T
    assert np.arctan2(y, x) % math.tau == pytest.approx([1, 2, 3, 4, 5])
    assert reached == pytest.approx([*list(run.captures.values())[:3], math.inf, math.inf])
