"""A policy's options as axes."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
from core_cli import cli
from sweeps import TUNED, rows_of, use_inline_workers

import retviz
from retviz import InputError, Scenario
from retviz.study.style import journal_style
from retviz.study.sweep.values import varied_options

SHORT = {"rate": 5, "runs": 3, "duration": 12, "jobs": 1, "progress": False}
FLAGS = ["--rate=5", "--runs=3", "--duration=12", "--jobs=1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tuned.py").write_text(TUNED)
    with use_inline_workers:
        yield


def tuned():
    exec(TUNED, names := {"__name__": "__main__"})
    return names["Tuned"]


@pytest.mark.parametrize(
    ("vary", "texts"),
    [
        ("a=0:0.2:0.1", ("0.0", "0.1", "0.2")),
        ("a=1:5:2, 9,1", ("1", "3", "5", "9")),
        (["a=true,C:\\m.npz"], ("true", "C:\\m.npz")),
        ({"a": np.arange(0.1, 0.35, 0.1)}, ("0.1", "0.2", "0.3")),
        ({"a": [True, None, np.int64(2), Path("m")]}, ("true", "none", "2", "m")),
    ],
)
def test_values_are_lists_ranges_or_pythons_own(vary, texts):
    assert varied_options(vary) == {"a": texts}


def test_each_row_is_the_run_of_its_setting_and_a_baseline_runs_once():
    done = cli(
        "sweep", "--policy=tuned.py", "--policy=sac", "--vary=reach=0.1,0.6", *FLAGS, "--out=r.csv"
    )
    rows = rows_of("r.csv")
    first = [("tuned.py", "0.1"), ("tuned.py", "0.6"), ("sac", "")]
    assert [(row["policy"], row["reach"]) for row in rows] == first * 3
    for row in rows:
        spec = row["policy"] + f",reach={row['reach']}" * bool(row["reach"])
        result = retviz.simulate(Scenario(5, 0.3), spec, duration=12, seed=int(row["seed"]))
        assert result.captured == int(row["captured"])
    (best,) = [line for line in done.out.splitlines() if "best setting" in line]
    assert best.split()[:2] == ["tuned.py", "0.6"]
    assert "retest tuned.py,reach=0.6 on fresh seeds, such as --seed 1" in done.err
    assert "sac - tuned.py,reach=0.6" in done.out
    assert "sac - tuned.py,reach=0.1" not in done.out


def test_the_library_varies_classes_partials_and_texts_alike():
    mine = tuned()
    policies = {"a": mine, "b": partial(mine, count=1), "c": "tuned.py", "d": mine(None)}
    rows = retviz.sweep(policies, vary={"reach": [0.1, 0.5]}, **SHORT)
    summary = rows.summary()
    np.testing.assert_equal(summary["reach"], [0.1, 0.5] * 3 + [np.nan])
    np.testing.assert_equal(rows["reach"], np.tile(summary["reach"], 3))
    assert summary["label"][:2].tolist() == ["a,reach=0.1", "a,reach=0.5"]
    assert summary["best"].tolist() == [False, True] * 3 + [False]
    assert len({*summary["mean"][[1, 3, 5, 6]]}) == 1


def test_an_option_may_be_required_or_share_a_columns_name():
    Path("wide.py").write_text(TUNED.replace("reach=0.5", "radius").replace("= reach", "= radius"))
    found = cli("sweep", "--policy=wide.py", "--vary=radius=0.2,0.4", *FLAGS, "--json").rows
    assert [(each["radius"], each["policy_radius"]) for each in found] == [(1, 0.2), (1, 0.4)]


def test_a_policy_that_sets_the_option_itself_is_left_alone(caplog):
    rows = retviz.sweep(["tuned.py", "tuned.py,reach=9"], vary="reach=0.1,0.2", **SHORT)
    assert rows["policy"][:3].tolist() == ["tuned.py", "tuned.py", "tuned.py,reach=9"]
    assert "sets reach itself" in caplog.text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vary reach", "OPTION=VALUES"),
        ("--vary reach=", "is not one"),
        ("--vary reach=0:1", "START:END:STEP"),
        ("--vary reach=near", "a finite number"),
        ("--vary count=1,1.5", "a whole number"),
        ("--vary raech=1,2", "use one of reach, count, way"),
        ("--vary rate=1,2", "give --rate several values"),
        ("--vary reach=1 --vary reach=2", "once"),
        ("--vary reach=1:30:1 --vary count=1:30:1", "900 settings"),
        ("--policy lookahead --vary effort=1,-1", "effort"),
        ("--policy snb,band=paper --vary band=tuned", "sets band itself"),
    ],
)
def test_bad_values_are_refused_before_any_run(flags, cause):
    assert cause in cli("sweep", "--policy=tuned.py", *flags.split(), "--out=r.csv").refusal
    assert not Path("r.csv").exists()


@pytest.mark.parametrize("vary", [{"reach": [[1]]}, {"reach": []}, {3: [1]}, 7, {"way": "a=b"}])
def test_bad_values_in_python_are_refused(vary):
    with pytest.raises(InputError, match="vary"):
        retviz.sweep("tuned.py", vary=vary)


def test_a_word_that_looks_like_a_formula_stays_text():
    rows = retviz.sweep("tuned.py", vary={"way": ["@x", "y"]}, **SHORT, out="r.csv")
    assert (rows_of("r.csv")[0]["way"], rows["way"][0]) == ("'@x", "@x")
    again = cli(
        "sweep", "--policy=tuned.py", "--vary=way=z,@x,y", *FLAGS, "--out=r.csv", "--extend"
    )
    assert "6 of 9 runs are already done" in again.err


def test_one_option_is_a_curve_with_its_best_ringed():
    rows = retviz.sweep(["tuned.py", "sac"], vary="reach=0.6,0.1,0.3", **SHORT)
    figure, means = rows.plot(), rows.summary()["mean"]
    (axes,) = figure.axes
    points = [[0.1, means[1]], [0.3, means[2]], [0.6, means[0]]]
    assert axes.containers[0].lines[0].get_xydata().tolist() == points
    (ring,) = [line for line in axes.lines if line.get_markerfacecolor() == "none"]
    assert ring.get_xydata().tolist() == [max(points, key=lambda point: point[1])]
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels == ["tuned.py", "sac", "best setting: retest it on fresh seeds"]


def test_two_options_are_a_heat_map_with_its_best_framed():
    rows = retviz.sweep(["tuned.py", "sac"], vary=["reach=0.1,0.3,0.6", "count=1,2"], **SHORT)
    with journal_style():
        figure = rows.plot()
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
    assert all(figure.bbox_inches.contains(*corner) for corner in drawn.corners())
    axes, means = figure.axes[0], rows.summary()["mean"][:6].reshape(3, 2)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("reach", "count")
    np.testing.assert_equal(np.reshape(axes.collections[0].get_array(), (2, 3)).data, means.T)
    assert tuple(axes.patches[0].get_center()) == np.unravel_index(means.argmax(), means.shape)


def test_with_too_many_panels_each_setting_is_a_series_with_a_look_of_its_own():
    options = SHORT | {"rate": range(1, 26), "runs": 1, "duration": 0.1}
    (axes,) = retviz.sweep("tuned.py", vary="reach=1:14:1", **options).plot().axes
    lines = [each.lines[0] for each in axes.containers]
    assert len({(line.get_color(), line.get_marker()) for line in lines}) == 14
