"""The look-ahead policy beyond the paper's problem, and when the scenario misleads it."""

import math

import numpy as np
import pytest
from core_runs import Run
from worlds import SQUARE, WORLDS, arrivals_at, rows

from policies.lookahead import Lookahead
from policies.lookahead.forecast import Forecast, as_targets
from retviz import Arrivals, Scenario, simulate


class Watched(Lookahead):
    """Keeps each rate and forecast that it has believed."""

    def __init__(self, scenario):
        super().__init__(scenario, effort=0.2)
        self.beliefs = []

    def tune(self, forecast, rate):
        self.beliefs.append((rate, forecast))
        return super().tune(forecast, rate)


def steady(rate, duration, radius=1.0, center=0j):
    time, area, turn = np.random.default_rng(0).random((3, round(rate * duration)))
    places = center + radius * np.sqrt(area) * np.exp(1j * math.tau * turn)
    return arrivals_at(time * duration, places.real, places.imag)


def captures_of(run):
    return run.outcomes[run.outcomes[:, 1] == 1]


@pytest.mark.parametrize("name", WORLDS)
def test_in_a_crowd_it_is_well_ahead_of_the_greedy_reference(name):
    (reference,) = rows("summary.csv", name)
    scenario = Scenario(100, 0.3, **WORLDS[name])
    result = simulate(scenario, "lookahead,effort=0.5", duration=24, warmup=4, seed=31)
    assert result.capture_fraction > 1.12 * float(reference["greedy_100"])


def test_it_leaves_a_poor_hotspot_for_a_rich_one():
    """The broad spot is the better station for light load, and the tight one for a crowd."""
    scenario = Scenario(1000, 0.5, heading="random", hotspots=[(0.2, 0, 0.3), (-0.75, 0, 0.04)])

    class Misplaced(Lookahead):
        start = (0.4, 0.0)

    run = Run(scenario, Misplaced(scenario, effort=0.1), duration=3)
    assert run.trace.tracks[0].captions[0][1] == "moving to denser targets"
    assert np.median(captures_of(run)[:, 3]) == pytest.approx(-0.75, abs=0.1)


def test_the_forecast_has_the_density_of_the_papers_disk():
    """Unserved targets have the density λr/2πv, so the pace goes as the root of r."""
    scenario = Scenario(1, 0.5)
    forecast = Forecast(scenario, as_targets(scenario, *scenario.sample(4096)))
    pace = forecast.richness(0.05)
    inner, outer = (pace[forecast.cell(r, 0)] for r in (0.4, 0.8))
    assert inner / outer == pytest.approx(math.sqrt(0.5), abs=0.03)


def test_a_moved_and_scaled_world_gives_the_same_captures():
    def captures(size, shift):
        scenario = Scenario(30 / size, 0.3, boundary=SQUARE * size + shift, heading=-90)
        time, x, y = np.random.default_rng(1).random((3, 150))
        places = (np.array([x, y]) * 2 - 1) * size + np.array(shift)[:, None]
        arrivals = arrivals_at(time * 5 * size, *places)
        return list(Run(scenario, "lookahead", arrivals=arrivals).captures)

    assert captures(50.0, (700.0, -40.0)) == captures(1.0, (0.0, 0.0))


@pytest.mark.parametrize("world", [{}, WORLDS["perimeter"], {"evade": 2}], ids=str)
def test_true_arrivals_do_not_change_its_beliefs(world):
    scenario = Scenario(100, 0.5, **world)
    simulate(scenario, policy := Watched(scenario), duration=20)
    assert len(policy.beliefs) == 1


@pytest.mark.parametrize(("stated", "true", "duration"), [(1, 100, 8), (500, 2, 100)])
def test_it_learns_the_true_rate(stated, true, duration):
    scenario, arrivals = Scenario(stated, 0.5), steady(true, duration)
    simulate(scenario, policy := Watched(scenario), arrivals=arrivals, duration=duration)
    assert 0.5 < policy.beliefs[-1][0] / true < 2


def test_it_learns_where_targets_really_appear():
    scenario, arrivals = Scenario(2, 0.5), steady(2, 130, 0.1, -0.6j)
    run = Run(scenario, Watched(scenario), arrivals=arrivals, duration=150)
    assert math.dist(run.position(150), (0, -0.7)) < 0.2


def test_clumps_in_ever_new_places_do_not_change_where_it_expects_targets():
    even, scenario = steady(20, 30, 0.1), Scenario(20, 0.5)
    places = even.r * np.exp(1j * even.theta) + 0.6 * np.exp(2.4j * (even.time // 5))
    arrivals = arrivals_at(even.time, places.real, places.imag)
    simulate(scenario, policy := Watched(scenario), arrivals=arrivals)
    assert len({id(forecast) for _, forecast in policy.beliefs}) == 1


def test_in_bursts_it_beats_every_other_built_in():
    even = steady(10, 40)
    bursts = Arrivals(even.time // 10 * 10, even.r, even.theta)
    ours, *others = (
        simulate(Scenario(10, 0.3), policy, arrivals=bursts).captured
        for policy in ("lookahead", "sac", "sw", "snb", "nearest", "nearest,replan=true")
    )
    assert ours > max(others)


@pytest.mark.parametrize("world", [{"evade": 0.3}, {"evade": 2}, {"capture_radius": 0.05}], ids=str)
def test_it_beats_nearest(world):
    scenario = Scenario(20, 0.3, **world)
    ours, *theirs = (
        simulate(scenario, policy, duration=80, seed=32).captured
        for policy in ("lookahead", "nearest", "nearest,replan=true")
    )
    assert ours > 1.08 * max(theirs)
