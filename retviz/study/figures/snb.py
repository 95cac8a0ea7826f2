"""SNB simulated, with each rule for its band, as a share of the travel bound."""

from functools import partial

from retviz.study import style
from retviz.study.figures.lab import Lab, case_for, rates
from retviz.study.figures.sheet import Sheet, draw_against_rate, legend_below, panels

_SPEEDS = (0.05, 0.2, 0.5)
_BANDS = ("snb", "snb,band=paper")


def make(lab: Lab) -> Sheet:
    runs, arrivals, crossings = (4, 3e3, 1) if lab.quick else (6, 3e4, 8)
    loads = rates(2, 3, halves=False) if lab.quick else rates(2, 4)
    case = partial(case_for, runs=runs, arrivals=arrivals, crossings=crossings)
    found = lab.measure([case(band, rate, v) for band in _BANDS for v in _SPEEDS for rate in loads])
    figure, row = panels(4.0, 3, sharey=True)
    for letter, v, axes in zip("abc", _SPEEDS, row, strict=True):
        shown = {}
        for policy, look in style.policy_looks(_BANDS).items():
            own = [each for each in found if (each.case.policy, each.case.speed) == (policy, v)]
            shown[policy] = draw_against_rate(axes, own, "travel_bound", **look)
        stated = own[0].theory.snb_theorem_bound / own[0].theory.travel_bound
        shown[r"Theorem 4.5, for $\lambda\to\infty$ (no guarantee)"] = axes.axhline(
            stated, linestyle=":", color=style.INK
        )
        shown["with Appendix D's factor (no guarantee)"] = axes.axhline(
            stated * _appendix_factor(v), linestyle="-.", color=style.GREY
        )
        axes.set(title=f"({letter}) $v$ = {v}, $D$ = 1", ylabel="$F$ / the paper's travel bound")
        axes.minorticks_off()
        axes.label_outer()
    axes.set_ylim(bottom=0)
    legend_below(figure, shown, ncols=2)
    rows = [
        each.row("travel_bound", "snb_theorem_bound")
        | {"appendix_d_bound": each.theory.snb_theorem_bound * _appendix_factor(each.case.speed)}
        for each in found
    ]
    return Sheet(figure, rows)


def _appendix_factor(v: float) -> float:
    return (1 - v) ** 3 / (1 + v)
