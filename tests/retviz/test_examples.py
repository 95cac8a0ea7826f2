"""The examples run, and the manual quotes them as they are."""

import json
import re
import sys

import pytest
from core_cli import cli, spawn
from core_runs import DATA, ROOT

import retviz
from retviz.world.presets import PRESETS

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
    (shown,) = [block for block in blocks("own-policies.md", "text") if "patience 0.2" in block]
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
    (source,) = blocks("formats.md")
    (tmp_path / "run.retviz").write_bytes((DATA / "version1.retviz").read_bytes())
    assert spawn([sys.executable, "-c", source], cwd=tmp_path).out == "sw caught 12\n"


@pytest.mark.parametrize("page", ["library.md", "gymnasium.md", "data.md"])
def test_a_pages_examples_run_in_turn(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(compile("".join(blocks(page)), page, "exec"), {})
    assert capsys.readouterr().out


def test_the_manuals_tables_and_maps_are_read(tmp_path):
    def saved(language):
        for index, text in enumerate(blocks("data.md", language)):
            (path := tmp_path / f"{index}.{language}").write_text(text)
            yield path

    *arrivals, corners = saved("csv")
    outlines = [corners, *saved("json")]
    assert [len(retviz.Scenario(1, 0.3, boundary=path).boundary) for path in outlines] == [4, 3]
    assert [len(retviz.read_arrivals(path)) for path in arrivals] == [2, 2]


def test_the_manual_lists_each_preset_as_it_is():
    manual = (ROOT / "docs" / "worlds.md").read_text(encoding="utf-8").replace(" (default)", "")
    for name, preset in PRESETS.items():
        assert f"| `{name}` | {preset.rate:,g} | {preset.speed:g} | `{preset.policy}` |" in manual


def test_the_notebook_is_committed_without_outputs():
    notebook = json.loads((EXAMPLES / "first_run.ipynb").read_text(encoding="utf-8"))
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert {(len(cell["outputs"]), cell["execution_count"]) for cell in cells} == {(0, None)}
