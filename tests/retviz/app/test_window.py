"""The controls, through the events that SDL would send."""

import threading
from functools import partial
from itertools import combinations

import numpy as np
import pygame
import pytest
from windows import session_of, wait_for

from retviz import Arrivals, Scenario, simulate
from retviz.app.process import window_in_charge
from retviz.app.session import Session
from retviz.files.replay.archive import read_replay
from retviz.render.scene import shows
from retviz.sim.race import Race
from retviz.world.presets import PRESETS

FAULTY = """
class Faulty:
    def __init__(self, scenario): pass
    def command(self, view):
        return {}
"""


@pytest.mark.parametrize(("playback", "elapsed"), [(3, 0.15), (100, 0.013)])
def test_the_window_gives_the_headless_result_at_any_speed(show, playback, elapsed):
    rig = show(session_of("sac", "sw", "snb", "nearest", seed=7, duration=25))
    rig.playhead.set_playback(playback)
    rig.run_until(lambda: rig.session.ended, elapsed)
    for trace in rig.session.race.traces:
        assert trace.result(25) == simulate(Scenario(20, 0.3), trace.policy, seed=7, duration=25)


def test_a_moment_looks_the_same_played_scrubbed_and_replayed(show, tmp_path):
    rig = show(session_of("sw", "snb", scenario=Scenario(300, 0.3)), save_to=tmp_path / "a.retviz")
    played = {}
    for moment in (0.0, 0.3, 4.0, 9.0, 12.0):
        rig.run_to(moment)
        played[rig.playhead.time] = rig.picture()
    rig.tap("space")
    rig.finish()
    assert not np.array_equal(*list(played.values())[:2])
    for replaying in (False, True):
        if replaying:
            traces = read_replay(tmp_path / "a.retviz").traces
            rig = show(Session(partial(Race, traces)))
        for moment in reversed(played):
            rig.session.seek(moment)
            rig.frame(0.0)
            assert np.array_equal(rig.picture(), played[moment])


def test_pause_holds_and_a_step_is_one_tick(show):
    rig = show(session_of("sw", dt=0.02))
    rig.run_to(1)
    rig.tap("space")
    paused_at = rig.playhead.time
    rig.frame(0.1)
    assert rig.playhead.time == paused_at
    rig.tap(".", ".", ".", ",")
    rig.run_until(lambda: rig.playhead.time == pytest.approx(paused_at + 0.04))
    assert rig.playhead.paused


def test_dragging_the_timeline_holds_the_time_until_release(show):
    rig = show(session_of("sw"))
    rig.run_to(4)
    furthest, rail = rig.playhead.furthest, rig.places["timeline"]
    rig.mouse(pygame.MOUSEBUTTONDOWN, rail.midright)
    rig.mouse(pygame.MOUSEMOTION, (rail.left + rail.width / 4, 0))
    rig.frame(0.1)
    assert rig.playhead.time == pytest.approx(furthest / 4)
    rig.mouse(pygame.MOUSEBUTTONUP, (0, 0))
    rig.frame(0.1)
    assert furthest / 4 < rig.playhead.time < furthest


def test_the_end_key_simulates_ahead_to_the_end_of_a_run(show):
    rig = show(session_of("sw", duration=500))
    rig.tap("space", "end")
    rig.run_until(lambda: rig.playhead.time == 500)
    assert rig.session.ended


def test_a_slider_restarts_the_run_and_its_warm_up_on_the_same_seed(show):
    rig = show(session_of("sw", seed=5))
    rig.run_to(2)
    rig.click("λ", 0.5)
    rig.click("v", 0.5)
    setup = rig.session.race.setup
    assert (setup.scenario, setup.seed, setup.warmup) == (Scenario(100, 0.5), 5, 2)
    assert rig.playhead.furthest == 0


def test_keys_change_the_rate_the_speed_and_the_seed(show):
    rig = show(session_of("sw"))
    rig.tap("up")
    rig.tap("down", mod=pygame.KMOD_LSHIFT)
    rig.tap("n")
    assert rig.session.race.setup.scenario == Scenario(50, 0.25)
    assert rig.session.race.setup.seed != 0


def test_a_preset_brings_its_policy_but_keeps_a_comparison(show):
    rig = show(session_of("sw"))
    rig.click("Presets")
    rig.click("Light")
    assert (rig.names(), rig.session.race.setup.scenario.rate) == (["sac"], PRESETS["light"].rate)
    rig = show(session_of("sw", "nearest"))
    rig.tap("1")
    assert rig.names() == ["sw", "nearest"]


def test_the_picker_adds_removes_and_replaces_panels(show):
    rig = show(session_of("sw"))
    rig.click("Policies")

    def click_beside(name):
        rig.click((rig.places[name].right + 20, rig.places[name].centery))

    for name in ("SAC", "SNB", "Nearest", "Lookahead"):
        click_beside(name)
    assert rig.names() == ["sw", "sac", "snb", "nearest"]
    assert "room for 4" in rig.status()
    click_beside("SAC")
    assert rig.names() == ["sw", "snb", "nearest"]
    rig.click("SAC")
    rig.tap("p")
    assert rig.names() == ["sw"]


def test_each_layer_key_changes_the_picture_and_changes_it_back(show):
    rig = show(session_of("sw"))
    trace = rig.session.race.traces[0]
    rig.run_to(2)
    rig.run_until(lambda: trace.moment(rig.playhead.time, 0, 0).vehicles[0].aim)
    whole = rig.picture()
    for key in "4567890cyt":
        rig.tap(key)
        assert not np.array_equal(rig.picture(), whole), key
        rig.tap(key)
        assert np.array_equal(rig.picture(), whole), key


