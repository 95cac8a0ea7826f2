"""Several vehicles with one score."""

import csv
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from core_cli import cli
from core_runs import DATA, Run, Steer, listed, seeded
from hypothesis import given
from hypothesis import strategies as st
from worlds import BAY, EVERY_WORLD, FOLDER, Greedy

import retviz
from retviz import Command, InputError, PolicyError, Scenario
from retviz.sim.engine import Engine
from retviz.sim.history.fate import fate_of
from retviz.sim.setup import Setup

REFERENCE = {
    "disk": (DATA / "arrivals.csv", {}),
    "inward": (FOLDER / "inward_arrivals.csv", {"inner_radius": 0.25}),
    "bay": (FOLDER / "bay_arrivals.csv", {"boundary": BAY, "heading": "file"}),
}

scenes = st.builds(
    lambda world, reach, evade: Scenario(
        15, 0.3, capture_radius=reach, evade=evade, **EVERY_WORLD[world]
    ),
    st.sampled_from(list(EVERY_WORLD)),
    st.sampled_from([0.0, 0.04]),
    st.sampled_from([0.0, 0.3]),
)
seeds = st.integers(0, 1000)


def team_of(*policies):
    return lambda _scenario, vehicle: policies[vehicle]


def waiting(start):
    return Steer(lambda view: view.wait(), start)


@pytest.mark.parametrize("dt", [0.01, 0.37])
@pytest.mark.parametrize("case", ["disk,2,", "disk,1,0.4", "disk,3,0.35", "inward,3,", "bay,2,0.3"])
def test_every_capture_is_the_references_vehicle_for_vehicle(case, dt):
    world, vehicles, sensing = case.split(",")
    with (DATA / "team_captures.csv").open() as file:
        rows = [row[3:] for row in csv.reader(file) if ",".join(row[:3]) == case]
    path, keywords = REFERENCE[world]
    sensing = float(sensing) if sensing else None
    scenario = Scenario(1, 0.3, vehicles=int(vehicles), sensing=sensing, **keywords)
    run = Run(scenario, Greedy, arrivals=retviz.read_arrivals(path, scenario), dt=dt)
    captors = {int(row[0]): int(row[5]) if len(row) > 5 else 0 for row in run.outcomes if row[1]}
    assert captors == {int(target): int(vehicle) for target, vehicle, _ in rows}
    assert run.captures == pytest.approx({int(id): float(time) for id, _, time in rows}, abs=1e-5)


@seeded(25)
@given(scenes, seeds)
def test_a_teammate_that_touches_nothing_changes_nothing_bit_for_bit(scenario, seed):
    """It takes the team's way through the engine, which a team of one does not."""
    scenario = replace(scenario, capture_radius=0.0, evade=0.0)
    alone = Run(scenario, Greedy, duration=6, seed=seed)
    ticking = Steer(lambda _view: (0.0, 0.0), (0.1234, -0.4321))
    team = team_of(Greedy(scenario), ticking)
    paired = Run(replace(scenario, vehicles=2), team, duration=6, seed=seed)
    assert np.array_equal(paired.outcomes[:, :5], alone.outcomes)
    assert np.array_equal(paired.legs, alone.legs, equal_nan=True)


@seeded(30)
@given(scenes, seeds, st.integers(2, 16), st.sampled_from([None, 0.3]))
def test_no_target_is_caught_twice_and_each_goes_to_the_first_to_touch_it(
    scenario, seed, vehicles, sensing
):
    run = Run(replace(scenario, vehicles=vehicles, sensing=sensing), Greedy, duration=5, seed=seed)
    ids, captured, _, _, _, captors = run.outcomes.T
    assert len(set(ids)) == len(ids) == run.result.captured + run.result.escaped
    assert np.array_equal(captors >= 0, captured == 1)
    assert run.result.captured_by == tuple((captors == k).sum() for k in range(vehicles))
    assert run.trace.result(5) == run.result
    for _, _, time, x, y, captor in run.outcomes[captured == 1]:
        there = run.trace.poses(time, 0)[int(captor)].position
        assert math.dist(there, (x, y)) <= scenario.capture_radius + 1e-8
    for time in np.linspace(0.01, 5, 60):
        moment = run.trace.moment(time, 0, 0)
        for pose in moment.vehicles:
            gaps = np.hypot(*(moment.targets[:, :2] - pose.position).T)
            assert (gaps >= scenario.capture_radius - 1e-8).all()


