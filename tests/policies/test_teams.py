"""The built-in policies as teams, and with a sensing range."""

import math
from dataclasses import replace

import numpy as np
import pytest
from core_cli import cli

import retviz
from policies.lookahead import Lookahead
from policies.nearest import Nearest
from policies.sac import StayAtCenter
from policies.snb import StayNearBoundary
from policies.sw import SectorWise
from retviz import Arrivals, Scenario, bounds, simulate

BAY = [(1, 0.1), (0.6, 0.7), (0.05, 0.25), (-0.3, 0.8), (-0.9, -0.3), (0.55, -0.7)]
WORLDS = [
    {},
    {"inner_radius": 0.25, "births": "edge"},
    {"hotspots": [(0.4, 0.3, 0.01)]},
    {"boundary": BAY, "heading": "random", "speed_spread": 0.1},
    {"evade": 0.3, "capture_radius": 0.05},
    {"evade": 0.3, "births": "edge", "heading": "inward"},
]


class Greedy:
    def __init__(self, scenario):
        pass

    def command(self, view):
        ids = view.soonest()
        return view.intercept(ids[0]) if len(ids) else view.wait()


def covered(scenario, stations):
    """From fresh random births on the disk, and not the sample that the search used."""
    random = np.random.default_rng(3)
    r, exits = np.sqrt(random.random(200_000)), np.exp(1j * math.tau * random.random(200_000))
    gaps = abs(exits - (np.array(stations) @ (1, 1j))[:, None]).min(axis=0)
    return (gaps <= (1 - r) / scenario.speed).mean()


@pytest.mark.parametrize(("size", "speed"), [(2, 0.3), (3, 0.6), (8, 0.3)])
def test_a_teams_stations_cover_as_much_as_the_best_even_ring(size, speed):
    scenario = Scenario(10, speed, vehicles=size)
    found, ring = bounds(scenario), np.exp(1j * math.tau * np.arange(size) / size)
    share = covered(scenario, found.stations)
    rings = [np.column_stack([ring.real, ring.imag]) * r for r in np.linspace(0.6, 1, 9)]
    assert found.team_share == pytest.approx(share, abs=0.004)  # Its standard error is 0.001.
    assert share > max(covered(scenario, each) for each in rings) - 0.003


def test_two_vehicles_take_a_hotspot_each():
    spots = [(0.7, 0, 0.03), (-0.7, 0, 0.03)]
    stations = bounds(Scenario(10, 0.6, hotspots=spots, vehicles=2)).stations
    assert sorted(round(x) for x, _ in stations) == [-1, 1]


def test_a_lone_vehicle_has_the_one_station():
    found = bounds(Scenario(10, 0.7))
    assert (found.stations, found.team_share) == ((found.station,), None)


def test_at_light_load_a_sac_team_catches_what_its_stations_cover():
    scenario = Scenario(0.01, 0.4, vehicles=3)
    result = simulate(scenario, "sac", duration=200_000, seed=1)
    share = bounds(scenario).team_share
    error = math.sqrt(share * (1 - share) / result.arrived)
    assert result.capture_fraction == pytest.approx(share, abs=3 * error)


def test_sac_leaves_a_target_to_the_nearest_vehicle_that_waits():
    scenario = Scenario(1, 0.2, vehicles=3)
    for number, (x, y) in enumerate(bounds(scenario).stations):
        one = Arrivals([1.0], [0.3], [math.atan2(y, x)])
        run = retviz.run(scenario, "sac", arrivals=one)
        assert run.results[0].captured_by == tuple(int(k == number) for k in range(3))
        assert set(run.commands["vehicle"][run.commands["target"] == 0]) == {number}


def capture_angles(run, vehicle):
    events = run.events
    own = events["vehicle"] == vehicle
    return events["time"][own], np.arctan2(events["y"][own], events["x"][own])


def test_sw_vehicles_go_round_without_overtaking():
    run = retviz.run(Scenario(30, 0.3, vehicles=4), "sw", duration=40, seed=2)
    times, angles = np.linspace(5, 40, 50), []
    for vehicle in range(4):
        when, where = capture_angles(run, vehicle)
        angles.append(np.interp(times, when, np.unwrap([math.tau * vehicle / 4, *where])[1:]))
    gaps = np.diff([*angles, angles[0] + math.tau], axis=0)
    assert gaps.min() > 0
    assert angles[0][-1] > 2 * math.tau


