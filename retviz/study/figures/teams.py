"""Capture fraction against the number of vehicles."""

from retviz.study import style
from retviz.study.figures.lab import Case, Lab
from retviz.study.figures.sheet import Sheet, legend_below, panels

_SPEED = 0.3
_RATES = (10.0, 100.0)
_LOOKS = style.policy_looks(["sac", "sw", "snb", "nearest", "lookahead"])


def make(lab: Lab) -> Sheet:
    sizes = (1, 2, 4) if lab.quick else (1, 2, 3, 4, 6, 8)
    arrivals, runs = (100, 2) if lab.quick else (1200, 4)
    found = lab.measure(
        [
            Case(policy, rate, _SPEED, 8 + arrivals / rate, runs, vehicles=size)
            for rate in _RATES
            for policy in _LOOKS
            for size in sizes
        ]
    )
    figure, row = panels(4.0, 2)
    for letter, rate, axes in zip("ab", _RATES, row, strict=True):
        shown = {}
        for policy, look in _LOOKS.items():
            own = [each for each in found if (each.case.policy, each.case.rate) == (policy, rate)]
            shown[policy] = style.draw_means(axes, sizes, [each.estimate for each in own], **look)
        axes.set_title(f"({letter}) $\\lambda$ = {rate:g}, $v$ = {_SPEED}, $D$ = 1")
        axes.set(xlabel="Vehicles", ylabel=style.FRACTION_LABEL, xticks=sizes, ylim=(0, 1))
    legend_below(figure, shown, ncols=len(shown))
    return Sheet(figure, [each.row() for each in found])
