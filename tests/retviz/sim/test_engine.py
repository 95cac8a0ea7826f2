import math
import tracemalloc

import numpy as np
import pytest
from core_runs import POLICIES, Run, Steer, idle, listed

from retviz import Command, PolicyError, Scenario, simulate
from retviz.plugins.loading import load_policy
from retviz.sim.engine import Engine
from retviz.sim.setup import Setup
from retviz.sim.targets import pool

HALF = Scenario(1, 0.5)
FAR_OFF = listed((100, 0.5, 1))


def times_asked(answer, arrivals=FAR_OFF, **options):
    times = []

    def command(view):
        times.append(view.time)
        return answer(view)

    Run(HALF, Steer(command), arrivals=arrivals, **options)
    return times


def test_a_plain_velocity_holds_for_one_tick():
    assert times_asked(lambda view: (0.1, 0), duration=1, dt=0.25) == [0, 0.25, 0.5, 0.75]


def test_a_command_holds_across_ticks():
    assert times_asked(lambda view: Command((0.1, 0), view.time + 0.375), duration=1) == [
        0,
        0.375,
        0.75,
    ]


@pytest.mark.parametrize(("wake", "expected"), [(True, [0, 0.123]), (False, [0])])
def test_an_arrival_ends_a_command_only_if_asked(wake, expected):
    arrivals = listed((0.123, 0.5, 1))
    assert times_asked(lambda view: view.wait(wake_on_arrival=wake), arrivals) == expected


def test_a_capture_ends_a_command_and_ticks_stay_on_their_grid():
    times = times_asked(lambda view: (1, 0), listed((0, 0.15, 0)), duration=0.75, dt=0.25)
    assert times == pytest.approx([0, 0.25, 0.3, 0.5])


@pytest.mark.parametrize("velocity", [(3, 4), (6e307 * 2, 8e307 * 2)])
def test_speed_is_limited_to_one(velocity):
    run = Run(HALF, Steer(lambda view: velocity), arrivals=FAR_OFF, duration=0.5)
    assert run.position(0.5) == pytest.approx((0.3, 0.4))


def test_the_vehicle_stops_at_the_boundary():
    run = Run(HALF, Steer(lambda view: Command((0, 1), math.inf)), arrivals=FAR_OFF, duration=50)
    assert run.position(50) == pytest.approx((0, 1))


def test_the_vehicle_slides_along_the_boundary():
    """Pushing along y from (1, 0), the angle obeys θ′ = cos θ."""
    push = Steer(lambda view: (0, 1), start=(1, 0))
    run = Run(HALF, push, arrivals=FAR_OFF, duration=1, dt=0.001)
    angle = math.asin(math.tanh(1))
    assert run.position(1) == pytest.approx((math.cos(angle), math.sin(angle)), abs=1e-3)


@pytest.mark.parametrize("dt", [0.001, 10])
def test_nothing_tunnels_through_the_vehicle(dt):
    head_on = Steer(lambda view: (-1, 0), start=(0.9, 0))
    run = Run(HALF, head_on, arrivals=listed((0, 0.3, 0), (0, 0.3, 1e-6)), dt=dt)
    assert run.captures == pytest.approx({0: 0.4})


@pytest.mark.parametrize("policy", ["sac", "nearest"])
@pytest.mark.parametrize(("r", "captures"), [(0.5, {0: 1}), (0.5 + 1e-7, {})])
def test_a_target_met_on_the_boundary_is_caught(policy, r, captures):
    assert Run(HALF, policy, arrivals=listed((0, r, 2))).captures == pytest.approx(captures)


@pytest.mark.parametrize("time", [0, 1])
@pytest.mark.parametrize("r", [0, 0.4, 1])
def test_a_target_born_on_the_vehicle_is_caught_at_once(r, time):
    assert Run(HALF, idle((r, 0)), arrivals=listed((time, r, 0))).captures == {0: time}


@pytest.mark.parametrize("time", [0, 1])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_target_born_on_the_boundary_escapes_at_once(policy, time):
    run = Run(HALF, policy, arrivals=listed((time, 1, math.pi / 2)))
    assert run.outcomes.tolist() == [pytest.approx([0, 0, time, 0, 1])]
    assert (run.result.escaped, run.result.capture_fraction) == (1, 0)


def test_a_target_born_at_the_centre_leaves_along_its_angle():
    run = Run(HALF, idle((0.5, 0)), arrivals=listed((1, 0, math.pi)))
    assert run.outcomes.tolist() == [pytest.approx([0, 0, 3, -1, 0])]


