import math

import numpy as np
import pytest
from core_runs import Run, Steer, idle, standard_error, view_of
from worlds import EVERY_WORLD, SQUARE, Greedy, arrivals_at

from retviz import Command, Scenario, simulate
from retviz.sim.engine import Engine
from retviz.sim.setup import Setup
from retviz.sim.targets import pool


def one_at(x, y, time=0.0):
    return arrivals_at([time], [x], [y])


def asked_at(scenario, command, start=(0.0, 0.0), **options):
    times = []
    Run(scenario, Steer(lambda view: times.append(view.time) or command(view), start), **options)
    return times


@pytest.mark.parametrize("world", EVERY_WORLD)
def test_a_range_of_0_is_no_evasion(world):
    plain = simulate(Scenario(20, 0.3, **EVERY_WORLD[world]), Greedy, duration=20)
    blind = Scenario(20, 0.3, evade=0, reaction=0.01, **EVERY_WORLD[world])
    assert simulate(blind, Greedy, duration=20) == plain


@pytest.mark.parametrize("world", EVERY_WORLD)
def test_nothing_depends_on_the_tick_or_on_how_pools_are_cut(world, monkeypatch):
    scenario = Scenario(20, 0.3, evade=0.4, **EVERY_WORLD[world])
    usual = Run(scenario, Greedy, duration=8)
    monkeypatch.setattr(pool, "LEAST_BATCH", 1)
    monkeypatch.setattr(pool, "LEAST_TURNS", 1)
    chopped = Run(scenario, Greedy, duration=8, dt=0.37)
    assert len(chopped.trace.pools) > 3 * len(usual.trace.pools)
    assert np.array_equal(chopped.outcomes, usual.outcomes)
    assert np.array_equal(chopped.trace.outcomes(), usual.outcomes)
    assert np.array_equal(chopped.trace.targets(5.01), usual.trace.targets(5.01))


def test_the_trace_shows_the_lines_that_the_policy_saw():
    seen = {}

    def command(view):
        seen[view.time] = np.column_stack([view.ids, view.targets, view.velocities])
        return Greedy(None).command(view)

    run = Run(Scenario(30, 0.3, evade=0.5), Steer(command), duration=3)
    assert len(seen) > 10
    assert all(np.array_equal(run.trace.targets(time), rows) for time, rows in seen.items())


@pytest.mark.parametrize(("birth", "turn"), [(0.1, 0.25), (0.25, 0.5)])
def test_a_newborn_first_turns_at_the_turning_time_after_its_birth(birth, turn):
    scenario, arrivals = Scenario(1, 0.3, evade=2, reaction=0.25), one_at(0.2, 0, birth)
    before, after = (view_of(scenario, (0, 0.5), t, arrivals=arrivals) for t in (turn - 1e-6, turn))
    assert before.velocities.tolist() == [[0.3, 0]]
    place, vehicle = complex(*after.targets[0]), 0.5j
    centre, radius = (place - 0.09 * vehicle) / 0.91, 0.3 * abs(place - vehicle) / 0.91
    way = centre + radius * centre / abs(centre) - place
    assert complex(*after.velocities[0]) == pytest.approx(0.3 * way / abs(way))


def test_in_a_polygon_it_makes_for_the_nearest_edge_and_resumes_its_heading_out_of_range():
    scenario = Scenario(1, 0.2, boundary=SQUARE, heading=90, evade=0.15, reaction=0.1)
    near, far = (view_of(scenario, (0.5, 0), t, arrivals=one_at(0.6, -0.02)) for t in (0.15, 1))
    assert near.velocities == pytest.approx(np.array([[0.2, 0]]))
    assert far.velocities == pytest.approx(np.array([[0, 0.2]]))
    assert far.deadlines == pytest.approx(1 + (1 - far.targets[:, 1]) / 0.2)


def test_a_turn_ends_only_a_chase_of_that_target_or_a_command_that_wakes():
    scenario = Scenario(1, 0.3, evade=0.3, reaction=0.1)
    options = {"arrivals": arrivals_at([0, 0], [0.5, -0.4], [0.2, 0]), "duration": 0.15}
    commands = {
        "near": lambda view: view.intercept(0),
        "far": lambda view: view.intercept(1),
        "waking": lambda view: view.intercept(1, wake_on_arrival=True),
        "deaf": lambda view: Command((0, 0), math.inf),
    }
    asked = {name: asked_at(scenario, it, (0.6, 0), **options) for name, it in commands.items()}
    assert asked == {"near": [0, 0.1], "far": [0], "waking": [0, 0.1], "deaf": [0]}


def test_an_evader_outside_the_ring_has_not_escaped_and_cannot_be_followed():
    scenario = Scenario(1, 0.3, inner_radius=0.05, evade=2, reaction=10)
    view = view_of(scenario, (0.5, 0.1), time=18, arrivals=one_at(0.9, 0, 9.9))
    assert view.radii[0] > 1
    assert view.deadlines[0] == view.intercept_time(0) == math.inf


def test_turning_times_with_no_target_in_range_take_no_steps():
    setup = Setup.of(Scenario(1, 0.1, evade=0.1, reaction=1e-4), arrivals=one_at(0.5, 0, 900))
    engine, steps = Engine(setup, "idle", lambda _: idle((-0.5, 0))), 0
    while engine.time < setup.duration:
        engine.step()
        steps += 1
    assert steps < 40


def test_forgetting_frees_the_turns(monkeypatch):
    monkeypatch.setattr(pool, "LEAST_BATCH", 20)
    monkeypatch.setattr(pool, "LEAST_TURNS", 100)
    run = Run(Scenario(5, 0.3, evade=2), Greedy, duration=30)
    whole, last = run.trace.nbytes, run.trace.targets(29.5)
    run.trace.forget_before(29)
    assert run.trace.nbytes < whole / 4
    assert np.array_equal(run.trace.targets(29.5), last)


class Fickle:
    """Chooses the soonest target afresh at every event, and goes to the centre when idle."""

    def __init__(self, scenario):
        pass

    def command(self, view):
        if len(ids := view.soonest()):
            return view.intercept(ids[0], wake_on_arrival=True)
        home = view.go_to((0, 0), wake_on_arrival=True)
        return home if any(home.velocity) else view.wait()


@pytest.mark.parametrize(
    ("speed", "sight", "share"),
    [(0.6, 0, 0.102), (0.6, 0.3, 0.085), (0.6, 2, 0.072), (0.3, 2, 0.155)],
)
def test_a_plain_pursuer_catches_the_independent_models_share(speed, sight, share):
    result = simulate(Scenario(20, speed, evade=sight), Fickle, duration=400, seed=1)
    error = math.hypot(standard_error(result), 0.001)
    assert result.capture_fraction == pytest.approx(share, abs=3 * error)


@pytest.mark.parametrize(("heading", "warned"), [("inward", True), ("outward", False)])
def test_a_pile_up_of_evaders_that_are_held_off_is_reported(heading, warned):
    result = Run(Scenario(20, 0.3, heading=heading, evade=0.3), idle(), duration=15).result
    assert any("still at large" in text for text in result.cautions) == warned
