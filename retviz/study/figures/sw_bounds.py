"""SW against λ, with Lemma 4.3 and Theorem 4.4 drawn as formulas under test."""

import math
from functools import partial

import numpy as np

from retviz.study import style
from retviz.study.figures.lab import Lab, case_for, rates
from retviz.study.figures.sheet import Sheet, draw_against_rate, legend_below, panels
from retviz.theory.bounds import bounds
from retviz.theory.paper import sw_theorem_least_load
from retviz.world.scenario import Scenario

_SPEEDS = (0.2, 0.5)


def make(lab: Lab) -> Sheet:
    runs, crossings = (4, 1) if lab.quick else (8, 10)
    loads = rates(0, 5, halves=not lab.quick)
    case = partial(case_for, "sw", runs=runs, arrivals=2000, crossings=crossings)
    found = lab.measure([case(rate, v) for v in _SPEEDS for rate in loads])
    figure, row = panels(4.3, 2, sharey=True)
    smooth, look = np.geomspace(1, 1e5, 201), style.policy_looks(["sw"])["sw"]
    for letter, v, axes in zip("ab", _SPEEDS, row, strict=True):
        own = [each for each in found if each.case.speed == v]
        theory = [bounds(Scenario(rate, v)) for rate in smooth]
        theorem = [each.sw_theorem_bound for each in theory]
        shown = {
            f"sw, mean of {runs} runs": draw_against_rate(axes, own, **look),
            "the paper's bound": axes.plot(
                smooth, [each.upper_bound for each in theory], **style.UPPER_BOUND
            )[0],
            "Lemma 4.3 (not a lower bound)": axes.plot(
                smooth, [each.sw_lemma_bound for each in theory], ":", color=style.ORANGE
            )[0],
            "Theorem 4.4 (fails at very high rates)": axes.plot(
                smooth,
                np.where(smooth > sw_theorem_least_load(v), theorem, math.nan),
                "-.",
                color=style.GREY,
            )[0],
        }
        axes.set(title=f"({letter}) $v$ = {v}, $D$ = 1", yscale="log", ylabel=style.FRACTION_LABEL)
        axes.minorticks_off()
        axes.label_outer()
    legend_below(figure, shown, ncols=2)
    names = ("upper_bound", "travel_bound", "sw_lemma_bound", "sw_theorem_bound")
    return Sheet(figure, [each.row(*names) for each in found])
