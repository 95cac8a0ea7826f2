import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from core_cli import cli
from core_runs import DATA

import retviz
from retviz import InputError, Scenario
from retviz.render.look import KEPT_LAYERS

SCENARIO = Scenario(20, 0.3)
TIMES = {"duration": 70, "seed": 4}
WORLDS = {
    "disk": SCENARIO,
    "ring": Scenario(20, 0.3, capture_radius=0.05, inner_radius=0.25, births="edge"),
    "polygon": Scenario(
        20, 0.3, boundary=[(3, 1), (5, 1), (4, 2), (5, 3), (3, 3)], heading="random"
    ),
    "evaders": Scenario(20, 0.3, evade=0.4),
}


class Pace:
    def __init__(self, scenario, speed=0.5):
        self.speed = speed

    def command(self, view):
        if view.time < 1:
            return retviz.Command((self.speed, 0), 1)
        return retviz.Command((0, self.speed), 1.5) if view.time < 1.5 else view.wait()


@pytest.fixture(scope="module")
def run():
    return retviz.run(SCENARIO, ["sw", "nearest"], **TIMES)


def test_results_are_those_of_simulate(run):
    assert run.results == [retviz.simulate(SCENARIO, name, **TIMES) for name in run.policies]
    assert retviz.run(SCENARIO, "sw", **TIMES).results == run.results[:1]
    assert f"sw caught {run.results[0].captured} of" in repr(run)


def test_events_and_the_saved_file_are_those_of_the_command(run, tmp_path):
    flags = ["--policy", "sw", "--policy", "nearest", "--duration", 70, "--seed", 4]
    cli("run", *flags, "--events", tmp_path / "a.csv", "--save", tmp_path / "a.retviz")
    written = pd.read_csv(tmp_path / "a.csv", converters=dict.fromkeys(("time", "x", "y"), float))
    pd.testing.assert_frame_equal(pd.DataFrame(run.events), written, check_exact=True)
    assert run.save(tmp_path / "b.retviz").read_bytes() == (tmp_path / "a.retviz").read_bytes()


@pytest.mark.parametrize("world", WORLDS)
def test_a_loaded_run_equals_the_one_that_was_saved(tmp_path, world):
    run = retviz.run(WORLDS[world], ["nearest", Pace], **TIMES)
    loaded = retviz.load(run.save(tmp_path / "a.retviz"))
    assert loaded == run == pickle.loads(pickle.dumps(run))
    np.testing.assert_equal(loaded.events, run.events)
    np.testing.assert_equal(loaded.targets(60.25), run.targets(60.25))
    assert retviz.load(loaded.save(tmp_path / "b.retviz")) == run


def test_runs_with_the_same_scores_but_other_paths_differ():
    def paced(speed):
        return retviz.run(SCENARIO, lambda scenario: Pace(scenario, speed), duration=2)

    assert paced(0.5).results == paced(0.4).results
    assert paced(0.5) == paced(0.5) != paced(0.4)


def test_the_path_is_its_turning_points_or_the_places_at_any_times():
    run = retviz.run(SCENARIO, ["sac", Pace], duration=3)
    turns = {"time": [0, 1, 1.5, 3], "x": [0, 0.5, 0.5, 0.5], "y": [0, 0, 0.25, 0.25]}
    np.testing.assert_equal(run.path(policy="Pace"), turns)
    places = {"time": [1.25, 0.5], "x": [0.5, 0.25], "y": [0.125, 0]}
    np.testing.assert_equal(run.path([1.25, 0.5], policy=1), places)


@pytest.mark.parametrize("world", WORLDS)
def test_targets_meet_the_vehicle_where_the_events_say(world):
    run = retviz.run(WORLDS[world], "nearest", duration=10)
    assert len(run.targets(10)["id"]) == run.results[0].outstanding
    caught = pd.DataFrame(run.events).query("outcome == 'captured' and time > 0.1").head(10)
    assert len(caught) == 10
    for event in caught.itertuples():
        before = pd.DataFrame(run.targets(event.time - 1e-6)).set_index("id").loc[event.id]
        place = (before.x + 1e-6 * before.vx, before.y + 1e-6 * before.vy)
        assert place == pytest.approx((event.x, event.y), abs=1e-9)
        vehicle = run.path(event.time)
        gap = np.hypot(vehicle["x"] - event.x, vehicle["y"] - event.y)
        assert gap <= run.scenario.capture_radius + 1e-8
        assert event.id not in run.targets(event.time + 1e-6)["id"]


