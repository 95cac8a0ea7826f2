import re
import warnings

import matplotlib as mpl
import numpy as np
import pytest

from retviz import InputError
from retviz.study.style import journal_style
from retviz.study.sweep.estimates import summarise
from retviz.study.sweep.plot import check_plot, draw_sweep, is_plot_of, write_plot


def summary(sweep):
    return list(summarise(sweep, np.random.default_rng(0).uniform(0.1, 0.2, len(sweep))))


def test_means_run_along_the_longest_axis_with_a_panel_for_each_other_value(make_sweep):
    sweep = make_sweep("sac", "sw", rate=[2, 10], speed=[0.5, 0.1, 0.3])
    points = summary(sweep)
    panels = draw_sweep(sweep, points).axes
    assert [axes.get_title() for axes in panels] == ["λ = 2", "λ = 10"]
    line = panels[1].containers[1].lines[0]
    expected = sorted([p.setup.scenario.speed, p.means["sw"].mean] for p in points[3:])
    assert line.get_xydata().tolist() == expected


@pytest.mark.parametrize(
    "specs",
    [
        ["sac"],
        ["sac", "sw", "snb", "nearest", "lookahead"],
        [f"snb,band=tuned,g=0.{digit}00001,h=0.9,n_cap=100000" for digit in range(1, 8)],
    ],
)
@pytest.mark.parametrize("values", [{}, {"rate": [1, 10, 1000], "speed": [0.1, 0.2]}])
def test_nothing_is_drawn_past_the_edge(make_sweep, specs, values):
    sweep = make_sweep(*specs, **values)
    with journal_style():
        figure = draw_sweep(sweep, summary(sweep))
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
    assert all(figure.bbox_inches.contains(*corner) for corner in drawn.corners())


@pytest.mark.parametrize("suffix", [".png", ".PDF", ".svg"])
def test_a_plot_is_known_by_its_own_sweep_alone(make_sweep, tmp_path, suffix):
    sweep, path = make_sweep(), tmp_path / f"plot{suffix}"
    assert not is_plot_of(sweep, path)
    write_plot(sweep, summary(sweep), path)
    assert suffix[1:].encode().lower() in path.read_bytes()[:200].lower()
    assert is_plot_of(make_sweep(runs=5), path)
    assert not is_plot_of(make_sweep(seed=1), path)


def test_a_sweep_with_no_result_can_be_drawn(make_sweep, tmp_path):
    sweep = make_sweep(rate=[1, 1000], capture_radius=[0.1])
    write_plot(sweep, list(summarise(sweep, np.full(len(sweep), np.nan))), tmp_path / "plot.png")
    assert is_plot_of(sweep, tmp_path / "plot.png")


def test_too_many_panels_are_refused(make_sweep, tmp_path):
    sweep = make_sweep(rate=range(1, 31), duration=range(1, 26))
    with pytest.raises(InputError, match="25 panels"):
        check_plot(sweep, tmp_path / "plot.png")


def test_two_svg_plots_share_no_id_and_restyle_no_page(make_sweep, tmp_path):
    ids = []
    for sweep in (make_sweep(), make_sweep(rate=[1, 2])):
        write_plot(sweep, summary(sweep), path := tmp_path / "plot.svg")
        svg = path.read_text(encoding="utf-8")
        ids.append(set(re.findall(r' id="(.*?)"', svg)))
        assert ids[-1] >= set(re.findall(r'(?:url\(|href=")#([^")]+)', svg)) != set()
        assert "*{" not in svg
    assert not ids[0] & ids[1]


def test_plotting_keeps_the_settings_that_the_caller_makes_before_or_meanwhile(
    make_sweep, monkeypatch
):
    def draw_while_another_thread_works(*arguments):
        mpl.rcParams["lines.linewidth"] = 7
        warnings.filterwarnings("ignore", "the caller's")
        return draw_sweep(*arguments)

    monkeypatch.setattr("retviz.study.sweep.plot.draw_sweep", draw_while_another_thread_works)
    with mpl.rc_context({"font.size": 31, "axes.facecolor": "red"}), warnings.catch_warnings():
        expected = dict(mpl.rcParams.copy()) | {"lines.linewidth": 7}
        write_plot(sweep := make_sweep(), summary(sweep), None)
        assert dict(mpl.rcParams.copy()) == expected
        assert warnings.filters[0][1].pattern == "the caller's"
