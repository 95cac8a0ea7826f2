import copy
import pickle
import sys
import threading
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from core_cli import cli, spawn
from core_runs import ROOT
from sweeps import use_inline_workers

import retviz
from retviz import InputError, PolicyError, sweep
from retviz.plugins.shipping.anatomy import Anatomy

GRID = {"rate": [2, 10], "speed": "0.2:0.4:0.2", "runs": 3, "duration": 30, "jobs": 1}
SHORT = {"runs": 2, "duration": 8, "jobs": 1}

CELL = """
import dataclasses, functools, math
import numpy as np

REACH, TABLE, NAMES, UNUSED = 0.5, np.arange(3), {"a", "b", "c"}, 1

@functools.cache
def limit(scale=1):
    return scale * REACH

@dataclasses.dataclass
class Base:
    scenario: object
    gain: float = 1.0

    @property
    def reach(self):
        return self.gain * limit() + 0 * TABLE.sum() * len(NAMES)

class Mine(Base):
    count = 1

    def command(self, view):
        ids = [i for i in view.soonest(self.count) if view.intercept_time(i) < self.reach]
        return view.intercept(ids[0]) if ids else view.wait()
"""


def defined(source):
    names = {"__name__": "__main__"}
    exec(compile(source, "<cell>", "exec"), names)
    return names["Mine"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_gives_the_rows_of_the_command_and_each_resumes_the_other():
    flags = ["--policy=sac", "--policy=sw", "--rate=2,10", "--speed=0.2,0.4", "--duration=30"]
    flags += ["--jobs=1"]
    cli("sweep", *flags, "--runs", 2, "--out", "rows.csv")
    rows = sweep(["sac", "sw"], **GRID, out="rows.csv")
    assert "24 of 24 runs" in cli("sweep", *flags, "--runs", 3, "--out", "rows.csv").err
    stored = pd.read_csv("rows.csv")
    pd.testing.assert_frame_equal(pd.DataFrame(rows), stored)
    pd.testing.assert_frame_equal(pd.DataFrame(sweep(["sac", "sw"], **GRID)), stored)
    assert pickle.loads(pickle.dumps(rows)).keys() == rows.keys()


@use_inline_workers
def test_rows_and_the_error_that_carries_them_keep_their_methods_when_copied():
    mine = defined(CELL)
    policies = {"a": "sac", "b": mine, "c": lambda scenario: mine(scenario), "d": "broken.py"}
    Path("broken.py").write_text(
        "class Broken:\n    def __init__(self, scenario): pass\n    def command(self, view): 1 / 0"
    )
    with pytest.raises(retviz.PolicyError) as raised:
        sweep(policies, **SHORT, plot="plot.svg")
    error, rows = raised.value, raised.value.rows
    Path("broken.py").unlink()
    assert b"class Broken" not in pickle.dumps(rows)
    errors = [pickle.loads(pickle.dumps(error)), copy.deepcopy(error), copy.copy(error)]
    assert all((each.args, each.__notes__) == (error.args, error.__notes__) for each in errors)
    for again in (rows.copy(), copy.deepcopy(errors[0].rows), *(each.rows for each in errors)):
        np.testing.assert_equal(dict(again), dict(rows))
        np.testing.assert_equal(again.summary(), rows.summary())
        np.testing.assert_equal(again.differences(), rows.differences())
        assert again._repr_html_() == rows._repr_html_()
    errors[0].rows.plot("plot.svg")  # It still knows the plot for its own.


@pytest.mark.parametrize("jobs", [2.5, True, 0])
def test_a_refused_number_of_jobs_is_told_the_whole_rule(jobs):
    with pytest.raises(InputError, match="jobs must be a whole number from 1 to"):
        retviz.sweep("sac", jobs=jobs)


def test_evaders_that_pile_up_are_reported_from_new_rows_and_from_stored_ones(caplog):
    world = {"rate": 20, "heading": "inward", "evade": [0, 0.5], "duration": 50}
    for _ in ("made", "resumed"):
        caplog.clear()
        rows = retviz.sweep("sac", **world, runs=2, jobs=1, progress=False, out="rows.csv")
        [message] = [text for text in caplog.messages if "at large" in text]
        assert message.startswith(f"At evade = 0.5: With sac, {rows['outstanding'].max():,} ")


def test_the_summary_and_the_plot_are_one_call_away():
    rows = sweep({"<b>": "sac", "sw": "sw"}, **GRID | {"rate": np.array([2, 10])})
    runs, summary = pd.DataFrame(rows), pd.DataFrame(rows.summary())
    means = runs.groupby(["rate", "speed", "policy"]).capture_fraction.mean().to_numpy()
    assert summary["mean"].to_numpy() == pytest.approx(means)
    assert (summary.ci95_low < summary["mean"]).all() and (summary.upper_bound > 0).all()
    assert rows.differences()["mean"] == pytest.approx(means[1::2] - means[::2])
    assert "&lt;b&gt;" in rows._repr_html_() and "<b>" not in rows._repr_html_()

    assert len(rows.plot().axes) == 2
    Path("mine.svg").write_text("mine")
    with pytest.raises(InputError, match="force=True"):
        rows.plot("mine.svg")
    rows.plot("mine.svg", force=True)
    assert "<svg" in Path("mine.svg").read_text(encoding="utf-8")


@use_inline_workers
def test_classes_partials_and_instances_score_as_they_do_in_simulate():
    mine, scenario = defined(CELL), retviz.Scenario(20, 0.3)
    policies = [mine, partial(mine, gain=0.2), mine(scenario, 3), mine(scenario, 0.1)]
    rows = sweep(policies, **SHORT)
    assert rows["policy"][:4].tolist() == ["Mine", "Mine,gain=0.2", "Mine (2)", "Mine (3)"]
    for policy, seed, captured in zip(policies * 2, rows["seed"], rows["captured"], strict=True):
        assert retviz.simulate(scenario, policy, duration=8, seed=seed).captured == captured


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("< self.reach", "> self.reach"),
        ("count = 1", "count = 2"),
        ("gain: float = 1.0", "gain: float = 2.0"),
        ("+ 0 *", "+ 1 *"),
        ("scale=1", "scale=2"),
        ("= 0.5,", "= 0.6,"),
        ("arange(3)", "arange(4)"),
        ('"c"', '"d"'),
    ],
)
def test_any_redefinition_is_another_policy(old, new):
    assert Anatomy(defined(CELL.replace(old, new))).digest != Anatomy(defined(CELL)).digest