def test_policies_of_one_class_get_names_of_their_own_and_any_number_run():
    policies = [Pace, partial(Pace, speed=0.1), Pace(SCENARIO), "sac", "sw"]
    run = retviz.run(SCENARIO, policies, duration=2)
    assert run.policies == ["Pace", "Pace,speed=0.1", "Pace (2)", "sac", "sw"]
    assert set(run.events["policy"]) == set(run.policies)


def test_recording_gives_what_record_does_and_leaves_the_run_whole(run, tmp_path):
    look = {"start": 65, "size": (480, 270), "zoom": 2, "follow": True, "title": "A"}
    direct = retviz.record(tmp_path / "a.png", SCENARIO, run.policies, **TIMES, **look)
    assert run.record(tmp_path / "b.png", **look).read_bytes() == direct.read_bytes()
    assert run == retviz.run(SCENARIO, run.policies, **TIMES)


def test_watch_passes_the_run_and_the_look_to_the_window(run, monkeypatch):
    shown = []
    monkeypatch.setattr("retviz.app.watch.has_display", lambda: True)
    monkeypatch.setattr("retviz.app.watch.Display", lambda size, large: size)
    window = "retviz.app.watch.Window"
    monkeypatch.setattr(f"{window}.__init__", lambda self, *parts, **_: shown.append(parts))
    monkeypatch.setattr(f"{window}.run", lambda self: None)
    run.watch(size="900x700", theme="light", show=["trail"], paused=True)
    ((size, session, appearance, *_),) = shown
    assert (size, session.playhead.paused) == ((900, 700), True)
    assert (appearance.look.theme, appearance.look.layers) == ("light", {"trail", *KEPT_LAYERS})


def test_a_released_replay_loads(tmp_path):
    run = retviz.load(DATA / "version1.retviz")
    assert (run.events["outcome"] == "captured").sum() == sum(r.captured for r in run.results) > 0


def test_a_failure_raises_here_and_is_named_in_a_run_that_the_command_saved(tmp_path):
    source = "class Bad:\n def __init__(self, s): pass\n def command(self, view): return 1 / 0"
    (bad := tmp_path / "bad.py").write_text(source)
    with pytest.raises(retviz.PolicyError, match="ZeroDivisionError"):
        retviz.run(SCENARIO, ["sw", str(bad)], duration=1)
    cli("run", "--policy", bad, "--policy", "sw", "--duration", 1, "--save", tmp_path / "a.retviz")
    run = retviz.load(tmp_path / "a.retviz")
    assert ([result.policy for result in run.results], list(run.failures)) == (["sw"], [str(bad)])


def test_a_run_too_large_to_keep_is_refused_before_it_starts():
    with pytest.raises(InputError, match=r"limit is 500 MB.*retviz\.simulate"):
        retviz.run(Scenario(1e5, 0.3), lambda _: pytest.fail("It started."), duration=1e4)


def test_a_run_that_outgrows_the_limit_is_stopped(monkeypatch):
    class Scribble(Pace):
        def command(self, view):
            return np.cos(view.time), np.sin(view.time)

    monkeypatch.setattr("retviz.api.run.MAX_REPLAY_BYTES", 50_000)
    retviz.run(SCENARIO, Pace, duration=20)
    with pytest.raises(InputError, match="simulate"):
        retviz.run(SCENARIO, Scribble, duration=20)


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda run: run.targets(71), "from 0 to 70, not 71"),
        (lambda run: run.targets([1, 2]), "one time"),
        (lambda run: run.path([1, np.nan]), "not nan"),
        (lambda run: run.path("noon"), "must be a number"),
        (lambda run: run.path(policy="sac"), "one of 'sw', 'nearest'"),
        (lambda run: run.path(policy=2), "its place"),
        (lambda run: run.save(__file__), "pass force=True"),
        (lambda run: run.record("a.avi"), ".mp4"),
        (lambda run: retviz.load(__file__), "not a retviz replay"),
        (lambda run: retviz.run(SCENARIO, []), "at least one policy"),
    ],
)
def test_misuse_is_named(run, misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(run)
