"""What must hold in every run, whatever the scenario, arrivals and policy."""

import itertools
import math

import numpy as np
import pytest
from core_runs import POLICIES, Run, Steer, listed, seeded
from hypothesis import given
from hypothesis import strategies as st

from retviz import Command, Scenario, bounds

SHARES = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0, 1)
ANGLES = st.sampled_from([0.0, math.pi, -1e-20, math.tau]) | st.floats(-7, 7)
ROWS = st.lists(st.tuples(SHARES, SHARES, ANGLES), min_size=1, max_size=12)
SCENARIOS = st.builds(
    lambda v, disk, reach: Scenario(1 / disk, v, disk, reach * disk),
    st.sampled_from([0.001, 0.5, 0.999]) | st.floats(0.01, 0.99),
    st.sampled_from([1e-3, 1.0, 1e3]),
    st.sampled_from([0, 0, 1e-12, 0.03, 0.9]),
)
COMPONENTS = st.sampled_from([0.0, 1.0, -1.0, 1e-300, 5e-324, 1e308]) | st.floats(-2, 2)
HOLDS = st.sampled_from([None, -1.0, math.inf]) | st.floats(0.01, 3)
MOVES = st.lists(st.tuples(COMPONENTS, COMPONENTS, HOLDS, st.booleans()), min_size=1, max_size=5)


def assert_invariants(run):
    scenario, result = run.setup.scenario, run.result
    disk, slack = scenario.radius, 1e-8 * scenario.radius + 1e-14 * result.duration
    legs = run.legs
    starts, velocities = legs[:, 1:3], legs[:, 3:5]
    ends = starts + velocities * np.diff(legs[:, 0], append=result.duration)[:, None]
    assert np.hypot(*velocities.T).max() <= 1 + 1e-12
    assert np.hypot(*ends.T).max() <= disk + slack
    assert np.hypot(*(ends[:-1] - starts[1:]).T).max(initial=0) <= slack

    ids, captured, times, x, y = run.outcomes.T
    assert len(set(ids)) == len(ids) == result.captured + result.escaped
    assert result.arrived == len(ids) + result.outstanding
    assert captured.sum() == result.captured
    assert (np.diff(times) >= 0).all()
    assert (np.hypot(x, y) <= disk + slack).all()
    assert (np.hypot(x, y)[captured == 0] >= disk - slack).all()

    _, _, times, x, y = run.outcomes[captured == 1].T
    during = legs[np.searchsorted(legs[:, 0], times, side="right") - 1]
    vehicle = during[:, 1:3] + during[:, 3:5] * (times - during[:, 0])[:, None]
    assert (np.hypot(vehicle[:, 0] - x, vehicle[:, 1] - y) <= scenario.capture_radius + slack).all()


def scaled(rows, disk):
    return listed(*((3 * time * disk, r * disk, angle) for time, r, angle in rows))


@seeded(400)
@given(SCENARIOS, ROWS, st.sampled_from(POLICIES))
def test_built_in_policies_on_any_arrivals(scenario, rows, policy):
    run = Run(scenario, policy, arrivals=scaled(rows, scenario.radius))
    assert_invariants(run)
    assert (run.result.arrived, run.result.outstanding) == (len(rows), 0)


@seeded(400)
@given(SCENARIOS, ROWS, MOVES, SHARES, st.sampled_from([0.03, 0.7, 100]))
def test_any_commands_on_any_arrivals(scenario, rows, moves, start, dt):
    disk, script = scenario.radius, itertools.cycle(moves)

    def command(view):
        vx, vy, hold, wake = next(script)
        return Command((vx, vy), hold and view.time + hold * disk, wake)

    policy, arrivals = Steer(command, (start * disk, 0)), scaled(rows, disk)
    assert_invariants(Run(scenario, policy, arrivals=arrivals, duration=5 * disk, dt=dt * disk))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(300, 0.3),
        Scenario(300, 0.3, capture_radius=0.05),
        Scenario(0.5, 0.001),
        Scenario(20, 0.999),
        Scenario(2e4, 0.3, 1e-3),
        Scenario(1e-3, 0.3, 1e3),
        Scenario(1e-3, 0.3),
        Scenario(1e-12, 1e-6, 1e9),
        Scenario(1e9, 0.999999, 1e-9),
    ],
    ids=str,
)
def test_poisson_arrivals_at_ordinary_and_extreme_values(scenario, policy):
    run = Run(scenario, policy, duration=scenario.crossing_time + 3000 / scenario.rate)
    assert_invariants(run)
    if (ceiling := bounds(scenario).reliable("upper_bound")) is not None:
        error = math.sqrt(ceiling * (1 - ceiling) / 3000)
        assert run.result.capture_fraction <= ceiling + 4 * error
