"""The examples run, and the manual quotes them as they are."""

import re
import sys

import pytest
from core_cli import cli, spawn
from core_runs import DATA, ROOT

EXAMPLES = ROOT / "examples"


def numbers(text):
    return [float(number) for number in re.findall(r"\d\.\d+", text)]


def blocks(page, language="python"):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def test_the_example_policy_passes_the_check_and_beats_the_papers():
    rows = cli("check", f"{EXAMPLES / 'patient.py'}:Patient,patience=0.5", "--json").rows
    papers = [row["ci95"][1] for row in rows if row["policy"] in ("sac", "sw", "snb")]
    assert rows[0]["ci95"][0] > max(papers)


def test_the_library_script_prints_what_the_manual_shows(tmp_path):
    done = spawn([sys.executable, EXAMPLES / "compare.py"], cwd=tmp_path)
    assert done.status == 0, done.err
    (shown,) = [block for block in blocks("own-policies.md", "text") if "upper bound" in block]
    # A long chase amplifies rounding, so another machine agrees only to within the intervals.
    assert numbers(done.out) == pytest.approx(numbers(shown), abs=0.01)


def test_the_manual_quotes_the_examples_exactly():
    for name in ("patient.py", "compare.py"):
        _docstring, code = (EXAMPLES / name).read_text(encoding="utf-8").split("\n\n", 1)
        assert code in blocks("own-policies.md")


def test_the_manuals_per_tick_policy_passes_the_check(tmp_path):
    (source,) = [block for block in blocks("own-policies.md") if "class Chase" in block]
    (tmp_path / "chase.py").write_text(source)
    flags = ["--capture-radius", 0.02, "--duration", 20, "--json"]
    assert cli("check", tmp_path / "chase.py", *flags).rows[0]["captured"] > 20


def test_the_manuals_replay_reader_needs_only_numpy(tmp_path):
    (source,) = blocks("replay-format.md")
    (tmp_path / "run.retviz").write_bytes((DATA / "version1.retviz").read_bytes())
    assert spawn([sys.executable, "-c", source], cwd=tmp_path).out == "sw caught 12\n"
