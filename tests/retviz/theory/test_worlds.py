"""The station and the bounds beyond the paper's disk."""

import math

import numpy as np
import pytest
from core_runs import standard_error
from theory_worlds import HORSESHOE, star, world
from worlds import BAY, SQUARE, WORLDS, rows

from retviz import Scenario, best_station, bounds, simulate
from retviz.theory.newborns import Capturable, Sure
from retviz.theory.search import best_place
from retviz.theory.station import capturable_station

PAPERS = ("travel_bound", "sac_bound", "sw_lemma_bound", "sw_theorem_bound", "snb_theorem_bound")
STRAIGHT = ("rho_star", "upper_bound", "proven_upper_bound", "sac_exact")


def assert_left_out(found, names, reason):
    for name in names:
        assert getattr(found, name) is None, name
        assert reason in found.caveats[name], name


@pytest.mark.parametrize("name", WORLDS)
def test_rho_star_matches_the_reference_and_is_the_only_ceiling(name):
    (row,) = rows("summary.csv", name)
    found = bounds(world(name))
    assert found.rho_star == pytest.approx(float(row["rho_star"]), abs=0.002)
    assert found.proven_upper_bound == found.upper_bound == found.reliable("rho_star")
    assert found.ceiling == (found.rho_star, "upper bound ρ*")
    assert_left_out(found, PAPERS, "the paper's disk")


@pytest.mark.parametrize(
    "scenario",
    [*map(world, WORLDS), world("hotspots", speed=0.8), world("inward", speed=0.8)],
    ids=[*WORLDS, "fast hotspots", "fast inward"],
)
def test_simulated_sac_meets_its_exact_value(scenario):
    result = simulate(scenario, "sac", duration=2500, seed=1)
    exact = bounds(scenario).sac_exact
    assert result.capture_fraction == pytest.approx(exact, abs=3.5 * standard_error(result))


@pytest.mark.parametrize("v", [0.2, 0.55, 0.7, 0.95])
def test_the_search_agrees_with_the_exact_values_on_a_polygon_that_is_nearly_the_disk(v):
    rate = 3 / (1 - v)  # About where SAC's value depends most on the station.
    found, exact = bounds(Scenario(rate, v, boundary=star(300))), bounds(Scenario(rate, v))
    assert found.rho_star == pytest.approx(exact.rho_star, abs=0.001)
    assert found.sac_exact == pytest.approx(exact.sac_exact, abs=0.002)


def test_a_tie_over_an_area_goes_to_the_least_mean_intercept_time():
    """Every place within 2.25 of the middle catches all, and from there each takes 1/1.3."""
    found = bounds(world("perimeter"))
    assert (found.station, found.x_star, found.rho_star) == ((0, 0), 0, 1)
    assert found.sac_exact == pytest.approx(1 / (1 + 2 * 2 / 1.3))


def test_a_tie_is_broken_away_from_the_centre_too():
    """Slow targets enter along the top. The middle of their fall is not the soonest place."""
    scenario = Scenario(1, 0.1, boundary=SQUARE, heading=-90, births="edge")
    starts = np.linspace(-1, 1, 2001)

    def mean_time(y):
        fleeing = -0.1 * (1 - y)
        return np.mean(fleeing + np.sqrt(fleeing**2 + 0.99 * (starts**2 + (1 - y) ** 2))) / 0.99

    best = min(np.linspace(-1, 1, 401), key=mean_time)
    place, share, time = capturable_station(scenario)
    assert share == 1
    assert place == pytest.approx((0, best), abs=0.01)
    assert time == pytest.approx(mean_time(best), abs=1e-3)


@pytest.mark.parametrize("sigma", [0.05, 0.0005])
def test_a_narrow_peak_is_found_far_from_a_broad_one(sigma):
    """Two spots of three lie so near the rim that they are caught only from close by."""
    rim = (0.6 * (1 - 4 * sigma), 0.8 * (1 - 4 * sigma), sigma)
    found = bounds(Scenario(1, 0.7, hotspots=[rim, (-0.3, -0.1, 0.1), rim]))
    assert math.dist(found.station, rim[:2]) < 5 * sigma
    assert found.rho_star > 0.6


@pytest.mark.parametrize(
    "scenario",
    [Scenario(1, 0.7, boundary=BAY), Scenario(1, 0.5, boundary=HORSESHOE, heading=30)],
    ids=["bay", "horseshoe"],
)
def test_no_place_on_a_grid_beats_the_station(scenario):
    positions, velocities, stays = scenario.sample(10_000)
    x, y = (positions + velocities * stays[:, None]).T
    left, bottom, right, top = scenario.region.box
    grid = [(a, b) for a in np.linspace(left, right, 20) for b in np.linspace(bottom, top, 20)]
    found = bounds(scenario)
    own, *others = (np.mean(np.hypot(x - a, y - b) <= stays) for a, b in [found.station, *grid])
    assert own == pytest.approx(found.rho_star, abs=0.004)
    assert own > max(others) - 0.002