@seeded(15)
@given(scenes, seeds, st.sampled_from([None, 0.3]))
def test_nothing_depends_on_the_tick_or_on_looking_between_steps(scenario, seed, sensing):
    scenario = replace(scenario, vehicles=3, sensing=sensing)
    usual, rows = Run(scenario, Greedy, duration=5, seed=seed), []
    setup = Setup.of(scenario, duration=5, seed=seed, dt=0.0137)
    engine = Engine(setup, "Greedy", Greedy, on_outcomes=rows.append)
    while engine.time < 5:
        engine.step()
        assert all(scenario.admits(*place) for place in engine.positions())
    assert engine.result() == usual.result
    assert np.array_equal(np.concatenate(rows), usual.outcomes)


@pytest.mark.parametrize("angle", np.linspace(0.1, 6, 12))
def test_a_tie_goes_to_the_lowest_number_whatever_the_rounding(angle):
    def chaser(side):
        start = 0.4 * math.cos(angle + side), 0.4 * math.sin(angle + side)
        return Steer(lambda view: view.intercept(0) if len(view.ids) else view.wait(), start)

    team, arrivals = team_of(chaser(0.7), chaser(-0.7)), listed((1, 0.3, angle))
    assert Run(Scenario(1, 0.3, vehicles=2), team, arrivals=arrivals).result.captured_by == (1, 0)


def test_a_teammates_capture_ends_a_command_only_if_it_was_the_claim():
    """The target runs into vehicle 0 at t = 1.2."""
    chase = Steer(lambda view: view.intercept(0) if len(view.ids) else view.wait(), (-0.1, 0))
    travel = Steer(lambda view: Command((0, 0.01), 9), (0, 0.5))
    team = team_of(waiting((0.3, 0)), chase, travel)
    run = retviz.run(Scenario(1, 0.5, vehicles=3), team, arrivals=listed((1, 0.2, 0)), duration=3)
    asked = run.commands
    assert asked["time"] == pytest.approx([0, 0, 0, 1, 1, 1.2, 1.2])
    assert asked["vehicle"].tolist() == [0, 1, 2, 0, 1, 0, 1]
    assert asked["target"].tolist() == [-1, -1, -1, -1, 0, -1, -1]
    fate = fate_of(run._traces[0], 0)
    assert fate.lines()[-1] == "Vehicle 0 was standing still."


def test_the_view_shows_the_team():
    seen = []

    class Noting(Greedy):
        def __init__(self, scenario, vehicle):
            self.start, self.number = (0.1 * vehicle, 0.1), vehicle

        def command(self, view):
            assert view.vehicle == self.number
            view.board.setdefault(view.time, []).append(view.vehicle)
            if view.time == 1:
                facts = (view.claimed, view.soonest(5), view.ids, view.teammates[:, 0])
                seen.append([*(each.tolist() for each in facts), view.board[1].copy()])
            return super().command(view)

    Run(Scenario(1, 0.3, vehicles=3), Noting, arrivals=listed((1, 0.2, 2), (1, 0.4, 2)))
    assert seen == [
        [[], [0, 1], [0, 1], [0.1, 0.2], [0]],
        [[0], [1], [0, 1], [0.0, 0.2], [0, 1]],
        [[0, 1], [], [0, 1], [0.0, 0.1], [0, 1, 2]],
    ]


def test_each_vehicle_has_its_own_generator_and_the_first_keeps_a_lone_ones():
    def draws(vehicles):
        found = []
        policy = Steer(lambda view: found.append(view.rng.random()) or Command((0, 0), 9))
        Run(Scenario(1, 0.3, vehicles=vehicles), policy, duration=1)
        return found

    assert len(set(draws(4))) == 4
    assert draws(4)[:1] == draws(1)


