"""The built-ins beyond the paper's disk."""

import math

import pytest
from core_runs import Run, listed
from worlds import WORLDS, arrivals_at

from retviz import InputError, Scenario, bounds, simulate

GENERAL = ["sac", "nearest", "lookahead"]
OTHER_MOTION = {name: world for name, world in WORLDS.items() if name != "hotspots"}
OTHER_MOTION |= {"spread": {"speed_spread": 0.1}, "evaders": {"evade": 0.3}}


@pytest.mark.parametrize("world", [*WORLDS.values(), {"evade": 2}], ids=[*WORLDS, "evaders"])
@pytest.mark.parametrize("policy", GENERAL)
def test_a_general_policy_works_from_the_station(policy, world):
    scenario = Scenario(2, 0.3, **world)
    run = Run(scenario, policy, duration=60)
    assert run.position(0) == pytest.approx(bounds(scenario).station)
    assert run.result.captured > 10


@pytest.mark.parametrize("world", OTHER_MOTION.values(), ids=OTHER_MOTION)
@pytest.mark.parametrize("policy", ["sw", "snb"])
def test_a_policy_made_for_the_disk_names_those_that_can_run(policy, world):
    with pytest.raises(
        InputError, match=rf"^The policy {policy} [^.]* sac, nearest or lookahead.$"
    ):
        simulate(Scenario(20, 0.3, **world), policy, duration=1)


@pytest.mark.parametrize("policy", ["sw", "snb"])
def test_hotspots_keep_the_papers_geometry(policy):
    assert simulate(Scenario(20, 0.3, **WORLDS["hotspots"]), policy, duration=30).captured > 0


@pytest.mark.parametrize("policy", ["sac", "nearest"])
def test_with_nothing_to_catch_it_goes_back_to_the_station(policy):
    scenario = Scenario(1, 0.3, **WORLDS["drift"])
    run = Run(scenario, policy, arrivals=arrivals_at([1], [0.6], [0.5]), duration=9)
    assert list(run.captures) == [0]
    assert run.position(9) == pytest.approx(bounds(scenario).station)


@pytest.mark.parametrize("policy", GENERAL)
def test_it_aims_again_when_its_target_turns(policy):
    """The target sets off across the vehicle's view, and then turns away from it."""
    scenario = Scenario(0.01, 0.3, heading=90, evade=2)
    x, y = bounds(scenario).station
    run = Run(scenario, policy, arrivals=arrivals_at([0.01], [x + 0.3], [y]), duration=3)
    assert 0.01 + 0.3 / math.sqrt(1 - 0.09) + 0.01 < run.captures[0] < 0.6


@pytest.mark.parametrize("policy", GENERAL)
def test_it_gives_up_on_a_target_that_is_lost(policy):
    """Inward from r = 0.75 it would be an easy catch, but it turns for the edge."""
    scenario = Scenario(0.01, 0.6, heading="inward", evade=2)
    x, y = station = bounds(scenario).station
    run = Run(scenario, policy, arrivals=listed((0.01, 0.75, math.atan2(y, x) + 3)), duration=3)
    assert run.captures == {}
    assert math.dist(run.position(0.3), station) < 0.01