def test_moving_and_scaling_a_world_moves_its_station():
    here = bounds(Scenario(2, 0.3, boundary=BAY, heading="random"))
    there = bounds(Scenario(0.002, 0.3, boundary=1000 * BAY + (5e5, -2e4), heading="random"))
    assert (there.rho_star, there.sac_exact) == pytest.approx((here.rho_star, here.sac_exact))
    assert there.station == pytest.approx(1000 * np.array(here.station) + (5e5, -2e4))


def test_x_star_is_given_only_in_a_round_world():
    ring = Scenario(1, 0.9, inner_radius=0.6, births="edge")
    found = bounds(ring)
    assert found.station == (found.x_star, 0)
    assert found.x_star > 0.3
    assert best_station(ring) == (found.x_star, found.rho_star)
    assert_left_out(bounds(world("drift")), ["x_star"], "not round")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"capture_radius": 0.05}, "capture radius"),
        ({"evade": 0.3}, "evade"),
        ({"heading": "file"}, "a file"),
    ],
)
def test_where_no_bound_applies_there_is_still_a_station(changes, reason):
    scenario = world("drift", **changes)
    found = bounds(scenario)
    assert_left_out(found, STRAIGHT + PAPERS, reason)
    assert found.ceiling is None
    assert scenario.admits(*found.station)


@pytest.mark.parametrize("v", [1e-6, 0.999999])
@pytest.mark.parametrize("evade", [0, 1])
def test_extreme_speeds_give_a_station_in_the_arena(v, evade):
    scenario = Scenario(1e-3, v, boundary=HORSESHOE, heading=45, births="edge", evade=evade)
    found = bounds(scenario)
    assert scenario.admits(*found.station)
    assert 0 <= (found.sure_share if evade else found.sac_exact) <= 1


def test_only_the_geometry_starts_a_new_search(monkeypatch):
    first = bounds(world("bay"))
    monkeypatch.setattr("retviz.theory.station.best_place", None)
    assert bounds(world("bay", rate=7, capture_radius=0.1)).station == first.station


@pytest.mark.parametrize("v", [0.3, 0.6, 0.9])
def test_against_evaders_the_disks_centre_is_best_and_no_bound_is_claimed(v):
    found = bounds(Scenario(20, v, evade=0.3))
    assert (found.station, found.sure_share) == ((0, 0), (1 - v) ** 2)
    assert_left_out(found, STRAIGHT + PAPERS, "not proved")

    newborns = Sure.of(Scenario(1, v))
    best = best_place(newborns, on_axis=True)
    assert newborns.shares(best[None])[0] == pytest.approx(found.sure_share, abs=0.0005)


@pytest.mark.parametrize("name", ["inward", "bay"])
def test_the_sure_share_is_that_of_the_apollonius_disks_and_no_more_than_rho_star(name):
    scenario = world(name, evade=0.3)
    found = bounds(scenario)
    positions, velocities, _ = scenario.sample(20_000)
    s = np.hypot(*velocities.T)
    centres = (positions - s[:, None] ** 2 * found.station).T / (1 - s * s)
    radii = s * np.hypot(*(positions - found.station).T) / (1 - s * s)
    share = np.mean(scenario.region.clearance(*centres) >= radii)
    assert found.sure_share == pytest.approx(share, abs=0.003)
    assert found.sure_share < bounds(world(name)).rho_star + 0.0005


def test_evaders_born_on_the_exit_are_never_sure():
    found = bounds(world("drift", births="edge", evade=0.3))
    assert (found.sure_share, found.station) == (0, bounds(world("drift", births="edge")).station)


def test_a_range_of_zero_is_no_evasion():
    assert bounds(Scenario(20, 0.6, evade=0, reaction=0.01)) == bounds(Scenario(20, 0.6))


@pytest.mark.parametrize("kind", [Capturable, Sure])
def test_settling_targets_for_many_places_at_once_changes_no_share(kind):
    newborns = kind.of(world("bay")).first(4000)
    places = np.random.default_rng(1).uniform(-1, 1, (200, 2))
    singly = [newborns.shares(place[None])[0] for place in places]
    assert newborns.shares(places) == pytest.approx(singly, abs=1 / 3000)
