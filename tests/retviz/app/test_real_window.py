"""The installed command, in a real window."""

import json
import signal
import time
from itertools import count

import av
import numpy as np
import pytest
from core_cli import COMMAND, cli
from PIL import Image
from pygame import Rect
from windows import session_of, wait_for
from xvfb import RealWindow, x_server

from retviz.files.replay.archive import read_replay


@pytest.fixture
def opened(tmp_path):
    with x_server() as env:
        yield lambda *arguments: RealWindow([*COMMAND, *arguments], env, tmp_path)


def written_by(window, key, folder, pattern):
    before, presses = set(folder.glob(f"recordings/retviz-{pattern}")), count()

    def written():
        if next(presses) % 250 == 0:  # Again, in case there was nothing to save yet.
            window.do("key", key)
        return set(folder.glob(f"recordings/retviz-{pattern}")) - before

    return max(wait_for(written))


def saved(window, folder):
    time.sleep(0.2)  # So that there is something to save.
    return read_replay(written_by(window, "k", folder, "*.retviz")).results


def screenshot(window, folder):
    return np.array(Image.open(written_by(window, "i", folder, "*.png")))


def test_the_window_and_the_headless_run_agree(opened, tmp_path):
    scene = ["--policy", "sw", "--policy", "snb", "--seed", 9, "--duration", 40, "--json"]
    with opened("watch", *scene, "--playback", 100) as window:
        wait_for(lambda: saved(window, tmp_path)[0].duration == 40)
        window.do("key", "q")
        status, out, _ = window.ended()
    assert (status, out) == (0, cli("run", *scene).out)


def test_the_bare_command_shows_the_default_scene(opened, tmp_path):
    with opened() as window:
        first = screenshot(window, tmp_path)
        wait_for(lambda: not np.array_equal(screenshot(window, tmp_path), first))
        window.do("key", "Escape", "Escape")
        status, out, _ = window.ended()
    assert status == 0
    assert "\nsw " in out


def test_dragging_a_slider_starts_another_run(opened, show, tmp_path):
    rail = show(session_of("sw")).places["v"]
    with opened("watch") as window:
        window.drag(rail, 0.25, -0.02)
        wait_for(lambda: saved(window, tmp_path)[0].speed == 0.01)


def test_steer_pause_rewind_save_quit_and_replay(opened, tmp_path):
    (tmp_path / "one.csv").write_text("time,x,y\n0,0.3,0\n500,0,0.5\n")
    scene = ["--arrivals", "one.csv", "--speed", 0.01]
    with opened("play", *scene, "--save", "round.retviz", "--json") as window:
        window.do("keydown", "d", "sleep", 3.5)
        file = tmp_path / "round.retviz"

        wait_for(lambda: saved(window, tmp_path)[0].captured)
        window.do("keyup", "d", "key", "space")
        latest = screenshot(window, tmp_path)
        assert np.array_equal(screenshot(window, tmp_path), latest), "It should be paused."
        window.do("key", "Home", "sleep", 0.3)
        wait_for(lambda: not np.array_equal(screenshot(window, tmp_path), latest))
        window.do("key", "ctrl+q")
        status, out, err = window.ended()
    assert status == 0, err
    you = json.loads(out.splitlines()[0])
    assert (you["policy"], you["speed"], you["captured"]) == ("you", 0.01, 1)
    replayed = map(json.loads, cli("replay", file, "--json").out.splitlines())
    assert list(replayed) == list(map(json.loads, out.splitlines()))


def test_a_replay_looks_exactly_as_the_run_did(opened, tmp_path):
    with opened("watch", "--duration", 2, "--paused", "--save", "run.retviz") as window:
        earliest = screenshot(window, tmp_path)
        window.do("key", "space")
        wait_for(lambda: saved(window, tmp_path)[0].duration == 2)
        latest = screenshot(window, tmp_path)
        window.do("key", "q")
        assert window.ended()[0] == 0
    assert not np.array_equal(earliest, latest)

    with opened("replay", "run.retviz", "--paused") as window:
        assert np.array_equal(screenshot(window, tmp_path), earliest)
        window.do("key", "End")
        wait_for(lambda: np.array_equal(screenshot(window, tmp_path), latest))


def test_a_menu_is_worked_by_keys_and_one_escape_does_not_quit(opened, tmp_path):
    with opened("watch") as window:
        window.do("key", "m", "Up", "Down", "Escape", "Escape")
        assert saved(window, tmp_path)[0].rate == 20
        window.do("key", "m", "Up", "Return")
        wait_for(lambda: window.title == "SAC - retviz")


def test_a_talk_follows_a_clicker_and_an_edit(opened, tmp_path):
    story = '[[shot]]\ntitle = "One"\n[[shot]]\ntitle = "{}"\nnotes = "Say this."\n'
    (tmp_path / "talk.toml").write_text(story.format("Two"))
    with opened("talk", "talk.toml") as window:
        assert "1400x1000" in window.geometry
        window.do("key", "Escape", "Next")
        wait_for(lambda: window.title == "Two - retviz")
        (tmp_path / "talk.toml").write_text(story.format("Second"))
        window.do("key", "l")
        wait_for(lambda: window.title == "Second - retviz")
        window.do("key", "q")
        status, _, err = window.ended()
    assert (status, "Say this." in err) == (0, True), err


def test_the_explorer_follows_a_drag(opened, tmp_path):
    with opened("explore") as window:
        before = screenshot(window, tmp_path)
        window.drag(Rect(300, 400, 200, 0), 0, 1)
        wait_for(lambda: not np.array_equal(screenshot(window, tmp_path), before))
        window.do("key", "q")
        assert window.ended()[:2] == (0, "")


def test_shortcuts_work_on_real_layouts(opened, tmp_path):
    # X's key codes: 50 is Shift, 10 the key of 1, 28 that of T and 24 that of Q.
    with opened("watch", "--paused", "--json") as window:
        before = screenshot(window, tmp_path)
        window.press_on("ch", 50, 10)  # "+", where a 1 would be the light preset.
        window.press_on("ru", 28)  # T
        window.press_on("us")
        assert screenshot(window, tmp_path).mean() > before.mean() + 100
        window.do("key", "space", "sleep", 0.3)
        saved(window, tmp_path)
        window.press_on("gr", 24)
        status, out, _ = window.ended()
    assert (status, json.loads(out)["policy"]) == (0, "sw")


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_leaves_a_playable_recording_and_the_replay(opened, tmp_path, name):
    with opened("watch", "--save", "run.retviz") as window:
        window.do("key", "v")
        wait_for(lambda: list(tmp_path.glob("recordings/.retviz-*.part")))
        window.do("sleep", 1)
        window.process.send_signal(getattr(signal, name))
        status, out, err = window.ended()
    assert (status, "\nsw " in out) == (130, True), err
    (clip,) = tmp_path.glob("recordings/*")
    with av.open(clip) as video:
        assert sum(1 for _ in video.decode(video=0)) > 1
    assert clip.name in err
    assert read_replay(tmp_path / "run.retviz").results[0].duration > 0
