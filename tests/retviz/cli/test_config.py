"""`--config` gives any command its flags."""

import inspect
from pathlib import Path

import pytest
import typer
from core_cli import cli

from retviz.cli import app
from retviz.cli.config import read_config

POLICY = """
class Mine:
    def __init__(self, scenario, place="none.txt"):
        self.start = float(open(place).read()), 0

    def command(self, view):
        return view.intercept(view.soonest()[0]) if len(view.soonest()) else view.wait()
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def config(text, name="exp.toml"):
    (path := Path(name)).parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return "--config", path


def test_a_file_means_what_its_flags_do_and_a_flag_outranks_it():
    file = config(
        'policy = ["nearest", "sac"]\nrate = 5\ncapture-radius = 0.01\nduration = 9\nseed = 3\n'
        "hotspots = [[0.2, 0.1, 0.3]]\nheading = 45\njson = true"
    )
    typed = "--rate 5 --capture-radius 0.01 --duration 9 --hotspot 0.2,0.1,0.3 --heading 45 --json"
    both = ["--policy", "nearest", "--policy", "sac"]
    assert cli("run", *file).rows == cli("run", *both, "--seed", 3, *typed.split()).rows
    expected = cli("run", "--policy", "sac", *typed.split()).rows
    assert cli("run", "--seed", 0, *file, "--policy", "sac").rows == expected
    assert cli("run", *file, *config("policy = 'sac'\nseed = 0", "later.toml")).rows == expected


@pytest.mark.parametrize("policy", ["mine.py:Mine", "mine:Mine"])
def test_paths_are_relative_to_the_file_and_a_flags_are_not(policy):
    text = f"policy = '{policy},place=x.txt'\narrivals = 'a.csv'\nsave = 'a.retviz'"
    file = config(text, "study/exp.toml")
    Path("study/mine.py").write_text(POLICY)
    Path("study/x.txt").write_text("0.5")
    Path("study/a.csv").write_text("time,x,y\n1,0.5,0.1\n")
    (row,) = cli("run", *file, "--events", "e.csv", "--json").rows
    assert row["captured"] == 1
    assert Path("study/a.retviz").exists()
    assert Path("e.csv").exists()


def test_a_file_gives_arguments_lists_of_values_and_sizes():
    assert cli("record", *config("out = 'a.png'\nsize = [640, 400]\nstart = 0.1")).status == 0
    assert Path("a.png").read_bytes()[16:24] == (640).to_bytes(4) + (400).to_bytes(4)
    file = config("policy = 'sac'\nrate = [1, '2:3:1']\nruns = 2\nduration = 20\njobs = 1")
    assert [row["rate"] for row in cli("sweep", *file, "--json").rows] == [1, 2, 3]


@pytest.mark.parametrize("command", app.registered_commands, ids=lambda c: c.callback.__name__)
def test_every_flag_of_every_command_has_its_key(command):
    name, parameters = command.callback.__name__, inspect.signature(command.callback).parameters
    assert "exp.toml" in cli(name, *config("nonsense = 1")).refusal
    for flag in typer.main.get_command(app).commands[name].params:
        kind = str(parameters[flag.name].annotation)
        value = "true" if "[bool" in kind else "'1'"
        path = config(f"{flag.opts[0].removeprefix('--')} = {value}")[1]
        assert [*read_config(path, name, parameters.values(), {})] == [flag.name]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sped = 0.3", "did you mean 'speed'?"),
        ("policies = ['sw']", "did you mean 'policy'?"),
        ("runs = 3", "runs is a flag of `retviz sweep`"),
        ("[run]\nrate = 3", "remove the heading [run]"),
        ("config = 'other.toml'", "cannot name another"),
        ("rate = [1, 2]", "rate must be one number"),
        ("rate = true", "rate must be one number, not true"),
        ("seed = 1.5", "seed must be a whole number"),
        ("seed = inf", "seed must be a whole number"),
        ("json = 'no'", "true or false"),
        ("policy = []", "policy is empty"),
        ('save = "runs\\new.retviz"', "single if it has backslashes"),
        ("capture_radius = 0\ncapture-radius = 0.1", "are one flag"),
        ("preset = heavy", "Put a text in quotes"),
        ("events = 'exp.toml'\nforce = true", "no other flag may name it"),
    ],
)
def test_a_mistake_is_named_with_its_file(text, cause):
    refusal = cli("run", *config(text)).refusal
    assert refusal.startswith("retviz: exp.toml")
    assert cause in refusal


def test_an_option_to_vary_may_be_true_or_false():
    file = config("policy = 'nearest'\n[vary]\nreplan = [false, true]")
    rows = cli("sweep", *file, "--runs", 1, "--duration", 5, "--jobs", 1, "--json").rows
    assert [row["label"] for row in rows] == ["nearest,replan=false", "nearest,replan=true"]