@pytest.mark.parametrize("size", [(800, 600), (1000, 700), (1280, 800), (2560, 1600)])
def test_the_controls_fit_the_window_and_do_not_overlap(show, size):
    rig = show(session_of("sw"), size=size)
    assert len(rig.places) == 17
    assert all(pygame.Rect((0, 0), size).contains(area) for area in rig.places.values())
    assert not any(a.colliderect(b) for a, b in combinations(rig.places.values(), 2))
    assert min(area.top for area in rig.places.values()) > rig.window.appearance.scene.size[1]


def test_a_dense_screen_is_drawn_in_real_pixels_and_clicked_in_points(show, monkeypatch):
    monkeypatch.setattr("retviz.app.display.Display.density", 2.0)
    rig = show(session_of("sw"), size=(1600, 1200))
    assert (rig.window.appearance.scene.size[0], rig.places["Pause"].height) == (1600, 56)
    rig.click(tuple(side / 2 for side in rig.places["Pause"].center))
    assert rig.playhead.paused


def test_presenting_hides_the_controls_and_escape_backs_out_a_level_at_a_time(show):
    rig = show(session_of("sw"))
    rig.tap("f", "h")
    assert not rig.places
    rig.tap("escape", "escape")
    assert rig.places
    assert rig.window.open
    rig.tap("escape", "t", "escape")
    assert rig.window.open
    assert "Esc again" in rig.status()
    rig.tap("escape")
    assert not rig.window.open


@pytest.mark.parametrize("presenting", [False, True])
def test_a_notice_is_drawn_only_where_nothing_else_is(show, presenting):
    rig = show(session_of("sw", "sac"), size=(800, 600))
    rig.window.appearance.presenting = presenting
    rig.settle()
    before = pygame.surfarray.array3d(rig.window.display.surface)
    rig.session.notices.post("A long notice, (jaggedly) repeated. " * 9)
    rig.frame(0.0)
    changed = (pygame.surfarray.array3d(rig.window.display.surface) != before).any(axis=2)
    assert len(np.unique(before[changed], axis=0)) == 1


def test_the_magnifier_key_turns_it_on_where_it_is_not_needed_and_off_where_it_is(show):
    for rate, needed in ((20, False), (3000, True)):
        rig = show(session_of("sac", scenario=Scenario(rate, 0.1)))
        before = rig.picture()
        rig.tap("u")
        assert shows(rig.window.appearance.look, "inset", rig.session.traces) != needed
        assert not np.array_equal(rig.picture(), before)


def test_listed_arrivals_refuse_a_new_seed_with_a_notice(show):
    rig = show(session_of("sw", arrivals=Arrivals([0.0], [0.5], [0.0])))
    rig.tap("n")
    assert "come from a file" in rig.status()
    assert "λ" not in rig.places


def test_a_policy_that_raises_stops_only_its_panel_and_a_reload_mends_it(show, tmp_path):
    file = tmp_path / "policies.py"
    file.write_text(FAULTY.format("(0, 0) if view.time < 1 else 1 / 0"))
    rig = show(session_of(f"{file}:Faulty", "sw", seed=3))
    rig.run_to(3)
    broken, sound = rig.session.race.traces
    assert "ZeroDivisionError" in broken.failure
    assert "line 5" in broken.failure
    assert broken.end < 1.1 < 3 <= sound.end

    file.write_text("class Faulty(")
    rig.tap("l")
    assert "SyntaxError" in rig.session.race.traces[0].failure
    file.write_text(FAULTY.format("0.1, 0"))
    rig.tap("l")
    rig.run_to(2)
    assert rig.session.race.traces[0].failure is None
    assert rig.session.race.setup.seed == 3


@pytest.fixture
def impatient(monkeypatch):
    """Threads take turns as they do in the real loop, and a stuck one is evicted sooner."""
    monkeypatch.setattr("retviz.app.side_thread._PATIENCE_SECONDS", 0.3)
    with window_in_charge(lambda _signal: pytest.exit("Interrupted")):
        yield


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("key", ["p", "l"])
def test_a_stuck_policy_leaves_the_window_answering_and_is_evicted(show, tmp_path, key):
    file = tmp_path / "stuck.py"
    file.write_text(FAULTY.format("(0, 0) if view.time < 0.2 else [0 for _ in iter(int, 1) if 0]"))
    before = set(threading.enumerate())
    rig = show(session_of(f"{file}:Faulty"))
    stuck = set(threading.enumerate()) - before
    rig.run_until(lambda: "Cannot keep pace" in rig.status(), 0.1)
    file.write_text(FAULTY.format("0, 0"))
    rig.tap(key)
    rig.run_to(1)
    assert stuck
    wait_for(lambda: not any(thread.is_alive() for thread in stuck))


@pytest.mark.parametrize("scenario", [Scenario(500, 0.5), Scenario(150, 0.5, evade=0.3)])
def test_past_the_cap_the_oldest_history_goes_and_the_counts_stay(show, monkeypatch, scenario):
    rig = show(session_of("nearest", scenario=scenario, duration=150))
    monkeypatch.setattr("retviz.sim.history.cap.HISTORY_BYTES", 2_000_000)
    rig.playhead.set_playback(20)
    rig.run_until(lambda: rig.session.ended, 0.1)
    for _ in range(30):
        rig.frame()
    race = rig.session.race
    assert race.nbytes <= 2_000_000
    rig.tap("home")
    assert rig.playhead.time == race.earliest > 50
    assert race.traces[0].result(150) == simulate(scenario, "nearest", duration=150)
