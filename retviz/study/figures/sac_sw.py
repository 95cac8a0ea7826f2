"""The paper's Fig. 6: SAC at λ = 2 and SW at λ = 10 against v, with their bounds."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from retviz.study import style
from retviz.study.figures.lab import Case, Lab, Measured
from retviz.study.figures.sheet import Sheet, legend_below, panels
from retviz.theory.bounds import bounds
from retviz.world.scenario import Scenario

_RATES = {"sac": 2.0, "sw": 10.0}
_LOWER_BOUNDS = {
    "sac": ("sac_bound", "lower bound, Theorem 4.1", "-."),
    "sw": ("sw_theorem_bound", "lower bound, Theorem 4.4, in its range", "-"),
}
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
    figure, (left, right) = panels(4.3)
    shown = _draw(left, "a", "sac", found) | _draw(right, "b", "sw", found)
    left.set(ylim=(0, 0.32), ylabel=style.FRACTION_LABEL)
    right.set(ylim=(0, 0.16), yticks=[0, 0.05, 0.1, 0.15])
    labels = sorted(shown, key=lambda label: "bound" in label)
    legend_below(figure, {label: shown[label] for label in labels}, ncols=2)
    rows = [
        each.row("upper_bound")
        | {
            "lower_bound": each.theory.reliable(_LOWER_BOUNDS[each.case.policy][0]),
            "exact": each.theory.sac_exact if each.case.policy == "sac" else None,
        }
        for each in found
    ]
    return Sheet(figure, rows)


def _draw(axes: Axes, letter: str, policy: str, found: list[Measured]) -> dict[str, Any]:
    """Returns what the legend should show, by label."""
    own = [each for each in found if each.case.policy == policy]
    look = style.policy_looks([policy])[policy]
    shown: dict[str, Any] = {
        f"{policy}, mean ± deviation of {own[0].case.runs:,} runs": axes.errorbar(
            [each.case.speed for each in own],
            np.array([each.estimate.mean for each in own], float),
            np.array([each.estimate.deviation for each in own], float),
            linestyle="none",
            capsize=3,
            elinewidth=1.3,
            **look,
        )
    }
    theory = [bounds(Scenario(_RATES[policy], v)) for v in _SMOOTH_SPEEDS]
    if policy == "sac":
        exact = [each.sac_exact for each in theory]
        (shown["sac, exact"],) = axes.plot(_SMOOTH_SPEEDS, exact, color=look["color"], lw=1.2)
    upper = [each.upper_bound for each in theory]
    (shown["the paper's bound"],) = axes.plot(_SMOOTH_SPEEDS, upper, **style.UPPER_BOUND)
    name, label, line = _LOWER_BOUNDS[policy]
    lower = [each.reliable(name) or math.nan for each in theory]
    (shown[label],) = axes.plot(_SMOOTH_SPEEDS, lower, line, color=style.GREY)
    axes.set_title(f"({letter}) {policy.upper()}, $\\lambda$ = {_RATES[policy]:g}, $D$ = 1")
    axes.set(xlim=(0, 1), xlabel=style.AXIS_LABELS["speed"])
    return shown
