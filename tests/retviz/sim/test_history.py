"""The legend's labels by time, and the cap on history."""

import tracemalloc

import numpy as np
import pytest
from core_runs import Run, Steer

import retviz
from retviz import Marker, Ring, Scenario, simulate
from retviz.plugins.loading import load_policy
from retviz.sim.history import cap
from retviz.sim.race import Race
from retviz.sim.setup import Setup

CAP = 4_000_000
RESTLESS = Scenario(300, 0.3, evade=3, reaction=0.002)


def drawing(*overlays):
    """Shows each list of shapes for one unit of time."""
    policy = Steer(lambda view: view.wait(view.time + 1, wake_on_arrival=False))
    policy.overlay = lambda view: overlays[int(view.time)]
    return policy


def labels(trace, time):
    return [label for _, label in trace.tracks[0].legend(time)]


def test_labels_are_those_of_the_moment_and_keep_their_rows():
    home, ring = Marker((0, 0), "home"), Ring(0.5, "ring")
    cheap, dear = Marker((0, 0), "cheap"), Marker((0, 0), "dear")
    policy = drawing([cheap, home], [home, ring], [home, dear], [Ring(0.2)])
    trace = Run(Scenario(2, 0.3), policy, duration=4).trace
    assert [labels(trace, time) for time in (0, 1.5, 2.5, 3.5)] == [
        ["cheap", "home"],
        ["cheap", "home", "ring"],
        ["dear", "home", "ring"],
        ["dear", "home", "ring"],
    ]


@pytest.mark.parametrize("forgotten", [0, 10.5])
def test_a_replay_has_the_labels_of_each_moment(forgotten, tmp_path):
    costs = [[Marker((0, 0), f"cost {k}")] for k in range(1, 13)]
    run = retviz.run(Scenario(2, 0.3), drawing([Ring(0.5, "ring")], *costs), duration=13)
    run._traces[0].forget_before(forgotten)
    (trace,) = retviz.load(run.save(tmp_path / "a.retviz"))._traces
    assert [labels(trace, t) for t in (11.5, 12.5)] == [["ring", "cost 11"], ["ring", "cost 12"]]


@pytest.fixture
def race(monkeypatch):
    monkeypatch.setattr(cap, "HISTORY_BYTES", CAP)
    entrants = [(name, load_policy(name)) for name in ("nearest", "sac")]
    return Race.start(Setup.of(RESTLESS, duration=1.5), entrants)


def test_one_long_advance_stays_near_the_cap_and_changes_no_result(race, monkeypatch):
    sizes, trim = [], cap.trim
    monkeypatch.setattr(cap, "trim", lambda *given: sizes.append(race.nbytes) or trim(*given))
    race.advance(1.5)
    assert CAP < max(sizes) < 1.5 * CAP
    for trace in race.traces:
        assert trace.result(1.5) == simulate(RESTLESS, trace.policy, duration=1.5)
        assert trace.start < 1.5


def test_working_ahead_waits_at_the_cap_for_the_picture(race):
    waits = 0
    while race.reach < 1.5:
        shown = race.reach
        race.keep_from(shown)
        while race.step_toward(1.5):
            pass
        assert race.earliest <= shown < race.reach
        assert race.nbytes < 2.5 * CAP
        waits += 1
    assert waits > 5


def test_the_environment_keeps_to_the_cap(monkeypatch):
    gym = pytest.importorskip("retviz.gym")
    monkeypatch.setattr(cap, "HISTORY_BYTES", CAP)
    env = gym.RadialEscapeEnv(rate=300, speed=0.3, evade=3, reaction=0.002, step_time=1)
    env.reset(seed=0)
    tracemalloc.start()
    env.step([0.5, 0.0])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert CAP / 2 < peak < 2 * CAP


def test_a_crowd_larger_than_the_cap_keeps_its_trail(monkeypatch):
    monkeypatch.setattr(cap, "HISTORY_BYTES", 1_000_000)
    race = Race.start(Setup.of(Scenario(20_000, 0.3), duration=1), [("n", load_policy("nearest"))])
    race.advance(0.1)
    assert race.nbytes > 1_000_000
    assert race.earliest == 0


def test_a_race_that_is_over_is_kept_whole(monkeypatch):
    monkeypatch.setattr(cap, "HISTORY_BYTES", 1000)
    trace = Run(Scenario(500, 0.5), "nearest", duration=10).trace
    before = trace.outcomes()
    Race([trace]).advance(10)
    assert np.array_equal(trace.outcomes(), before)
