"""Against the values of an independent model."""

import math

import pytest
from core_runs import Run, standard_error
from worlds import BAY, WORLDS, Greedy, Patrol, arrivals_at, numbers, rows

from retviz import Scenario, simulate


@pytest.mark.parametrize(
    ("world", "options"),
    [("inward", WORLDS["inward"]), ("bay", {"boundary": BAY, "heading": "file"})],
)
def test_greedy_makes_every_capture_at_its_time(world, options):
    arrivals = arrivals_at(*numbers(f"{world}_arrivals.csv").T)
    run = Run(Scenario(1, 0.3, **options), Greedy, arrivals=arrivals)
    expected = {int(row["id"]): float(row["time"]) for row in rows("greedy_captures.csv", world)}
    assert run.captures == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("rate", [10, 100])
@pytest.mark.parametrize("world", ["inward", "perimeter", "hotspots", "bay", "drift"])
def test_greedy_catches_its_share(world, rate):
    scenario = Scenario(rate, 0.3, **WORLDS[world])
    expected = float(rows("summary.csv", world)[0][f"greedy_{rate}"])
    if (world, rate) == ("hotspots", 100):  # The share depends on where the vehicle settles.
        starts = [spot[:2] for spot in scenario.hotspots]
        shares = [
            simulate(scenario, Greedy(None, at), duration=100).capture_fraction for at in starts
        ]
        assert min(shares) - 0.01 < expected < max(shares) + 0.01
        return
    result = simulate(scenario, Greedy, duration=3000 / math.sqrt(rate), seed=1)
    error = math.hypot(standard_error(result), 0.005 / 2)  # The reference is good to about ±0.005.
    assert result.capture_fraction == pytest.approx(expected, abs=3.5 * error)


@pytest.mark.parametrize(("world", "options"), [("disk", {}), ("inward", WORLDS["inward"])])
def test_evaders_meet_every_outcome_at_its_time(world, options):
    scenario = Scenario(1, 0.3, 1, 0.1, evade=0.4, reaction=0.05, **options)
    run = Run(scenario, Patrol, arrivals=arrivals_at(*numbers("inward_arrivals.csv").T))
    found = {int(id): (caught, time) for id, caught, time, _, _ in run.outcomes.tolist()}
    expected = rows("evader_outcomes.csv", world)
    assert len(found) == len(expected) == 130
    for row in expected:
        outcome = (float(row["outcome"] == "captured"), float(row["time"]))
        assert found[int(row["id"])] == pytest.approx(outcome, abs=1e-5)
