"""The paper's Fig. 6: SAC at λ = 2 and SW at λ = 10 against v, with their bounds."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from retviz.sim.scenario import Scenario
from retviz.study import style
from retviz.study.figures.lab import Case, Lab, Measured
from retviz.study.figures.sheet import Sheet
from retviz.theory.bounds import bounds

_RATES = {"sac": 2.0, "sw": 10.0}
_SMOOTH_SPEEDS = np.linspace(0.05, 0.95, 181)


def make(lab: Lab) -> Sheet:
    runs = 20 if lab.quick else 1000
    found = lab.measure(
        [
            Case(policy, rate, tenths / 10, 100.0, runs)
            for policy, rate in _RATES.items()
            for tenths in range(1, 10)
        ]
    )
    figure = Figure(figsize=(style.PAGE_WIDTH, 3.7))
    left, right = figure.subplots(1, 2)
    _draw(left, "(a) SAC", "sac", found, {"sac_exact": "exact value", "sac_bound": "Theorem 4.1"})
    _draw(right, "(b) SW", "sw", found, {"sw_theorem_bound": "Theorem 4.4"})
    rows = [
        each.row("upper_bound")
        | {
            "lower_bound": each.theory.reliable(
                "sac_bound" if each.case.policy == "sac" else "sw_theorem_bound"
            ),
            "exact": each.theory.sac_exact if each.case.policy == "sac" else None,
        }
        for each in found
    ]
    return Sheet(figure, rows)


def _draw(
    axes: Axes, title: str, policy: str, found: list[Measured], curves: dict[str, str]
) -> None:
    own = [each for each in found if each.case.policy == policy]
    look = style.policy_looks([policy])[policy]
    shown: list = [
        axes.errorbar(
            [each.case.speed for each in own],
            np.array([each.estimate.mean for each in own], float),
            np.array([each.estimate.deviation for each in own], float),
            linestyle="none",
            capsize=2,
            elinewidth=0.9,
            label=f"mean ± deviation of {own[0].case.runs:,} runs",
            **look,
        )
    ]
    theory = [bounds(Scenario(_RATES[policy], v)) for v in _SMOOTH_SPEEDS]
    for name, label in curves.items():
        values = [each.reliable(name) or math.nan for each in theory]
        if name == "sac_exact":
            shown += axes.plot(_SMOOTH_SPEEDS, values, color=look["color"], lw=0.8, label=label)
        else:
            label = (
                f"lower bound ({label}, where it applies)"
                if policy == "sw"
                else f"lower bound ({label})"
            )
            shown += axes.plot(_SMOOTH_SPEEDS, values, "-.", color=style.GREY, label=label)
    upper = [each.upper_bound for each in theory]
    shown += axes.plot(_SMOOTH_SPEEDS, upper, "--", color=style.INK, lw=1, label="upper bound")
    axes.set(title=f"{title}, $\\lambda$ = {_RATES[policy]:g}, $D$ = 1", xlim=(0, 1))
    axes.set(xlabel=style.AXIS_LABELS["speed"], ylabel=style.FRACTION_LABEL)
    axes.set_ylim(0, 0.32 if policy == "sac" else 0.16)
    axes.legend(handles=shown, loc="upper center", bbox_to_anchor=(0.5, -0.2))
