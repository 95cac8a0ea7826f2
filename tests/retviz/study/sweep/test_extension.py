"""Adding policies and values to a stored sweep."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest
from core_cli import cli
from core_runs import DATA
from sweeps import TUNED, rows_of, use_inline_workers

from retviz.sim.engine import Engine
from retviz.study.sweep.store import SweepFile

BASE = "--policy sac --policy tuned.py --rate 2,5 --duration 9"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tuned.py").write_text(TUNED)
    with use_inline_workers:
        yield


def sweep(flags, out="r.csv"):
    return cli("sweep", "--runs=2", "--jobs=1", "--out", out, *flags.split())


@contextmanager
def counting_runs(stop_at=None):
    def run(engine):
        if spy.call_count == stop_at:
            raise KeyboardInterrupt
        return real(engine)

    real = Engine.run
    with patch.object(Engine, "run", autospec=True, side_effect=run) as spy:
        yield spy


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (BASE, f"--policy sw {BASE}"),
        (BASE, "--policy tuned.py --policy sac --rate 5,3,2 --duration 9 --speed 0.5,0.3 --runs 3"),
        (BASE, f"{BASE} --evade 0.3,0"),
        (f"{BASE} --evade 0", f"{BASE} --evade 0,0.3 --warmup 1,3.3333333333333335"),
        (
            "--policy sac --rate 1 --speed 0.2,0.5",
            "--policy sac --rate 1 --speed 0.2,0.5 --duration 9,100",
        ),
        (f"{BASE} --preset evaders", f"{BASE} --preset evaders --evade 0.1,0.3"),
        (f"{BASE} --preset drift", f"{BASE} --preset drift --heading random,-90"),
        (BASE, f"{BASE} --vary reach=0.1,0.5"),
        (f"{BASE} --vary reach=1,2", f"{BASE} --vary count=1,2 --vary reach=0:2:1.0"),
        (BASE, f"{BASE} --policy hindsight"),
        (f"{BASE} --policy hindsight", f"{BASE} --policy hindsight --policy sw"),
    ],
)
def test_it_repeats_no_run_and_gives_the_file_of_a_fresh_sweep(first, then):
    fresh = sweep(then, "fresh.csv")
    assert sweep(first).status == 0
    before = len(rows_of("r.csv"))
    with counting_runs() as spy:
        extended = sweep(f"{then} --extend")
    assert (extended.status, extended.out) == (0, fresh.out), extended.err
    assert Path("r.csv").read_bytes() == Path("fresh.csv").read_bytes()
    assert spy.call_count == len(rows_of("r.csv")) - before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--policy sac --policy sw --rate 2,5 --duration 9", "rows of tuned.py, which"),
        (f"{BASE} --rate 2,3", "rows with --rate 5, which"),
        (f"{BASE} --vary reach=1,2", "tuned.py at its default reach"),
        (f"{BASE} --policy sw --seed 1", "cannot be extended"),
        (f"{BASE} --policy sw --runs 1", "more than --runs 1"),
        (f"{BASE} --inner-radius 0.2", "leaves out"),
        (f"{BASE} --policy sw --table mine.md", "already exists"),
    ],
)
def test_anything_but_an_addition_is_refused_untouched(flags, cause):
    sweep(BASE)
    Path("mine.md").write_text("mine")
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    force = "" if "--table" in flags else "--force"
    assert cause in sweep(f"{flags} --extend {force}").refusal
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before


def test_it_needs_a_file_and_is_suggested_when_one_differs():
    assert "r.csv does not exist" in sweep(f"{BASE} --extend").refusal
    assert "there is none" in cli("sweep", "--extend").refusal
    sweep(BASE)
    assert "pass --extend" in sweep(f"{BASE} --policy sw").refusal


def test_changed_code_and_edited_rows_are_refused():
    sweep(BASE)
    Path("tuned.py").write_text(TUNED + "# Changed.\n")
    assert "code" in sweep(f"{BASE} --policy sw --extend").refusal
    Path("tuned.py").write_text(TUNED)
    Path("r.csv").write_text(Path("r.csv").read_text().replace(",0.01,1,", ",0.01,7,", 1))
    assert "was changed at line" in sweep(f"{BASE} --policy sw --extend").refusal


def test_a_module_loaded_by_a_computed_name_stays_watched():
    shutil.copytree(DATA / "sweeps-0.2.0", ".", dirs_exist_ok=True)
    flags = "--policy steer.py,way=eastward,log=log.txt --rate 3 --inner-radius 0.25 "
    flags += "--capture-radius 0.3 --duration 6 --extend --policy sac"
    original = Path("eastward.py").read_bytes()
    for more in ("", " --policy nearest"):
        Path("eastward.py").write_text("VELOCITY = 0.5, 0.0\n")
        assert "before a change to eastward.py" in sweep(flags + more, "own.csv").refusal
        Path("eastward.py").write_bytes(original)
        assert sweep(flags + more, "own.csv").status == 0


@pytest.mark.parametrize("again", ["", "--extend"])
def test_an_interrupted_extension_resumes_and_redraws(again):
    outputs, more = "--plot p.svg --table t.md", f"{BASE} --policy sw"
    sweep(f"{BASE} {outputs}")
    with counting_runs(stop_at=3):
        assert sweep(f"{more} {outputs} --extend").status == 130
    assert "10 of 12 runs are already done" in sweep(f"{more} {outputs} {again}").err
    assert "sw" in Path("t.md").read_text(encoding="utf-8")
    sweep(more, "fresh.csv")
    assert Path("r.csv").read_bytes() == Path("fresh.csv").read_bytes()


def test_a_stop_before_the_rows_are_rewritten_loses_nothing():
    sweep(BASE)
    with patch.object(SweepFile, "rewrite", side_effect=KeyboardInterrupt):
        assert sweep(f"{BASE} --policy sw --extend").status == 130
    assert "8 of 8 runs" in sweep(BASE).err
    assert "8 of 12 runs" in sweep(f"{BASE} --policy nearest --extend").err


def test_a_file_with_rows_missing_keeps_the_rest():
    sweep(BASE)
    header, _first, *rest = Path("r.csv").read_bytes().splitlines(keepends=True)
    Path("r.csv").write_bytes(b"".join([header, *rest])[:-30])
    assert "6 of 12 runs" in sweep(f"{BASE} --policy sw --extend").err


def test_a_file_of_the_first_release_is_extended():
    shutil.copyfile(DATA / "sweep-v1.csv", "r.csv")
    old = rows_of("r.csv")[:5]
    flags = "--policy sac --policy sw --policy sac,backlog=true --rate 2,10,5 --speed 0.3"
    assert "5 of 18 runs" in sweep(f"{flags} --duration 50 --seed 7 --extend").err
    new = [row | {"key": ""} for row in rows_of("r.csv")]
    assert all(row | {"key": ""} in new for row in old)


def test_a_stored_file_with_options_and_marks_opens_whole():
    """Never write it again."""
    shutil.copyfile(DATA / "sweep-v1-options.csv", "r.csv")
    flags = "--policy nearest --policy hindsight --vary replan=false,true --rate 2 --duration 9"
    assert "6 of 6 runs are already done" in sweep(flags).err
    assert Path("r.csv").read_bytes() == (DATA / "sweep-v1-options.csv").read_bytes()
