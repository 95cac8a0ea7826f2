from itertools import pairwise

from core_cli import cli


def test_every_policy_is_listed_with_a_summary():
    lines = [line for line in cli("policies").out.splitlines() if not line.startswith(" ")]
    summaries = dict(line.split(maxsplit=1) for line in lines)
    assert summaries.keys() >= {"lookahead", "nearest", "sac", "snb", "sw"}
    assert summaries["sw"].startswith("Sector-wise")


def test_options_are_listed_as_they_can_be_typed():
    lines = cli("policies").out.splitlines()
    for name in ("sac", "snb"):
        below = next(after for line, after in pairwise(lines) if line.startswith(name))
        options = below.partition("options: ")[2]
        assert "=" in options
        typed, plain = cli("run", "--policy", f"{name},{options}", "--policy", name, "--json").rows
        assert typed | {"policy": name} == plain
