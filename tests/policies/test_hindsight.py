"""The best route in hindsight: its counts, its proofs, and that the engine really flies it."""

import csv
import math
import tracemalloc
from functools import partial

import numpy as np
import pytest
from core_runs import DATA, Run, listed
from worlds import BAY, EVERY_WORLD, FOLDER, arrivals_at

from policies.hindsight import Hindsight
from policies.hindsight.follower import Follower
from policies.hindsight.search import best_route
from policies.hindsight.targets import tabulate
from retviz import Foresight, InputError, PolicyError, Scenario, read_arrivals, simulate
from retviz.plugins.fitting import fitting_built_ins
from retviz.sim.history.tables import commands
from retviz.sim.policy.foresight import reporting
from retviz.sim.setup import Setup


def foreseen(setup):
    return Foresight(setup, "test", None)


def play(scenario, effort=1.0, **options):
    return Run(scenario, partial(Hindsight, effort=effort), **options)


def plan(scenario, effort=1.0, **options):
    """The search's own route as {id: time}, its proof, and a run that flies it."""
    setup = Setup.of(scenario, **options)
    targets = tabulate(foreseen(setup), setup.duration)
    route, proved = best_route(setup.scenario, targets, effort, lambda _share: None)
    planned = {int(target): time for *_, time, target in route.tolist()}
    assert len(planned) == len(route)
    return planned, proved, Run(scenario, Follower(setup.scenario, targets, route), **options)


def most_captures(foresight):
    """Tries every order. Two routes are merged only if they end alike and leave the same behind."""
    birth, due = foresight["birth"].tolist(), foresight["deadline"].clip(max=foresight.duration)
    born_at = (foresight["x"] + 1j * foresight["y"]).tolist()
    velocity = (foresight["vx"] + 1j * foresight["vy"]).tolist()

    def place(k, time):
        return born_at[k] + velocity[k] * (time - birth[k])

    routes = {(k, frozenset([k])): max(time, 0.0) for k, time in enumerate(birth)}
    count = 0
    while routes:
        count, longer = count + 1, {}
        for (last, served), now in routes.items():
            for k in set(range(len(birth))) - served:
                gap, slack = place(k, now) - place(last, now), 1 - abs(velocity[k]) ** 2
                away = (gap * velocity[k].conjugate()).real
                delay = (away + math.sqrt(away**2 + slack * abs(gap) ** 2)) / slack
                if (time := max(now + delay, birth[k])) <= due[k] + 1e-12:
                    key = k, frozenset(j for j in (*served, k) if due[j] >= time - 1e-9)
                    longer[key] = min(time, longer.get(key, math.inf))
        routes = longer
    return count


def awkward_arrivals(seed):
    """Few enough to try every order, with twins, shared times, and births at 0 and on the edge."""
    random = np.random.default_rng(seed)
    count = random.integers(1, 9)
    time = np.where(
        random.random(count) < 0.5, random.integers(0, 4, count) / 2, random.random(count)
    )
    r = np.where(random.random(count) < 0.3, 1.0, np.sqrt(random.random(count)))
    theta = np.where(random.random(count) < 0.4, 0.0, random.random(count) * math.tau)
    twins = np.append(np.arange(count), random.integers(0, count, random.integers(0, 4)))
    return listed(*zip(time[twins], r[twins], theta[twins], strict=True))


