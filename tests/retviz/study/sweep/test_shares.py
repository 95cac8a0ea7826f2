"""A sweep with a policy that knows the future."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from core_cli import cli
from sweeps import use_inline_workers

import retviz
from retviz.study.sweep.estimates import paired_share

SHORT = {"rate": [2, 6], "runs": 4, "duration": 15, "jobs": 1, "progress": False}
FLAGS = ["sweep", "--rate=2,6", "--runs=4", "--duration=15", "--jobs=1"]


class Seer:
    def __init__(self, scenario): ...

    def foresee(self, arrivals): ...

    def command(self, view):
        return view.wait()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_shares_interval_covers_the_true_ratio():
    random, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        whole = random.poisson(40, 10)
        low, high = paired_share(random.binomial(whole, 0.6).astype(float), whole * 1.0).ci95
        covered += low < 0.6 < high
    assert covered == pytest.approx(950, abs=3 * np.sqrt(1000 * 0.95 * 0.05))


def test_each_policy_has_its_share_of_the_optimum_and_no_bound_is_set_against_that():
    rows = retviz.sweep(["nearest", "hindsight"], **SHORT, out="r.csv")
    runs, summary = pd.DataFrame(rows), pd.DataFrame(rows.summary())
    pd.testing.assert_frame_equal(runs, pd.read_csv("r.csv"))
    assert runs.knows_future.tolist() == runs.optimal.tolist() == [False, True] * 8
    totals = runs.groupby(["rate", "policy"]).captured.sum().unstack()
    causal, best = summary[::2], summary[1::2]
    assert causal.share_of_optimum.tolist() == pytest.approx([*(totals.nearest / totals.hindsight)])
    assert (causal.share_ci95_low < causal.share_of_optimum).all()
    assert best.upper_bound.isna().all() and causal.upper_bound.notna().all()
    assert "knows the future: optimal" in rows._repr_html_()
    assert "<td>the optimum</td>" in rows._repr_html_()

    command = [*FLAGS, "--policy=nearest", "--policy=hindsight", "--out=r.csv"]
    first, second, *_ = cli(*command, "--json").rows  # These come from the file.
    assert first["share_ci95"] == [causal.share_ci95_low[0], causal.share_ci95_high[0]]
    assert (second["optimal"], second["share_of_upper_bound"]) == (True, None)
    assert f"{first['share_of_optimum']:.1%}" in cli(*command).out

    figure = rows.plot()
    assert figure.axes[1].get_ylabel() == "Share of the optimum"
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels == ["nearest", "hindsight (knows the future)"]


def test_without_a_proof_nothing_is_called_the_optimum():
    command = [*FLAGS, "--policy=sac", "--policy=hindsight,effort=1e-9", "--rate=6", "--out=r.csv"]
    said = cli(*command, "--table=t.md").out + Path("t.md").read_text(encoding="utf-8")
    assert said.count("the best route found") == 3
    assert "optim" not in said
    found = cli(*command, "--json").rows[0]
    assert found["share_of_optimum"] is None
    assert 0 < found["share_of_best_route"] < 1


@use_inline_workers
def test_a_users_policy_is_marked_even_behind_a_function():
    rows = retviz.sweep({"sac": "sac", "seer": lambda world: Seer(world)}, **SHORT, out="r.csv")
    pd.testing.assert_frame_equal(pd.DataFrame(rows), pd.read_csv("r.csv"))
    assert rows["knows_future"].tolist() == [False, True] * 8
    assert rows.summary()["share_of_best_route"].tolist() == [1, 0] * 2
    assert not rows["optimal"].any()


def test_an_ordinary_sweep_has_none_of_this():
    rows = retviz.sweep("sac", **SHORT)
    assert "knows_future" not in rows.keys() | rows.summary().keys()
