"""The policies against an independent event-driven model."""

import math

import pytest
from core_runs import DATA, Run, reference, standard_error

from retviz import Scenario, read_arrivals, simulate

CAPTURES = reference("captures.csv")


@pytest.mark.parametrize("dt", [1e-4, 0.01, 0.37, 50])
@pytest.mark.parametrize(("policy", "speed"), sorted({(r["policy"], r["speed"]) for r in CAPTURES}))
def test_every_capture_is_reproduced_at_any_tick_length(policy, speed, dt):
    expected = {
        int(row["id"]): row["time"]
        for row in CAPTURES
        if (row["policy"], row["speed"]) == (policy, speed)
    }
    run = Run(Scenario(10, speed), policy, arrivals=read_arrivals(DATA / "arrivals.csv"), dt=dt)
    assert run.captures == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "row",
    reference("capture_fractions.csv"),
    ids=lambda row: f"{row['policy']}-{row['rate']}-{row['speed']}",
)
def test_steady_state_fractions_are_reproduced(row):
    scenario = Scenario(row["rate"], row["speed"], row["radius"])
    result = simulate(scenario, row["policy"], duration=100_000 / row["rate"], seed=1)
    error = math.hypot(standard_error(result), row["standard_error"])
    assert error < 0.02 * row["capture_fraction"]
    assert result.capture_fraction == pytest.approx(row["capture_fraction"], abs=4 * error)