REFERENCE_WORLDS = {
    "disk": (DATA / "arrivals.csv", {}),
    "inward": (FOLDER / "inward_arrivals.csv", {"inner_radius": 0.25}),
    "bay": (FOLDER / "bay_arrivals.csv", {"boundary": BAY, "heading": "file"}),
}
REFERENCE = list(csv.DictReader((DATA / "hindsight.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["world"])
def test_the_reference_optimum_is_proved_and_flown(row):
    path, world = REFERENCE_WORLDS[row["world"]]
    run = play(Scenario(10, 0.3, **world), arrivals=read_arrivals(path))
    assert run.result.optimal
    assert run.result.arrived == int(row["arrivals"])
    assert run.result.captured == int(row["most_captures"])


@pytest.mark.parametrize("speed", [0.05, 0.3, 0.6, 0.99])
def test_it_matches_brute_force_with_twins_and_births_on_the_edge(speed):
    for seed in range(60):
        duration = 1.0 if seed % 3 == 0 else 30.0  # Some targets are born at the very end.
        run = play(Scenario(1, speed), arrivals=awkward_arrivals(seed), duration=duration)
        assert run.result.optimal
        assert run.result.captured == most_captures(foreseen(run.setup)), seed


@pytest.mark.parametrize("world", EVERY_WORLD.values(), ids=EVERY_WORLD)
def test_it_matches_brute_force_in_every_world(world):
    for seed in range(4):
        run = play(Scenario(4, 0.55, **world), duration=6, seed=seed)
        assert run.result.optimal
        assert run.result.captured == most_captures(foreseen(run.setup)), seed


@pytest.mark.parametrize(
    ("scenario", "duration"),
    [
        *((Scenario(3, 0.4, **world), 60) for world in EVERY_WORLD.values()),
        (Scenario(20, 0.3), 100),
        (Scenario(30, 0.999), 20),
        (Scenario(2, 0.5), 2000),
        (Scenario(1e-5, 0.3), 1e7),
        (Scenario(0.01, 0.3, radius=1000), 3e4),
        (Scenario(4, 0.4, boundary=BAY + np.array([5e5, -4e6]), heading="random"), 40),
    ],
    ids=str,
)
def test_the_engine_makes_each_planned_capture_on_time(scenario, duration):
    planned, proved, run = plan(scenario, duration=duration, dt=duration / 1e4)
    assert proved
    assert len(planned) > 50
    assert run.captures == pytest.approx(planned, abs=1e-6 * scenario.radius)


@pytest.mark.parametrize("start", [0, 1e3, 1e8])
def test_a_capture_at_the_last_possible_moment_is_made(start):
    """Three are born on the edge, each just as the vehicle can get there from the last."""
    rows = [(start, 1, 0), (start + 2, 1, math.pi), (start + 2 + math.sqrt(2), 1, math.pi / 2)]
    assert len(play(Scenario(1, 0.3), arrivals=listed(*rows), dt=1e3).captures) == 3
    rows[1] = (start + 2 - 1e-5, 1, math.pi)
    assert len(play(Scenario(1, 0.3), arrivals=listed(*rows), dt=1e3).captures) == 2


@pytest.mark.parametrize("reach", [0, 0.1])
def test_a_run_with_no_targets_is_optimal(reach):
    run = play(Scenario(1, 0.3, capture_radius=reach), arrivals=listed((5, 0.5, 0)), duration=1)
    assert run.result.optimal
    assert run.result.captured == 0


def test_a_search_that_was_cut_short_claims_no_proof():
    exact = play(Scenario(20, 0.3), duration=15)
    for effort in (1e-9, 1e-5, 1e-4):
        hasty = play(Scenario(20, 0.3), effort, duration=15)
        assert not hasty.result.optimal
        assert hasty.result.captured <= exact.result.captured


def test_a_beam_comes_close_to_the_optimum(monkeypatch):
    optimum, proved, _ = plan(Scenario(30, 0.3), duration=20)
    monkeypatch.setattr("policies.hindsight.budget._ADVANCE", 1)
    found, claimed, _ = plan(Scenario(30, 0.3), 0.1, duration=20)
    assert proved
    assert not claimed
    assert 0.98 * len(optimum) <= len(found) <= len(optimum)


@pytest.mark.parametrize("effort", [1e-9, 0.02])
@pytest.mark.parametrize(
    ("rate", "speed", "reach", "duration"),
    [
        (0.3, 0.3, 0, 100),
        (2, 0.02, 0, 40),
        (2, 0.3, 0.1, 30),
        (200, 0.05, 0, 4),
        (20, 0.3, 0, 10),
        (20, 0.3, 0.2, 10),
        (1000, 0.5, 0, 3),
        (1000, 0.5, 0.05, 2),
        (20_000, 0.8, 0, 1),
    ],
)
def test_it_never_captures_fewer_than_a_built_in(rate, speed, reach, duration, effort):
    scenario = Scenario(rate, speed, capture_radius=reach)
    others = [*fitting_built_ins(scenario), "nearest,replan=true", "sac,backlog=true"]
    most = max(simulate(scenario, name, duration=duration).captured for name in others)
    assert play(scenario, effort, duration=duration).result.captured >= most


def test_its_own_route_beats_lookahead_under_heavy_load():
    scenario = Scenario(1000, 0.5)
    planned, _, run = plan(scenario, 0.2, duration=10)
    assert run.captures.keys() >= planned.keys()
    assert len(planned) >= 1.05 * simulate(scenario, "lookahead", duration=10).captured


@pytest.mark.parametrize("reach", [0.02, 0.3])
@pytest.mark.parametrize("world", EVERY_WORLD.values(), ids=EVERY_WORLD)
def test_with_a_capture_radius_each_planned_capture_is_made(world, reach):
    scenario = Scenario(15, 0.4, capture_radius=reach, **world)
    planned, proved, run = plan(scenario, 0.03, duration=15)
    assert not proved
    assert run.captures.keys() >= planned.keys()
    causal = simulate(scenario, "lookahead", duration=15)
    if causal.capture_fraction < 1:  # Or there is next to nothing to gain.
        assert len(planned) > causal.captured


def test_a_capture_radius_is_used_to_the_full():
    """All three are born on the exit, and the first two can be caught only from between them."""
    scenario = Scenario(1, 0.3, capture_radius=0.2)
    angles = np.array([0.15, -0.15, -0.9])
    run = play(scenario, arrivals=arrivals_at([1, 1, 1.65], np.cos(angles), np.sin(angles)))
    assert len(run.captures) == 3
    assert run.result.optimal  # Nothing is left to catch.
    assert not play(Scenario(20, 0.3, capture_radius=0.1), 0.03, duration=5).result.optimal


def test_memory_grows_no_faster_than_the_targets():
    def peak(duration):
        scenario = Scenario(20, 0.3)
        targets = tabulate(foreseen(Setup.of(scenario, duration=duration)), duration)
        tracemalloc.start()
        try:
            best_route(scenario, targets, 1e-2, lambda _share: None)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # Loads the kernels.
    assert peak(400) - peak(100) < 300 * 20 * 250  # Bytes for each further arrival.


@pytest.mark.parametrize("effort", [1e-4, 1])
def test_progress_only_rises(effort):
    shares = []
    with reporting(lambda _name, share: shares.append(share)):
        play(Scenario(20, 0.3), effort, duration=10)
    assert len(shares) > 20
    assert shares == sorted(shares)
    assert shares[0] >= 0
    assert shares[-1] == 1


def test_it_shows_a_coming_target_until_it_is_born():
    run = play(Scenario(1, 0.3), arrivals=listed((0, 0.5, 0), (3, 0.5, math.pi)), duration=5)
    assert run.trace.tracks[0].captions == [
        (0, "heading for a target yet to appear"),
        (pytest.approx(1), "waiting for a target to appear"),
        (3, "no more captures are planned"),
    ]
    path, ghost = run.trace.moment(2, 0, 0).vehicles[0].shapes
    assert path.numbers[-1] == pytest.approx([-0.5, 0, 3])
    assert ghost.numbers.mean(axis=0) == pytest.approx([-0.5, 0])
    assert [shape.kind for shape in run.trace.moment(4, 0, 0).vehicles[0].shapes] == ["path"]


def test_its_commands_name_a_target_that_it_chases():
    run = play(Scenario(1, 0.3), arrivals=listed((0, 0.5, 0), (0, 0.1, math.pi)), duration=5)
    assert commands(run.trace)["target"].max() == list(run.captures)[1]


def test_it_refuses_evaders():
    scenario = Scenario(20, 0.3, evade=0.3)
    assert Hindsight.refusal(Scenario(20, 0.3)) is None
    with pytest.raises(
        InputError, match=r"^The policy hindsight needs [^.]* straight lines[^.]*\.$"
    ):
        Hindsight(scenario)


def test_it_refuses_a_team():
    with pytest.raises(InputError, match="hindsight plans for one vehicle"):
        simulate(Scenario(20, 0.3, vehicles=2), "hindsight")


def test_a_sensing_range_hides_nothing_from_it():
    blind, seeing = (play(Scenario(5, 0.3, sensing=r), duration=30).result for r in (0.1, None))
    assert (blind.captured, blind.optimal) == (seeing.captured, True)


@pytest.mark.parametrize("effort", [0, -1, 101, math.nan])
def test_it_refuses_an_effort_out_of_range(effort):
    with pytest.raises(InputError, match="effort of hindsight must be above 0"):
        Hindsight(Scenario(20, 0.3), effort)


def test_a_wrapper_that_does_not_pass_on_the_arrivals_is_told_so():
    class Wrapper:
        def __init__(self, scenario):
            self.command = Hindsight(scenario).command

    with pytest.raises(PolicyError, match="needs a method foresee"):
        simulate(Scenario(10, 0.3), Wrapper, duration=5)
