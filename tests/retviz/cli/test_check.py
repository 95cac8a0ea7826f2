import pytest
from core_cli import cli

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
