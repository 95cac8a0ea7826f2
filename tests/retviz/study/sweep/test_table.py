import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from core_cli import cli
from markdown_it import MarkdownIt
from scipy import stats

import retviz
from retviz import InputError
from retviz.study.sweep.estimates import estimate, significance_of, summarise
from retviz.study.sweep.table import write_table

NAMES = ["a_b 50% & λ", "[x]*--<b>|", '$\\input{~^#"`']


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def rows():
    policies = dict(zip(NAMES, ["nearest", "sac", "sw"], strict=True))
    return retviz.sweep(policies, rate=[2, 10], runs=3, duration=12, jobs=1, progress=False)


def test_p_values_are_students_with_holms_steps():
    noise = np.array([-0.02, 0.01, 0.03, -0.01, -0.01])
    samples = [noise + shift for shift in (0.03, 0.06, 0.001, -0.031)]
    raw = [stats.ttest_1samp(each, 0).pvalue for each in samples]
    *found, untested = significance_of([*map(estimate, samples), estimate(noise[:1])])
    assert [each.p_value for each in found] == pytest.approx(raw, rel=1e-9)
    # The second smallest, times three, outweighs the third smallest, times two.
    assert [each.p_holm for each in found] == pytest.approx(
        [3 * raw[3], 4 * raw[1], raw[2], 3 * raw[3]]
    )
    assert untested == (None, None)


def test_the_best_is_bold_and_those_not_clearly_worse_are_marked(make_sweep):
    sweep = make_sweep("sac", "sw", "snb", runs=4)
    runs = [[0.30, 0.32, 0.10], [0.32, 0.29, 0.11], [0.31, 0.30, 0.12], [0.33, 0.31, 0.11]]
    write_table(sweep, list(summarise(sweep, np.ravel(runs))), Path("t.md"))
    assert Path("t.md").read_text(encoding="utf-8").splitlines()[4:7] == [
        "| sac | **0.315 ± 0.021** |",
        "| sw | 0.305 ± 0.021† |",
        "| snb | 0.110 ± 0.013 |",
    ]


def test_names_stay_text_in_markdown(rows):
    rows.table("t.md")
    tokens = MarkdownIt().enable("table").parse(Path("t.md").read_text(encoding="utf-8"))
    header = [token.children for token in tokens if token.type == "inline"][1:4]
    assert [[(part.type, part.content) for part in cell] for cell in header] == [
        [("text", name)] for name in NAMES
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="It needs LaTeX.")
def test_latex_compiles_it_whatever_the_names(rows):
    rows.table("wide.tex")
    policies = dict(zip(NAMES, ["nearest", "hindsight", "sac"], strict=True))
    options = {"rate": 2, "runs": 2, "duration": 9, "jobs": 1, "progress": False}
    retviz.sweep(policies, vary="replan=false,true", table="long.tex", **options)
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{wide}\par\input{long}\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout
    assert r"a\_b 50\% \& $\lambda$" in Path("wide.tex").read_text(encoding="utf-8")


def test_only_its_own_unedited_table_is_replaced_without_force(rows):
    rows.table("t.tex")
    rows.table("t.tex")
    Path("t.tex").write_bytes(Path("t.tex").read_bytes() + b"% Mine.\n")
    with pytest.raises(InputError, match="force=True"):
        rows.table("t.tex")
    rows.table("t.tex", force=True)
    assert b"Mine" not in Path("t.tex").read_bytes()


def test_a_bad_name_is_refused_before_any_run():
    assert ".tex or .md" in cli("sweep", "--table=t.docx").refusal
    assert "different file" in cli("sweep", "--table=t.md", "--out=t.md").refusal


def test_runs_with_no_result_still_give_a_table():
    cli("sweep", "--policy=sac", "--policy=sw", "--duration=1", "--jobs=1", "--table=t.md")
    assert "| sw | none |" in Path("t.md").read_text(encoding="utf-8")


def test_the_note_names_the_world_that_every_row_shares():
    world = {"vehicles": 3, "capture_radius": 0.01, "sensing": [0.3, 0.5]}
    retviz.sweep("nearest", **world, runs=2, duration=5, jobs=1, progress=False).table("t.md")
    note = Path("t.md").read_text(encoding="utf-8").splitlines()[-1]
    assert "at λ = 20, v = 0.3, 3 vehicles, capture radius 0.01." in note
