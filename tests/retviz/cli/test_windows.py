"""The window's commands, up to the point where a window would open."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from core_cli import COMMAND, cli, spawn
from core_runs import DATA

from retviz import InputError
from retviz.files.output import claiming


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
        (["watch", "--zoom", "0.5"], "zoom"),
        (["watch", "--policy", "rival"], "no policy"),
        (["replay", "missing.retviz"], "missing.retviz"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    assert cause in cli(*arguments).refusal


@pytest.fixture
def round_for(monkeypatch):
    """The experiment that `play` would open with some flags."""
    started = []
    monkeypatch.setattr(
        "retviz.cli.play.open_window", lambda start, *_, **__: started.append(start)
    )

    def experiment(*flags):
        assert cli("play", *flags).status == 0
        return started.pop().args[0]

    return experiment


def test_a_round_scales_with_the_disk_or_the_outline(round_for, tmp_path):
    square = tmp_path / "square.csv"
    square.write_text("x,y\n1e7,0\n0,1e7\n-1e7,0\n0,-1e7\n")
    for flags in (["--radius", 1e7], ["--boundary", square]):
        made = round_for(*flags)
        found = (made.scenario.rate, made.scenario.capture_radius, made.duration)
        assert found == pytest.approx((25e-7, 0.03e7, 18e7))


@pytest.mark.parametrize(
    ("flags", "opponents"),
    [
        ([], ("sw",)),
        (["--preset", "light"], ("sac",)),
        (["--preset", "evaders"], ("rival",)),
        (["--heading", "random"], ("rival",)),
        (["--policy", "rival", "--policy", "sac"], ("rival", "sac")),
    ],
)
def test_a_round_has_an_opponent_that_suits_its_world(round_for, flags, opponents):
    assert round_for(*flags).policies == opponents


def test_a_window_holds_its_save_file_against_other_writers(tmp_path, monkeypatch):
    file, refusals = tmp_path / "a.retviz", []

    def second_writer(window):
        with ThreadPoolExecutor() as other:
            refusals.append(other.submit(claiming(file, force=True).__enter__).exception())
        window.display.close()
        window.session.close()

    monkeypatch.setattr("retviz.app.watch.has_display", lambda: True)
    monkeypatch.setattr("retviz.app.window.Window.run", second_writer)
    assert cli("watch", "--save", file).status == 0
    assert isinstance(refusals[0], InputError)
    assert not list(tmp_path.iterdir())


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