@use_inline_workers
def test_the_same_definition_resumes_and_a_new_one_does_not(capsys):
    sweep(defined(CELL), **SHORT, out="rows.csv")
    sweep(defined("\n\n" + CELL.replace("}, 1", "}, 2")), **SHORT, out="rows.csv")
    assert "2 of 2 runs are already done" in capsys.readouterr().err
    changed = defined(CELL.replace("= 0.5,", "= 0.0,"))
    with pytest.raises(InputError, match=r"different sweep.*force=True"):
        sweep(changed, **SHORT, out="rows.csv")
    assert not sweep(changed, **SHORT, out="rows.csv", force=True)["captured"].any()


SCRIPT = f"""
import os
from concurrent.futures import ProcessPoolExecutor
import retviz
import settings
{CELL}
print("script")
settings.GAIN = 0.5

class Pooled(Mine):
    def __init__(self, scenario):
        import lazy
        with ProcessPoolExecutor(1) as pool:
            self.gain = pool.submit(limit.__wrapped__, settings.GAIN).result()
        assert self.gain == 0.25
        open(f"{{os.getpid()}}.pid", "w").close()

rows = retviz.sweep(Pooled, runs=2, duration=8, jobs=2, out="rows.csv")
print(len(rows["run"]))
"""


def test_a_script_with_no_guard_uses_every_core_and_resumes():
    Path("study.py").write_text(SCRIPT)
    Path("settings.py").write_text("GAIN = 1")
    Path("lazy.py").touch()
    first = spawn([sys.executable, "study.py"], env={"PYTHONHASHSEED": "1"})
    assert first.out.split() == ["script", "2"], first.err
    assert "script" not in first.err
    assert len(list(Path().glob("*.pid"))) == 2
    again = spawn([sys.executable, "study.py"], env={"PYTHONHASHSEED": "2"})
    assert "2 of 2 runs are already done" in again.err


