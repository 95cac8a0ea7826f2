"""A sweep never mixes rows from before and after a change to the user's code or named files."""

import os
import shutil
from pathlib import Path

import pytest
from core_runs import DATA
from sweeps import rows_of, use_inline_workers

from retviz import InputError
from retviz.api.sweep import sweep

POLICY = """
import importlib, pathlib, runpy, sys
import eager
HERE = pathlib.Path(__file__).parent

class Mine:
    def __init__(self, scenario, weights, model, beside, stem, strategy, log, table="table.txt"):
        self.__dict__.update(locals())

    def command(self, view):
        import lazy
        importlib.import_module(self.strategy)
        sys.path.append(str(HERE.parent / "far"))
        import distant
        runpy.run_path(str(HERE / "settings.py"))
        for name in (self.weights, f"{self.model}/a.txt", HERE / self.beside, f"{self.stem}.txt"):
            pathlib.Path(name).read_text()
        with open(self.log, "a") as log:
            log.write("x")
        return view.wait(wake_on_arrival=False)
"""
SPEC = "work/pol.py,weights=w.txt,model=model,beside=b.txt,stem=best,strategy=chosen,log=log.txt"
INPUTS = [
    *(f"work/{name}.py" for name in ("pol", "eager", "lazy", "deep", "chosen", "settings")),
    *("far/distant.py", "w.txt", "model/a.txt", "work/b.txt", "best.txt", "table.txt"),
]


def go(spec, **options):
    return sweep(spec, **{"duration": 4, "runs": 2, "jobs": 1, "out": "rows.csv"} | options)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("project")
    for name in [*INPUTS, "work/unrelated.py"]:
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_text("")
    (home / "work/pol.py").write_text(POLICY)
    (home / "work/lazy.py").write_text("import deep")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        go(SPEC)
    return home


@pytest.mark.parametrize("name", INPUTS)
def test_a_change_to_any_input_is_refused(finished, name):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    with Path(name).open("a") as file:
        file.write("\nx = 1")
    with pytest.raises(InputError, match=f"different sweep|before a change to .*{Path(name).name}"):
        go(SPEC)
    assert Path("rows.csv").read_bytes() == (finished / "rows.csv").read_bytes()


def test_a_move_an_unrelated_edit_and_the_policys_own_log_are_no_change(finished, capsys):
    shutil.copytree(finished, ".", dirs_exist_ok=True)
    Path("work/unrelated.py").write_text("x = 1")
    assert Path("log.txt").read_text() == "xx"
    go(SPEC)
    assert "2 of 2 runs are already done" in capsys.readouterr().err


EDITOR = """
import subprocess, sys

class Mine:
    def __init__(self, scenario, weights):
        self.rate = scenario.rate

    def command(self, view):
        if view.time == 0 and self.rate in (1, 3):  # As the user would, from outside.
            name = "lazy.py" if self.rate == 1 else "w.txt"
            subprocess.run(f"echo edited > {name}", shell=True)
        import lazy
        return view.wait(wake_on_arrival=False)
"""


def test_code_edited_during_a_sweep_is_not_used_and_an_edited_file_stops_it():
    Path("pol.py").write_text(EDITOR)
    Path("lazy.py").touch()
    Path("w.txt").touch()
    with pytest.raises(InputError, match=r"w\.txt changed during the sweep"):
        go("pol.py,weights=w.txt", rate=[1, 2, 3, 4])
    assert [row["rate"] for row in rows_of("rows.csv")] == ["1.0", "2.0"]


@use_inline_workers
def test_a_named_file_that_appears_later_is_a_change():
    Path("pol.py").write_text(EDITOR)
    Path("lazy.py").touch()
    go("pol.py,weights=w.txt")
    Path("w.txt").touch()
    with pytest.raises(InputError, match="different sweep"):
        go("pol.py,weights=w.txt")


@pytest.mark.parametrize("edit", [None, "1.0", "0"])
@use_inline_workers
def test_a_version_1_file_resumes_unless_a_named_file_now_gives_other_rows(edit, capsys):
    """Release 0.1.0 wrote the rows, with a digest of the code. Never write any of these again."""
    shutil.copytree(DATA / "sweep-v1-project", ".", dirs_exist_ok=True)
    if edit:
        Path("w.txt").write_text(edit)
        os.utime("rows.csv", (0, 0))
    policies = ["mine/pol.py,weights=w.txt", "mine/other.py", "flat:Flat", "sw"]
    if edit == "0":
        with pytest.raises(InputError, match=r"before a change to w\.txt"):
            go(policies, duration=20, runs=3)
    else:
        assert len(go(policies, duration=20, runs=3)["run"]) == 12
        assert "8 of 12 runs are already done" in capsys.readouterr().err