def test_an_evader_dodges_the_nearest_vehicle():
    def exit_of(*starts):
        scenario = Scenario(1, 0.3, evade=0.5, vehicles=len(starts))
        team = team_of(*map(waiting, starts))
        return Run(scenario, team, arrivals=listed((1, 0.9, 0))).outcomes[0, 2:5].tolist()

    near, far = (0.9, 0.1), (0.8, -0.4)
    assert exit_of(far, near) == exit_of(near, far) == exit_of(near) != exit_of(far)


def test_a_failure_names_the_vehicle():
    policy = Steer(lambda view: (0, 0.1 / (view.vehicle - 2)))
    with pytest.raises(PolicyError, match="Steer failed at t = 0 in vehicle 2: ZeroDivision"):
        retviz.simulate(Scenario(1, 0.3, vehicles=4), policy)


def test_an_instance_is_copied_even_after_a_run_or_else_refused():
    from policies.nearest import Nearest

    team = Scenario(10, 0.3, vehicles=2)
    policy = Nearest(team)
    first = retviz.simulate(team, policy, duration=9)
    assert min(first.captured_by) > 0
    assert retviz.simulate(team, policy, duration=9) == first
    policy.generator = (each for each in ())
    with pytest.raises(InputError, match="cannot be copied"):
        retviz.simulate(team, policy)


WANDERER = """
import random

class Wanderer:
    def __init__(self, scenario, vehicle):
        if vehicle == 0:
            random.seed(1)
        self.start = (random.random() / 2, 0.1 * vehicle)

    def command(self, view):
        return view.go_to((random.random() / 2, random.random() / 2))
"""


def test_a_file_policy_is_numbered_shares_one_isolation_and_passes_the_check(tmp_path):
    (path := tmp_path / "wanderer.py").write_text(WANDERER)
    expected = random.Random(1)
    starts = retviz.run(Scenario(1, 0.3, vehicles=3), str(path), duration=1).path([0.0])
    assert starts["x"].tolist() == [expected.random() / 2 for _ in range(3)]
    assert starts["y"].tolist() == [0, 0.1, 0.2]
    assert starts["vehicle"].tolist() == [0, 1, 2]
    assert cli("check", path, "--vehicles", 3, "--duration", 4, "--json").rows[0]["vehicles"] == 3
    assert cli("run", "--policy", path, "--duration", 1).status == 0
    assert "leave that out" in cli("run", "--policy", f"{path},vehicle=1", "--vehicles", 2).refusal


def test_json_and_events_name_the_vehicles_only_for_a_team(tmp_path):
    for vehicles in (1, 3):
        file = tmp_path / f"{vehicles}.csv"
        flags = ["--vehicles", vehicles, "--duration", 9, "--events", file, "--json"]
        (row,) = cli("run", "--policy", "nearest", *flags).rows
        events = list(csv.DictReader(file.read_text().splitlines()))
        assert {"vehicles" in row, "captured_by" in row, "vehicle" in events[0]} == {vehicles > 1}
    captors = [event["vehicle"] for event in events]
    assert [captors.count(name) for name in ("0", "1", "2", "")] == [
        *row["captured_by"],
        row["escaped"],
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--vehicles 0", "from 1 to 16"),
        ("--vehicles 17", "from 1 to 16"),
        ("--sensing 0", "above 0"),
        ("--sensing nan", "above 0"),
        ("--sensing 0.1 --capture-radius 0.1", "above the capture radius"),
    ],
)
def test_a_bad_value_is_refused(flags, words):
    assert words in cli("run", *flags.split()).refusal


@pytest.mark.parametrize("world", EVERY_WORLD)
def test_a_teams_bound_is_one_vehicles_times_their_number(world):
    one = Scenario(20, 0.7, **EVERY_WORLD[world])
    bound = retviz.bounds(one).proven_upper_bound
    for vehicles in (2, 16):
        found = retviz.bounds(replace(one, vehicles=vehicles))
        assert found.proven_upper_bound == min(1, vehicles * bound)
        assert (found.ceiling or [1])[0] == found.proven_upper_bound
        assert found.reliable("rho_star") is found.reliable("sac_exact") is None
    assert retviz.bounds(replace(one, vehicles=2, evade=0.2)).ceiling is None
