"""SNB simulated, with each rule for its band, as a share of the travel bound."""

import numpy as np
from matplotlib.figure import Figure

from retviz.study import style
from retviz.study.figures.lab import Case, Lab, duration_for, rates
from retviz.study.figures.sheet import Sheet

_SPEEDS = (0.05, 0.2, 0.5)
_BANDS = ("snb", "snb,band=paper")


def make(lab: Lab) -> Sheet:
    runs, arrivals, crossings = (4, 3e3, 1) if lab.quick else (6, 3e4, 8)
    found = lab.measure(
        [
            Case(
                policy, rate, v, duration_for(rate, v, arrivals=arrivals, crossings=crossings), runs
            )
            for policy in _BANDS
            for v in _SPEEDS
            for rate in (rates(2, 3, halves=False) if lab.quick else rates(2, 4))
        ]
    )
    figure = Figure(figsize=(style.PAGE_WIDTH, 4.0))
    for letter, v, axes in zip("abc", _SPEEDS, figure.subplots(1, 3, sharey=True), strict=True):
        shown = {}
        for policy, look in style.policy_looks(_BANDS).items():
            own = [each for each in found if (each.case.policy, each.case.speed) == (policy, v)]
            shown[policy] = style.draw_means(
                axes,
                [each.case.rate for each in own],
                [each.estimate for each in own],
                per=np.array([each.theory.travel_bound for each in own]),
                **look,
            )
        stated = own[0].theory.snb_theorem_bound / own[0].theory.travel_bound
        shown[r"Theorem 4.5, for $\lambda\to\infty$ (no guarantee)"] = axes.axhline(
            stated, linestyle=":", color=style.INK
        )
        shown["with Appendix D's factor (no guarantee)"] = axes.axhline(
            stated * _appendix_factor(v), linestyle="-.", color=style.GREY
        )
        axes.set(title=f"({letter}) $v$ = {v}, $D$ = 1", xscale="log")
        axes.set(xlabel=style.AXIS_LABELS["rate"], ylabel="$F$ / the paper's travel bound")
        axes.minorticks_off()
        axes.label_outer()
    axes.set_ylim(bottom=0)
    figure.legend(shown.values(), shown, loc="outside lower center", ncols=2)
    rows = [
        each.row("travel_bound", "snb_theorem_bound")
        | {"appendix_d_bound": each.theory.snb_theorem_bound * _appendix_factor(each.case.speed)}
        for each in found
    ]
    return Sheet(figure, rows)


def _appendix_factor(v: float) -> float:
    return (1 - v) ** 3 / (1 + v)