@pytest.mark.parametrize("policy", POLICIES)
def test_thousands_of_twins_are_caught_together(policy):
    run = Run(Scenario(1, 0.2), policy, arrivals=listed(*[(1, 0.5, 0.3)] * 5000))
    assert run.result.captured == 5000
    assert len(set(run.captures.values())) == 1


def test_a_capture_radius_shortens_the_chase():
    run = Run(Scenario(1, 0.5, capture_radius=0.1), "nearest", arrivals=listed((0, 0.3, 0)))
    assert run.outcomes.tolist() == [pytest.approx([0, 1, 0.4, 0.5, 0])]
    assert run.position(0.4) == pytest.approx((0.4, 0))


@pytest.mark.parametrize(("reach", "captured"), [(0.0, 0), (0.09, 0), (0.11, 1)])
def test_a_capture_radius_widens_the_capturable_set(reach, captured):
    result = simulate(Scenario(1, 0.5, 1, reach), "sac", arrivals=listed((0, 0.55, 0)))
    assert result.captured == captured


def test_a_capture_radius_does_not_reach_a_target_that_has_escaped():
    outward = Steer(lambda view: (1, 0), start=(0.5, 0))
    run = Run(Scenario(1, 0.5, 1, 0.2), outward, arrivals=listed((0, 0.95, 0)), duration=2)
    assert (run.result.captured, run.result.escaped) == (0, 1)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("reach", [0, 0.03])
def test_results_do_not_depend_on_the_tick_length(policy, reach):
    scenario = Scenario(40, 0.3, 1, reach)
    fine, coarse = (Run(scenario, policy, duration=60, dt=dt).outcomes for dt in (1e-4, 3))
    assert np.array_equal(fine, coarse)


@pytest.mark.parametrize("policy", POLICIES)
def test_results_do_not_depend_on_how_the_run_is_advanced_or_watched(policy):
    scenario = Scenario(40, 0.3)
    engine = Engine(Setup.of(scenario, duration=60), policy, load_policy(policy))
    for time in np.linspace(0, 60, 337):
        engine.advance(time)
        engine.result()
    assert engine.result() == Run(scenario, policy, duration=60).result


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("reach", [0, 0.03])
def test_results_do_not_depend_on_how_arrivals_are_pooled(policy, reach, monkeypatch):
    scenario = Scenario(10, 0.3, 1, reach)
    usual = Run(scenario, policy, duration=60)
    monkeypatch.setattr(pool, "LEAST_BATCH", 1)
    chopped = Run(scenario, policy, duration=60)
    assert len(chopped.trace.pools) > 10 * len(usual.trace.pools)
    assert chopped.result == usual.result
    assert np.array_equal(chopped.outcomes, usual.outcomes)


@pytest.mark.parametrize("policy", [*POLICIES, "snb,band=paper"])
@pytest.mark.parametrize("scale", [1e-3, 7, 1e3])
def test_results_are_unchanged_when_lengths_and_times_scale_together(policy, scale):
    unit = Run(Scenario(300, 0.3), policy, duration=20)
    scaled = Run(Scenario(300 / scale, 0.3, scale), policy, duration=20 * scale)
    assert unit.result.captured > 5
    assert np.allclose(scaled.outcomes / [1, 1, scale, scale, scale], unit.outcomes, 0, 1e-6)
    assert scaled.result.capture_fraction == unit.result.capture_fraction


@pytest.mark.parametrize("policy", POLICIES)
def test_aim_stays_true_on_a_late_clock(policy):
    early, late = (
        Run(Scenario(1, 0.2), policy, arrivals=listed((time, 0.5, 0.3)), dt=1).captures[0] - time
        for time in (0, 9e8)
    )
    assert late == pytest.approx(early, abs=1e-5)


def test_counts_cover_the_run_and_the_fraction_follows_the_warm_up():
    run = Run(Scenario(20, 0.3), "nearest", duration=30, warmup=12.3)
    _, captured, time, _, _ = run.outcomes.T
    assert (run.result.captured, run.result.escaped) == (captured.sum(), (1 - captured).sum())
    assert run.result.capture_fraction == pytest.approx(captured[time >= 12.3].mean())


def test_commands_too_brief_for_time_to_pass_are_an_error_and_not_a_hang():
    stalling = Steer(lambda view: Command((0, 0), math.nextafter(view.time, 1)))
    with pytest.raises(PolicyError, match="too brief"):
        simulate(HALF, stalling)


def test_a_longer_run_takes_no_more_memory():
    def peak(duration):
        tracemalloc.start()
        simulate(Scenario(100, 0.3), "sw", duration=duration)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    simulate(Scenario(100, 0.3), "sw")
    assert peak(1000) < 1.2 * peak(100)