@use_inline_workers
def test_failed_runs_raise_and_the_others_are_kept():
    broken = defined(CELL.replace("self.gain *", "1 / (self.scenario.rate - 2) *"))
    with pytest.raises(PolicyError, match="2 of 4 runs failed") as caught:
        sweep(broken, rate=[2, 3], **SHORT, progress=False)
    assert "ZeroDivisionError" in caught.value.__notes__[0]
    assert caught.value.rows["rate"].tolist() == [3, 3]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"policies": []}, "at least one policy"),
        ({"policies": 7}, "A policy is a name"),
        ({"policies": SimpleNamespace(command=threading.Lock())}, "cannot be sent"),
        ({"rate": []}, "rate takes from 1"),
        ({"rate": [[1, 2]]}, "rate takes a number or a list"),
        ({"rate": float("nan")}, "rate takes finite numbers"),
        ({"runs": 2.5}, "runs must be a whole number"),
        ({"jobs": "all"}, "jobs must be"),
        ({"out": 3}, "out must be a file's path"),
    ],
)
def test_bad_input_is_refused_in_the_librarys_words(options, cause):
    with pytest.raises(InputError, match=cause) as caught:
        sweep(**options)
    assert "--" not in str(caught.value)


def test_the_manuals_example_runs():
    manual = (ROOT / "docs" / "sweeps.md").read_text(encoding="utf-8")
    (source,) = [block for block in manual.split("```") if "retviz.sweep([" in block]
    exec(source.removeprefix("python"), {})
    assert Path("rates.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    "world",
    [
        {"radius": 2, "capture_radius": 0.1},
        {"inner_radius": 0.25, "evade": 0.2},
        {"boundary": [(0, 0), (2, 0), (0, 2)], "heading": 90, "hotspots": [(0.5, 0.5, 0.2)]},
    ],
)
def test_a_scenario_is_the_base_that_keywords_override(world):
    scenario, named = retviz.Scenario(3, 0.4, **world), {"mine": "nearest"}
    rows = sweep(scenario, named, rate=[2, 5], **SHORT)
    np.testing.assert_equal(dict(rows), dict(sweep(named, scenario=scenario, rate="2,5", **SHORT)))
    for rate, seed, captured in zip(rows["rate"], rows["seed"], rows["captured"], strict=True):
        point = retviz.Scenario(rate, 0.4, **world)
        assert retviz.simulate(point, "nearest", duration=8, seed=seed).captured == captured


def test_a_scenario_alone_is_swept_with_a_policy_that_fits():
    rows = sweep(retviz.Scenario(3, 0.4, inner_radius=0.2), **SHORT)
    assert (rows["policy"][0], rows["rate"][0], rows["speed"][0]) == ("lookahead", 3, 0.4)
    with pytest.raises(InputError, match="a scenario or a preset"):
        sweep("sac", retviz.Scenario(3, 0.4), preset="light")


def test_a_scenario_keeps_its_rate_beside_listed_arrivals_with_no_notice(caplog):
    rows = sweep(retviz.Scenario(3, 0.4), "sac", arrivals=retviz.Arrivals([1], [0.1], [0]), jobs=1)
    assert (rows["rate"].tolist(), rows["captured"].tolist(), caplog.messages) == ([3], [1], [])
