"""A picture option is declared once, and reaches the scene by every route."""

import inspect
import json
import subprocess
import sys

import numpy as np
import pytest
from core_cli import cli

import retviz
from retviz.render.look import OPTIONS, Look, LookKeywords

SCENARIO = retviz.Scenario(20, 0.3)

# Adds one field to look.py as it is imported, and reports what each route hands to the scene.
WITH_A_NEW_OPTION = """
import json, os, sys, types
from importlib.util import find_spec

os.environ["SDL_VIDEODRIVER"] = "dummy"
field = '    glow_width: float = _option(1.0, _number("glow", 0, 9, "0 to 9"), "N", "It glows.")\\n'
with open(find_spec("retviz.render.look").origin, encoding="utf-8") as file:
    source = file.read().replace("    theme: str = ", field + "    theme: str = ")
module = sys.modules["retviz.render.look"] = types.ModuleType("retviz.render.look")
exec(source, vars(module))

import retviz
from retviz.app import watch, window
from retviz.cli import app
from retviz.render.scene import Scene
from typer.testing import CliRunner

drawn, draw, frame = [], Scene.draw, window.Window.frame

def spying_draw(self, traces, time, look):
    drawn.append(look.glow_width)
    return draw(self, traces, time, look)

def one_frame(self, elapsed):
    frame(self, elapsed)
    self.open = self.appearance.scene is None

Scene.draw, window.Window.frame, watch.has_display = spying_draw, one_frame, lambda: True
scenario, small = retviz.Scenario(20, 0.3), {"size": "320x180", "seconds": 0.1}
run = retviz.run(scenario, "sw", duration=1)
run.save("a.retviz")
command = lambda line: CliRunner().invoke(app, line.split())
routes = {
    "record": lambda n: retviz.record("a.gif", scenario, "sw", glow_width=n, **small),
    "Run.record": lambda n: run.record("a.png", glow_width=n, **small),
    "Run.preview": lambda n: run.preview(glow_width=n, **small),
    "Run.watch": lambda n: run.watch(glow_width=n),
    **{
        line: lambda n, line=line: command(f"{line} --glow-width {n}")
        for line in ("record b.png --start 0", "watch", "play", "replay a.retviz")
    },
}
missed = []
for number, (name, route) in enumerate(routes.items(), 2):
    route(number)
    missed += [name] * (drawn[-1:] != [number])
refusal = str(command("watch --glow-width 10").exception)
print(json.dumps([missed, refusal, command("play --help").output]))
"""


def test_a_new_field_reaches_the_scene_from_every_function_and_command(tmp_path):
    command = [sys.executable, "-c", WITH_A_NEW_OPTION]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    missed, refusal, help_text = json.loads(done.stdout.splitlines()[-1])
    assert missed == []
    assert refusal == "The glow must be 0 to 9, not 10.0."
    assert "It glows." in help_text


def test_type_checkers_and_help_are_told_of_every_option():
    assert LookKeywords.__annotations__ == {name: field.type for name, field in OPTIONS.items()}
    for function in (retviz.record, retviz.Run.record, retviz.Run.preview, retviz.Run.watch):
        assert {*OPTIONS, "size"} <= inspect.signature(function).parameters.keys()


def test_numpy_forms_give_the_same_picture(tmp_path):
    plain = {"size": (320, 180), "start": 1, "zoom": 2, "follow": True, "hide": ["chart", "aim"]}
    forms = {name: np.array(value) for name, value in plain.items()}
    forms |= {"size": np.array([320.0, 180.0]), "theme": np.str_("dark")}
    first, second = (
        retviz.record(tmp_path / f"{name}.png", SCENARIO, "sw", **keywords).read_bytes()
        for name, keywords in {"plain": plain, "numpy": forms}.items()
    )
    assert first == second
    assert Look.of(hide=np.array("chart")) == Look.of(hide="chart") == Look.of(hide=[" Chart,"])


@pytest.mark.parametrize(
    "keywords",
    [
        {"theme": ["dark"]},
        {"hide": 3},
        {"follow": "no"},
        {"force": "no"},
        {"progress": True},
        {"size": (320.5, 180)},
        {"seconds": np.timedelta64(1, "s")},
    ],
)
def test_a_value_of_the_wrong_kind_is_refused(tmp_path, keywords):
    with pytest.raises(retviz.InputError):
        retviz.record(tmp_path / "a.png", SCENARIO, "sw", **keywords)


@pytest.mark.parametrize("name", ["them", "centre"])
def test_an_unknown_keyword_is_named(tmp_path, name):
    with pytest.raises(TypeError, match=name):
        retviz.record(tmp_path / "a.png", SCENARIO, "sw", **{name: "light"})


@pytest.mark.parametrize(
    ("flags", "notice"),
    [
        ("--start 1 --fps 30", "fps has no effect"),
        ("--start 1 --playback 2", "playback has no effect"),
        ("--duration 1 --playback 2", "playback has no effect"),
        ("--duration 1 --seconds 5", "shows its end"),
        ("--start 1 --show chart,aim --hide aim", "name aim, so it is hidden"),
        ("--seconds 1 --playback 2", None),
    ],
)
def test_an_option_with_no_effect_gets_a_notice(tmp_path, flags, notice):
    lines = cli("record", tmp_path / "a.png", "--size", "320x180", *flags.split()).err.splitlines()
    assert [notice in line for line in lines if "Wrote" not in line] == [True] * bool(notice)
