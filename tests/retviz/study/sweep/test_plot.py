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
