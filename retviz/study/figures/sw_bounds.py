"""SW against λ, with Lemma 4.3 and Theorem 4.4 drawn as formulas under test."""

import math

import numpy as np
from matplotlib.figure import Figure

from retviz.study import style
from retviz.study.figures.lab import Case, Lab, duration_for, rates
from retviz.study.figures.sheet import Sheet
from retviz.theory.bounds import bounds
from retviz.theory.paper import sw_theorem_least_load
from retviz.world.scenario import Scenario

_SPEEDS = (0.2, 0.5)


def make(lab: Lab) -> Sheet:
    runs, crossings = (4, 1) if lab.quick else (8, 10)
    found = lab.measure(
        [
            Case("sw", rate, v, duration_for(rate, v, arrivals=2000, crossings=crossings), runs)
            for v in _SPEEDS
            for rate in rates(0, 5, halves=not lab.quick)
        ]
    )
    figure = Figure(figsize=(style.PAGE_WIDTH, 4.3))
    smooth = np.geomspace(1, 1e5, 201)
    for letter, v, axes in zip("ab", _SPEEDS, figure.subplots(1, 2, sharey=True), strict=True):
        own = [each for each in found if each.case.speed == v]
        theory = [bounds(Scenario(rate, v)) for rate in smooth]
        theorem = [each.sw_theorem_bound for each in theory]
        shown = {
            f"sw, mean of {runs} runs": style.draw_means(
                axes,
                [each.case.rate for each in own],
                [each.estimate for each in own],
                **style.policy_looks(["sw"])["sw"],
            ),
            "the paper's bound": axes.plot(
                smooth, [each.upper_bound for each in theory], **style.UPPER_BOUND
            )[0],
            "Lemma 4.3 (not a lower bound)": axes.plot(
                smooth, [each.sw_lemma_bound for each in theory], ":", color=style.BLUE
            )[0],
            "Theorem 4.4 (fails at very high rates)": axes.plot(
                smooth,
                np.where(smooth > sw_theorem_least_load(v), theorem, math.nan),
                "-.",
                color=style.GREY,
            )[0],
        }
        axes.set(title=f"({letter}) $v$ = {v}, $D$ = 1", xscale="log", yscale="log")
        axes.set(xlabel=style.AXIS_LABELS["rate"], ylabel=style.FRACTION_LABEL)
        axes.minorticks_off()
        axes.label_outer()
    figure.legend(shown.values(), shown, loc="outside lower center", ncols=2)
    names = ("upper_bound", "travel_bound", "sw_lemma_bound", "sw_theorem_bound")
    return Sheet(figure, [each.row(*names) for each in found])
