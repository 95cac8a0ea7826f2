"""Capture fraction against the range at which targets notice the vehicle and dodge."""

from retviz.study import style
from retviz.study.figures.lab import Case, Lab
from retviz.study.figures.sheet import Sheet, legend_below, panels

_RATE = 20.0
_SPEEDS = (0.3, 0.6)
_LOOKS = style.policy_looks(["sac", "nearest", "nearest,replan=true", "lookahead"])


def make(lab: Lab) -> Sheet:
    ranges = (0.0, 0.3, 2.0) if lab.quick else (0.0, 0.1, 0.3, 0.5, 1.0, 2.0)
    duration, runs = (15.0, 3) if lab.quick else (200.0, 10)
    found = lab.measure(
        [
            Case(policy, _RATE, v, duration, runs, reach)
            for v in _SPEEDS
            for policy in _LOOKS
            for reach in ranges
        ]
    )
    figure, row = panels(4.0, 2)
    for letter, v, axes in zip("ab", _SPEEDS, row, strict=True):
        shown = {}
        for policy, look in _LOOKS.items():
            own = [each for each in found if (each.case.policy, each.case.speed) == (policy, v)]
            shown[policy] = style.draw_means(axes, ranges, [each.estimate for each in own], **look)
        axes.set_title(f"({letter}) $v$ = {v}, $\\lambda$ = {_RATE:g}, $D$ = 1")
        axes.set(xlabel="Range at which targets dodge", ylabel=style.FRACTION_LABEL)
        axes.set_ylim(bottom=0)
    legend_below(figure, shown, ncols=len(shown))
    return Sheet(figure, [each.row() for each in found])