def test_snb_vehicles_keep_to_their_own_arcs():
    run = retviz.run(Scenario(300, 0.2, vehicles=3), "snb", duration=10, seed=2)
    for vehicle in range(3):
        _, angles = capture_angles(run, vehicle)
        assert len(angles) > 30
        assert np.cos(angles - math.tau * vehicle / 3).min() >= math.cos(math.pi / 3) - 1e-9


@pytest.mark.parametrize("inner", [StayAtCenter, SectorWise, StayNearBoundary, Nearest, Lookahead])
def test_a_team_spreads_out_though_each_was_built_as_vehicle_0(inner):
    class Wrapper:
        def __init__(self, scenario):
            policy = inner(scenario)
            self.start, self.command = policy.start, policy.command

    scenario = Scenario(3, 0.7, vehicles=4)
    numbered, *others = (
        simulate(scenario, policy, duration=100, seed=1)
        for policy in (inner, Wrapper, inner(scenario))
    )
    for result in others:
        assert result.captured >= 0.9 * numbered.captured


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("policy", ["sac", "nearest", "lookahead"])
def test_a_team_that_sees_little_works_in_every_world(policy, world):
    lone = Scenario(30, 0.3, sensing=0.4, **world)
    duration = 40 if policy == "sac" else 12  # At a perimeter, one sac at the centre does well.
    team = simulate(replace(lone, vehicles=3), policy, duration=duration, seed=4)
    assert team.captured > simulate(lone, policy, duration=duration, seed=4).captured


def test_lookahead_keeps_after_a_target_that_a_teammate_no_longer_sees():
    scenario = Scenario(10, 0.3, inner_radius=0.25, births="edge", vehicles=8, sensing=0.1)
    ours, greedy = (simulate(scenario, p, duration=20, seed=3) for p in ("lookahead", "nearest"))
    assert ours.captured > 0.95 * greedy.captured


@pytest.mark.parametrize("policy", ["nearest", "lookahead"])
def test_searching_beats_waiting_in_place(policy):
    scenario = Scenario(10, 0.3, sensing=0.25)
    ours, greedy = (simulate(scenario, one, duration=200, seed=5) for one in (policy, Greedy))
    assert ours.ci95[0] > 1.3 * greedy.ci95[1]


def test_lookahead_does_not_take_what_it_sees_for_the_whole_rate():
    rates = []

    class Watched(Lookahead):
        def tune(self, forecast, rate):
            rates.append(rate)
            return super().tune(forecast, rate)

    simulate(Scenario(100, 0.3, sensing=0.15), Watched, duration=30)
    assert set(rates) == {100}


def test_a_lookahead_team_shares_the_work_and_beats_a_greedy_one():
    scenario = Scenario(10, 0.3, vehicles=4)
    ours, greedy = (simulate(scenario, one, duration=150, seed=6) for one in ("lookahead", Greedy))
    assert ours.ci95[0] > greedy.ci95[1]
    assert min(ours.captured_by) > 0.7 * max(ours.captured_by)


def test_the_bounds_command_gives_a_teams_stations_and_no_formula_for_one_vehicle():
    (row,) = cli("bounds", "--vehicles", "2", "--json").rows
    expected = bounds(Scenario(20, 0.3, vehicles=2))
    assert row["stations"] == [list(place) for place in expected.stations]
    assert (row["vehicles"], row["team_share"]) == (2, expected.team_share)
    assert row["rho_star"] is row["sac_exact"] is None


@pytest.mark.parametrize("policy", ["sac", "nearest", "lookahead"])
def test_a_vast_range_changes_nothing_even_where_evaders_can_leave_the_disk(policy):
    scenario = Scenario(3, 0.3, inner_radius=0.25, evade=0.4)
    blind, seeing = (
        retviz.run(each, policy, duration=20, seed=1).events
        for each in (replace(scenario, sensing=1e5), scenario)
    )
    assert len(seeing["id"]) > 30
    assert all(np.array_equal(blind[name], seeing[name]) for name in seeing)
