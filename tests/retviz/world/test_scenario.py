import dataclasses
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from worlds import BAY, EVERY_WORLD, SQUARE, WORLDS, arrivals_at

from retviz import InputError, Scenario, simulate
from retviz.limits import MAX_OUTLINE_CORNERS
from retviz.sim.setup import Setup


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inner_radius": 1}, "inner radius must be above 0 and below"),
        ({"inner_radius": 0.2, "heading": "outward"}, "head inward"),
        ({"inner_radius": 0.2, "boundary": BAY}, "leave out the inner radius"),
        ({"radius": 1.0, "boundary": BAY}, "sets its own radius"),
        ({"heading": "north"}, "outward, inward, random, file or an angle"),
        ({"heading": "nan"}, "heading must be"),
        ({"speed_spread": 0.3}, "from 1e-6 to 0.999999: .* spread of at most 0.299999"),
        ({"speed_spread": 0.1, "heading": "file"}, "leave out the speed spread"),
        ({"births": "rim"}, "uniform or edge"),
        ({"births": "edge"}, "No target born on the edge would enter"),
        ({"births": "edge", "heading": 0, "hotspots": [(0, 0, 1)]}, "leave one out"),
        ({"hotspots": [(0, 0, 0.1), (3, 0, 0.1)]}, "hotspot 3,0,0.1 would almost never"),
        ({"hotspots": [(0, 0, 0.01)], "inner_radius": 0.5}, "almost never"),
        ({"hotspots": [(0, 0)]}, "three numbers"),
        ({"hotspots": 3}, "three numbers"),
        ({"hotspots": [(0, 0, 0)]}, "sigma"),
        ({"evade": -1}, "evasion range"),
        ({"evade": 1, "reaction": 9e-5}, "at least 0.0001 D"),
        ({"boundary": [(0, 0), (1, 1), (0, 0)]}, "three different corners, not 2"),
        ({"boundary": []}, "three different corners, not 0"),
        ({"boundary": [(0, 0), (1, 1), (3, 3)]}, "zero area"),
        ({"boundary": [(0, 0), (2, 2), (2, 0), (0, 2)]}, r"itself at \(1, 1\)"),
        ({"boundary": [(0, 0), (1, 0), (0, math.nan)]}, "finite"),
        ({"boundary": [1, 2, 3]}, "list of corners"),
        ({"boundary": np.arange(2 * MAX_OUTLINE_CORNERS + 2).reshape(-1, 2)}, "limit is 200,000"),
    ],
)
def test_a_bad_world_is_refused_in_one_sentence(options, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        Scenario(1, 0.3, **options)
    assert ". " not in str(refusal.value)


@pytest.mark.parametrize(
    "options", [*EVERY_WORLD.values(), {"evade": 1}, {"evade": 1, "reaction": 2}]
)
def test_a_scenario_survives_copying(options):
    scenario = Scenario(5, 0.3, **options)
    stored = json.loads(json.dumps(scenario.world_summary)) | {"boundary": scenario.boundary}
    copies = [
        pickle.loads(pickle.dumps(scenario)),
        dataclasses.replace(dataclasses.replace(scenario, rate=1), rate=5),
        Scenario(**dataclasses.asdict(scenario)),
        Scenario(5, 0.3, **stored),
    ]
    assert {scenario, *copies} == {scenario}


def test_an_outline_is_the_same_however_it_is_listed():
    spellings = [BAY[::-1], np.roll(BAY, 3, axis=0), [*BAY, BAY[0]], np.repeat(BAY, 2, axis=0)]
    assert {Scenario(1, 0.3, boundary=corners) for corners in [BAY, *spellings]} == {
        Scenario(1, 0.3, boundary=BAY.tolist())
    }
    assert Scenario(1, 0.3, boundary=BAY) != Scenario(1, 0.3, boundary=BAY * 1.001)


def test_a_boundary_sets_the_centre_and_radius():
    scenario = Scenario(1, 0.3, boundary=[(10, 0), (13, 0), (10, 3)])
    assert (*scenario.center, scenario.radius) == pytest.approx((11, 1, math.sqrt(5)))


def test_a_deadline_follows_from_a_radius_only_on_the_papers_disk():
    scenario = Scenario(1, 0.25, 2)
    assert scenario.deadline(3.0, np.array([0, 1.5, 2])).tolist() == [11, 5, 3]
    with pytest.raises(InputError, match="stays"):
        Scenario(1, 0.25, inner_radius=0.5).deadline(3.0, 0.7)


def test_the_warm_up_is_the_longest_stay():
    warmups = {name: Setup.of(Scenario(1, 0.3, **world)).warmup for name, world in WORLDS.items()}
    diameter = max(math.dist(a, b) for a in BAY for b in BAY)
    lengths = {"inward": 0.75, "perimeter": 0.75, "hotspots": 1, "bay": 2 * diameter, "drift": 2}
    assert warmups == pytest.approx({name: way / 0.3 for name, way in lengths.items()}, rel=1e-4)


def test_only_other_worlds_add_keys_to_a_result():
    plain = simulate(Scenario(1, 0.3, reaction=0.2), "nearest", duration=1).to_dict()
    other = simulate(Scenario(1, 0.3, boundary=SQUARE, evade=1), "nearest", duration=1).to_dict()
    assert other.keys() - plain.keys() == {"boundary", "evade", "reaction"}
    assert other["boundary"].startswith("4 corners")


@pytest.mark.parametrize(
    ("options", "columns", "cause"),
    [
        (WORLDS["bay"], ([0], [-0.1], [0.6]), r"\(-0.1, 0.6\) is outside the boundary"),
        (WORLDS["bay"], ([0], [1e300], [1e300]), "outside the boundary"),
        (WORLDS["inward"], ([0], [0.1], [0]), "outside the ring"),
        ({"heading": "file"}, ([0], [0], [0]), "columns vx and vy"),
        ({"heading": "file"}, ([2], [0], [0], [0.8], [0.6]), "time 2 has a speed of 1"),
        ({"heading": "file"}, ([2], [0], [0], [0], [0]), "speed of 0"),
    ],
)
def test_arrivals_must_fit_the_world(options, columns, cause):
    with pytest.raises(InputError, match=cause):
        Setup.of(Scenario(1, 0.3, **options), arrivals=arrivals_at(*columns))


def test_the_speed_of_a_file_is_its_mean():
    arrivals = arrivals_at([0, 1], [0, 0], [0, 0], [0.2, 0], [0, 0.6])
    setup = Setup.of(Scenario(1, heading="file"), arrivals=arrivals)
    assert (setup.scenario.speed, setup.duration) == pytest.approx((0.4, 5))


@pytest.mark.parametrize(("rate", "duration", "cause"), [(1, 1e5, "turning"), (1e5, 100, "turns")])
def test_too_many_turns_are_refused(rate, duration, cause):
    with pytest.raises(InputError, match=f"{cause}.* limit"):
        Setup.of(Scenario(rate, 0.3, evade=1, reaction=1e-4), duration=duration)


SPOTS = pd.DataFrame({"name": ["a", "b"], "Sigma": [0.15, 0.1], "y": [0.3, -0.2], "x": [0.4, -0.5]})


@pytest.mark.parametrize(
    "spots",
    [
        SPOTS,
        SPOTS.to_dict("list"),
        SPOTS.to_dict("records"),
        SPOTS.to_records(),
        list(SPOTS.itertuples()),
        [row for _, row in SPOTS.iterrows()],
        SPOTS[["x", "y", "Sigma"]].to_numpy(),
        pd.DataFrame(SPOTS[["x", "y", "Sigma"]].to_numpy()),
        ["0.4,0.3,0.15", (Decimal("-0.5"), Fraction(-1, 5), np.array(0.1))],
    ],
    ids=lambda spots: type(spots).__name__,
)
def test_hotspots_are_read_by_name_where_they_have_names(spots):
    assert Scenario(1, 0.3, hotspots=spots).hotspots == ((0.4, 0.3, 0.15), (-0.5, -0.2, 0.1))


@pytest.mark.parametrize("spot", [SPOTS.iloc[0], SPOTS.iloc[:1], np.array([0.4, 0.3, 0.15])])
def test_one_hotspot_needs_no_list(spot):
    assert Scenario(1, 0.3, hotspots=spot).hotspots == ((0.4, 0.3, 0.15),)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hotspots": SPOTS.drop(columns="Sigma")}, "columns x, y and sigma, not name, y, x"),
        ({"hotspots": {"x": [0, 0], "y": [0], "sigma": [1]}}, "three numbers"),
        ({"hotspots": [(0, 0, 1)] * 101}, "limit is 100"),
        ({"evade": 1, "reaction": np.timedelta64(1, "s")}, "reaction time has a unit"),
        ({"inner_radius": 0.9999995}, r"below 0.999999 D \(which is 0.999999\), not 0.9999995"),
        ({"radius": 1.2345678, "capture_radius": 1.234568}, "radius of 1.2345678, not 1.234568"),
        ({"rate": 4_500_001}, "is 5,000,002 targets and the limit is 5,000,000"),
        ({"boundary": np.add(SQUARE, 1e9)}, "move its origin"),
        ({"boundary": np.multiply(SQUARE, 1e9)}, "change its units"),
    ],
)
def test_a_refusal_states_the_limit_that_was_passed(options, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(**{"rate": 1, "speed": 0.3} | options)


def test_the_widest_spread_that_a_refusal_offers_is_taken():
    assert Scenario(1, 0.3, speed_spread=0.299999).speed_spread == 0.299999


def test_a_reaction_time_with_no_evasion_gets_one_notice(caplog):
    dataclasses.replace(Scenario(1, 0.3, reaction=0.2), rate=2)
    assert caplog.messages == ["reaction has no effect without evade."]
