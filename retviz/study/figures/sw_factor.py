"""The paper's Fig. 5b: SW's factor of optimality 1/α(v), and where Theorem 4.4 gives it."""

import math

import numpy as np

from retviz.study import style
from retviz.study.figures.lab import Lab
from retviz.study.figures.sheet import Sheet, panels
from retviz.theory.paper import SW_THEOREM_CHECKED_LOAD, sw_alpha, sw_theorem_least_load

_HIGHEST_RATE = 1e5


def make(_lab: Lab) -> Sheet:
    speeds = [step / 1000 for step in (177, *range(180, 991, 5))]
    factors = [1 / sw_alpha(v) for v in speeds]
    least = [sw_theorem_least_load(v) for v in speeds]

    figure, (left, right) = panels(3.6)
    left.plot(speeds, factors, color=style.POLICY_COLOURS["sw"])
    best = int(np.argmin(factors))
    left.plot(speeds[best], factors[best], "o", color=style.POLICY_COLOURS["sw"])
    left.annotate(
        f"least: {factors[best]:.1f} at $v$ = {speeds[best]:.2f}",
        (speeds[best], factors[best]),
        xytext=(14, -20),
        textcoords="offset points",
        ha="right",
    )
    left.set(title="(a) SW's factor of optimality", ylabel=r"$1/\alpha(v)$")
    left.set_ylim(0, 10 * math.ceil(max(factors) / 10))

    checked = SW_THEOREM_CHECKED_LOAD
    right.fill_between(
        speeds, least, checked, color=style.POLICY_COLOURS["sw"], alpha=0.35, linewidth=0
    )
    right.plot(speeds, least, color=style.POLICY_COLOURS["sw"])
    right.fill_between(speeds, checked, _HIGHEST_RATE, color=style.GREY, alpha=0.2, linewidth=0)
    right.text(0.53, 900, "applies, and holds\nin simulation", ha="center", va="center")
    right.text(0.585, 3e4, "applies, but can fail", ha="center", va="center")
    right.text(0.72, 3, "does not apply", ha="center", va="center")
    right.set(title="(b) Range of Theorem 4.4, $D$ = 1", ylabel=style.AXIS_LABELS["rate"])
    right.set(yscale="log", ylim=(1, _HIGHEST_RATE))
    right.grid(False)
    for axes in (left, right):
        axes.set(xlabel=style.AXIS_LABELS["speed"], xlim=(0, 1))
    rows = [
        {"speed": v, "factor": factor, "least_rate": rate}
        for v, factor, rate in zip(speeds, factors, least, strict=True)
    ]
    return Sheet(figure, rows)
