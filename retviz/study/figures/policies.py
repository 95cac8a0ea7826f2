"""Every built-in policy that does not know the future against λ, under the paper's bound."""

from typing import Any

import numpy as np
from matplotlib.ticker import PercentFormatter

from retviz.plugins.fitting import fitting_built_ins
from retviz.study import style
from retviz.study.figures.lab import Case, Lab, case_for, rates
from retviz.study.figures.sheet import Sheet, draw_against_rate, legend_below, panels
from retviz.theory.bounds import bounds
from retviz.world.scenario import Scenario

SPEED = 0.3


def make(lab: Lab) -> Sheet:
    looks = causal_looks()
    loads = rates(-1, 3, halves=False) if lab.quick else rates(-1, 4)
    found = lab.measure([case_at(policy, rate, lab.quick) for policy in looks for rate in loads])
    figure, (left, right) = panels(4.6)
    shown = {}
    for policy, look in looks.items():
        own = [each for each in found if each.case.policy == policy]
        shown[policy] = draw_against_rate(left, own, **look)
        draw_against_rate(right, own, "upper_bound", **look)
    smooth = np.geomspace(0.1, 1e4, 201)
    ceiling = [bounds(Scenario(rate, SPEED)).upper_bound for rate in smooth]
    (shown["the paper's bound"],) = left.plot(smooth, ceiling, **style.UPPER_BOUND)
    right.axhline(1, **style.UPPER_BOUND)
    left.set(title=f"(a) $v$ = {SPEED}, $D$ = 1", ylabel=style.FRACTION_LABEL, yscale="log")
    right.set(
        title="(b) As a share of the bound",
        ylabel="$F$ / the paper's bound",
        ylim=(0, 1.08),
    )
    right.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (left, right):
        axes.set_xticks(rates(-1, 4, halves=False))
        axes.minorticks_off()
    legend_below(figure, shown, ncols=4, handlelength=1.6)
    return Sheet(figure, [each.row("upper_bound") for each in found])


def causal_looks() -> dict[str, dict[str, Any]]:
    names = sorted(fitting_built_ins(Scenario(1, SPEED)), key=style.legend_order)
    names.insert(names.index("nearest") + 1, "nearest,replan=true")
    return style.policy_looks(names)


def case_at(policy: str, rate: float, quick: bool) -> Case:
    """Planning is costly at heavy load, where a short run already has many captures."""
    arrivals, crossings, runs = (300, 1, 3) if quick else (4000, 4, 10 if rate < 1000 else 5)
    return case_for(policy, rate, SPEED, runs=runs, arrivals=arrivals, crossings=crossings)
