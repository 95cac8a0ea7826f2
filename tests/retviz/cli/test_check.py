import math
import random

import numpy as np
import pytest
from core_cli import cli
from core_runs import ROOT
from worlds import EVERY_WORLD

from retviz import Arrivals, Scenario, View, simulate
from retviz.plugins.checking.awkward import awkward_setup
from retviz.sim.setup import Setup

TEMPLATE = """\
import random

class Mine:
    def __init__(self, scenario):
        self.random, self.pace = random.Random(1), 1

    def command(self, view):
        {command}

    def overlay(self, view):
        {overlay}
"""


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, command="return self.pace, self.random.random()", overlay="return []"):
        (tmp_path / "mine.py").write_text(TEMPLATE.format(command=command, overlay=overlay))
        return cli("check", "mine.py:Mine", "--dt", 0.1, *flags)

    return run


def test_a_sound_policy_passes_and_is_scored_on_the_same_arrivals(check):
    done = check("--json")
    rows = {row["policy"]: row for row in done.rows}
    assert rows.keys() == {"mine.py:Mine", "lookahead", "nearest", "sac", "snb", "sw"}
    assert [rows["sw"]] == cli("run", "--json").rows
    assert rows["sw"]["ci95"] is not None
    assert rows["mine.py:Mine"]["arrived"] == rows["sw"]["arrived"]
    assert done.err.count("ok  ") == 4


@pytest.mark.parametrize(
    ("mistake", "rule", "cause"),
    [
        ({"command": "return 1, 2, 3"}, "valid commands", "(mine.py, line 8)"),
        ({"command": "return view.targets[0]"}, "empty disk", "IndexError"),
        ({"command": "return random.random(), 0"}, "deterministic", "seed any random generator"),
        ({"overlay": "return ['a ring']"}, "valid shapes", "(mine.py, line 10)"),
        ({"overlay": "self.pace = -1"}, "same way when drawn", "must not change"),
    ],
)
def test_each_mistake_fails_its_own_rule(check, mistake, rule, cause):
    done = check(**mistake)
    *passed, last = done.out.splitlines()
    assert done.status == 1
    assert all(line.startswith("ok") for line in passed)
    assert last.startswith("FAIL")
    assert rule in last
    assert cause in done.err


@pytest.mark.parametrize("policy", ["sac", "sw", "snb", "nearest"])
def test_a_built_in_policy_passes_and_is_scored_once(policy):
    rows = cli("check", policy, "--duration", 20, "--capture-radius", 0.02, "--json").rows
    assert [row["policy"] for row in rows].count(policy) == 1


SHARED = """
import builtins, math, random, signal, sys, numpy as np
from retviz import View
{top}

class Mine:
    def __init__(self, scenario):
        {init}

    def command(self, view):
        return {pace}, 0.5
"""


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"top": "PACE = random.random()", "pace": "PACE"}, "not on import"),
        (
            {"init": "random.dice = random.Random(0)", "pace": "random.dice.random()"},
            "cannot keep apart",
        ),
        ({"top": "math.gamma = abs"}, "replaces math.gamma"),
        ({"init": "np.fmin = np.fmax"}, "replaces numpy.fmin"),
        ({"top": "View.route = lambda *_: None"}, "replaces retviz.sim.policy.view.View.route"),
        ({"init": "signal.signal(signal.SIGINT, signal.SIG_IGN)"}, "off the main thread"),
    ],
)
def test_what_cannot_be_kept_apart_fails_with_the_reason(tmp_path, monkeypatch, parts, cause):
    for owner, name in [(math, "gamma"), (np, "fmin"), (View, "route"), (random, "dice")]:
        monkeypatch.setattr(owner, name, getattr(owner, name, None), raising=False)
    source = SHARED.format(**{"top": "", "init": "pass", "pace": "0"} | parts)
    (tmp_path / "mine.py").write_text(source)
    done = cli("check", tmp_path / "mine.py", "--dt", 0.1, "--duration", 2)
    assert (done.status, done.out.splitlines()[-1][:4]) == (1, "FAIL")
    assert cause in done.err


@pytest.mark.parametrize("world", [*EVERY_WORLD.values(), {"heading": "file"}, {"evade": 0.3}])
def test_the_awkward_arrivals_suit_the_world(world):
    listed = (
        Arrivals([1], [0], [0], vx=[0.3], vy=[0]) if "file" in map(str, world.values()) else None
    )
    setup = awkward_setup(Setup.of(Scenario(10, 0.3, **world), arrivals=listed))
    arrivals, scenario = setup.arrivals, setup.scenario
    places = (arrivals.r * [np.cos(arrivals.theta), np.sin(arrivals.theta)]).T
    assert len(np.unique(places, axis=0)) == len(places) - 1
    assert abs(scenario.clearance(places)).min() < 0.002
    assert np.isclose(places, scenario.center).all(axis=1).any() != ("inner_radius" in world)
    result = simulate(scenario, "nearest", arrivals=arrivals, duration=setup.duration)
    assert result.arrived == len(arrivals) >= 6


def test_in_another_world_the_rivals_are_those_that_accept_it(check):
    rows = check("--preset", "drift", "--duration", 5, "--json").rows
    assert {row["policy"] for row in rows} == {"mine.py:Mine", "lookahead", "nearest", "sac"}


@pytest.mark.parametrize("world", [[], ["--preset", "bay", "--evade", 0.3]])
def test_the_manuals_scripted_policy_passes(tmp_path, world):
    manual = (ROOT / "docs" / "own-policies.md").read_text(encoding="utf-8")
    (source,) = [block for block in manual.split("```") if "class Batches" in block]
    (tmp_path / "batches.py").write_text(source.removeprefix("python"))
    rows = cli("check", tmp_path / "batches.py", *world, "--duration", 8, "--json").rows
    assert rows[0]["captured"] > 3
