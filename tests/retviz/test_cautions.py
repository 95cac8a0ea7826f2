"""What is said beside a figure that could mislead."""

import pickle

import numpy as np
import pytest
from core_cli import cli
from worlds import SQUARE

import retviz
from retviz import Arrivals, Scenario, bounds, simulate

HELD_OFF = ("--policy", "sac", "--heading", "inward", "--evade", 0.5)


def listed(count):
    random = np.random.default_rng(0)
    return random.uniform(0, 25, count), np.sqrt(random.random(count)), random.uniform(0, 6, count)


@pytest.mark.parametrize("heading", ["inward", "outward"])
@pytest.mark.parametrize(
    ("rate", "options"),
    [
        (20, {"duration": 50}),
        (0.2, {}),
        (20, {"arrivals": Arrivals(*listed(500))}),
        (20, {"arrivals": Arrivals(*listed(500)), "duration": 24}),
        (1, {"arrivals": Arrivals(*listed(20))}),
    ],
    ids=["generated", "sparse", "listed", "part of a list", "a short list"],
)
def test_only_evaders_that_are_held_off_are_said_to_pile_up(heading, rate, options):
    class Parked:
        def __init__(self, scenario):
            pass

        def command(self, view):
            return view.wait()

    result = simulate(Scenario(rate, 0.3, heading=heading, evade=0.5), Parked, **options)
    assert any("still at large" in caution for caution in result.cautions) == (heading == "inward")


@pytest.mark.parametrize("from_a_file", [False, True])
def test_a_pile_up_is_told_once_by_a_run_and_by_its_replay(tmp_path, from_a_file):
    log, saved = tmp_path / "log.csv", tmp_path / "run.retviz"
    np.savetxt(log, np.transpose(listed(500)), delimiter=",", header="time,r,theta")
    source = ("--arrivals", log) if from_a_file else ("--duration", 50)
    assert cli("run", *HELD_OFF, *source, "--save", saved).err.count("still at large") == 1
    assert cli("replay", saved, "--json").err.count("still at large") == 1
    assert len(retviz.load(saved).results[0].cautions) == 1


@pytest.mark.parametrize(
    ("world", "is_exact"),
    [
        ({"heading": "inward"}, False),
        ({"heading": "inward", "births": "edge"}, False),
        ({"heading": "inward", "boundary": SQUARE}, False),
        ({"heading": "inward", "inner_radius": 1e-4}, True),
        ({"heading": "inward", "hotspots": [(0.5, 0.5, 0.1)]}, True),
        ({"heading": 30, "births": "edge"}, True),
    ],
)
def test_sac_is_called_exact_only_where_it_is(world, is_exact):
    scenario = Scenario(2, 0.3, **world)
    found, result = bounds(scenario), simulate(scenario, "sac", duration=2000, seed=1)
    half = (result.ci95[1] - result.ci95[0]) / 2
    assert result.capture_fraction <= found.proven_upper_bound + half
    if is_exact:
        assert found.reliable("sac_exact") == pytest.approx(result.capture_fraction, abs=2 * half)
    else:
        assert found.sac_exact is None
        assert "does not chase" in found.caveats["sac_exact"]


def test_results_and_bounds_survive_pickling():
    scenario = Scenario(20, 0.3, heading="inward", evade=0.5)
    result, found = simulate(scenario, "sac", duration=30), bounds(Scenario(2, 0.3))
    result_again, found_again = pickle.loads(pickle.dumps((result, found)))
    assert (result_again.to_dict(), result_again.cautions) == (result.to_dict(), result.cautions)
    assert (found_again, found_again.ceiling) == (found, found.ceiling)
