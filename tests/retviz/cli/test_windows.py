"""The window's commands, up to the point where a window would open."""

import pytest
from core_cli import COMMAND, cli, spawn
from core_runs import DATA


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")


def test_the_bare_command_runs_headless_and_says_so():
    status, out, err = cli()
    assert (status, out) == (0, cli("run").out)
    assert "no display" in err


@pytest.mark.parametrize("command", [["watch"], ["play"], ["replay", DATA / "version1.retviz"]])
def test_a_window_command_names_the_alternatives(command):
    sentence = cli(*command).refusal
    assert "`retviz run`" in sentence
    assert "`retviz record`" in sentence


def test_the_silent_offscreen_fallback_counts_as_no_display():
    status, out, err = spawn([*COMMAND, "watch"], env={"SDL_VIDEODRIVER": "offscreen"})
    assert (status, out) == (2, "")
    assert "no display" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["watch", *["--policy", "sw"] * 5], "1 to 4"),
        (["play", *["--policy", "sw"] * 4], "3 opponents"),
        (["watch", "--policy", "nobody"], "no policy"),
        (["play", "--speed", "1"], "speed"),
        (["play", "--radius", "0"], "radius"),
        (["watch", "--playback", "101"], "0.1 to 100"),
        (["watch", "--size", "640x480"], "800x600"),
        (["replay", "missing.retviz"], "missing.retviz"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    assert cause in cli(*arguments).refusal


def test_replay_json_prints_what_run_printed(tmp_path):
    file = tmp_path / "a.retviz"
    ran = cli("run", "--policy", "sac", "--policy", "snb", "--json", "--save", file)
    assert len(ran.rows) == 2
    assert cli("replay", file, "--json").out == ran.out


def test_the_old_pygame_is_named_with_its_remedy(tmp_path):
    (tmp_path / "pygame.py").write_text("__version__ = '2.6.1'")
    for command in (["record", tmp_path / "a.png"], ["watch"], []):
        done = spawn([*COMMAND, *command], env={"PYTHONPATH": str(tmp_path)})
        assert "pip uninstall -y pygame pygame-ce" in done.refusal
