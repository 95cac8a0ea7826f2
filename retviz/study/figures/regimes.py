"""The regimes that the paper designs its three policies for, beside which one wins where."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from retviz.study import style
from retviz.study.figures.lab import Case, Lab, Measured, case_for, rates
from retviz.study.figures.sheet import Sheet, legend_below, panels
from retviz.study.sweep.estimates import paired_difference
from retviz.theory.paper import sw_theorem_least_load

_LOOKS = style.policy_looks(["sac", "sw", "snb"])
_SMOOTH_SPEEDS = np.linspace(0.177, 0.995, 200)


def make(lab: Lab) -> Sheet:
    speeds = [tenths / 10 for tenths in range(1, 10, 2 if lab.quick else 1)]
    loads = rates(-1, 3, halves=False) if lab.quick else rates(-1, 4)
    points = list(itertools.product(loads, speeds))
    found = lab.measure([_case(policy, *point, lab.quick) for point in points for policy in _LOOKS])
    contests = [found[start : start + len(_LOOKS)] for start in range(0, len(found), len(_LOOKS))]
    verdicts = [_verdict(contest) for contest in contests]

    figure, (left, right) = panels(4.9, sharey=True)
    speed_edges, load_edges = _edges(np.array(speeds)), 10 ** _edges(np.log10(loads))
    _draw_design(left, load_edges[0], load_edges[-1])
    colours = np.reshape([_tint(each["winner"]) for each in verdicts], (len(loads), -1, 3))
    right.pcolormesh(speed_edges, load_edges, colours, edgecolors="white", linewidth=0.6)
    for (rate, v), verdict in zip(points, verdicts, strict=True):
        hollow = {} if verdict["clear"] else {"markerfacecolor": "white"}
        right.plot(v, rate, markersize=6.5, zorder=3, **_LOOKS[verdict["winner"]], **hollow)
    right.set_title("(b) The best of the three, measured")
    for axes in (left, right):
        least = [sw_theorem_least_load(v) for v in _SMOOTH_SPEEDS]
        (edge,) = axes.plot(
            [_SMOOTH_SPEEDS[0], *_SMOOTH_SPEEDS], [load_edges[-1], *least], color=style.INK, lw=1.3
        )
        axes.set(xlim=(0, 1), yscale="log", ylim=(load_edges[0], load_edges[-1]))
        axes.set(xlabel=style.AXIS_LABELS["speed"], ylabel=style.AXIS_LABELS["rate"])
        axes.grid(False)
        axes.minorticks_off()
        axes.label_outer()
    shown = {name: Line2D([], [], linestyle="none", **look) for name, look in _LOOKS.items()}
    shown["too close to call"] = Line2D(
        [], [], linestyle="none", marker="o", color=style.GREY, markerfacecolor="white"
    )
    shown["edge of SW's regime"] = edge
    legend_below(figure, shown, ncols=len(shown), handlelength=1.2)
    rows = [
        {key: value for key, value in contest[0].case.columns.items() if key != "policy"}
        | {"seed": lab.seed}
        | {each.case.policy: each.estimate.mean for each in contest}
        | verdict
        for contest, verdict in zip(contests, verdicts, strict=True)
    ]
    return Sheet(figure, rows)


def _case(policy: str, rate: float, speed: float, quick: bool) -> Case:
    arrivals, crossings, runs = (300, 1, 3) if quick else (2000, 5, 8 if rate < 1000 else 3)
    return case_for(policy, rate, speed, runs=runs, arrivals=arrivals, crossings=crossings)


def _verdict(contest: list[Measured]) -> dict[str, Any]:
    first, second, *_ = sorted(contest, key=lambda each: -(each.estimate.mean or 0))
    lead = paired_difference(first.fractions, second.fractions)
    return {
        "winner": first.case.policy,
        "lead": lead.mean,
        "clear": lead.ci95 is not None and lead.ci95[0] > 0,
    }


def _draw_design(axes: Axes, lowest: float, highest: float) -> None:
    """Table 1 of the paper. Its two limits, λ → 0 and λ → ∞, are shown as strips."""
    strip = (highest / lowest) ** 0.1
    least = np.minimum([sw_theorem_least_load(v) for v in _SMOOTH_SPEEDS], highest / strip)
    axes.fill_between(_SMOOTH_SPEEDS, least, highest / strip, color=_tint("sw"), linewidth=0)
    axes.axhspan(lowest, lowest * strip, color=_tint("sac"), linewidth=0)
    axes.axhspan(highest / strip, highest, color=_tint("snb"), linewidth=0)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "transform": axes.transAxes}
    axes.text(0.55, 0.05, r"SAC: $\lambda\to 0$", **centred)
    axes.text(0.55, 0.74, "SW: $v$ > 0.177 and\n" r"$\lambda > 7\pi v/(1-v^2)^{3/2}$", **centred)
    axes.text(0.55, 0.95, r"SNB: $\lambda\to\infty$", **centred)
    axes.set_title("(a) The paper's regimes, $D$ = 1")


def _tint(policy: str) -> tuple[float, float, float]:
    red, green, blue = (0.65 + 0.35 * part for part in to_rgb(_LOOKS[policy]["color"]))
    return red, green, blue


def _edges(centres: np.ndarray) -> np.ndarray:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])
