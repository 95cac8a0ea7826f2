"""How far each policy is from the best route in hindsight, against λ."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from retviz.study import style
from retviz.study.figures.lab import Lab, Measured, rates
from retviz.study.figures.policies import SPEED, case_at, causal_looks
from retviz.study.figures.sheet import Sheet, draw_against_rate, legend_below, panels
from retviz.study.sweep.estimates import paired_share


def make(lab: Lab) -> Sheet:
    looks = causal_looks() | style.policy_looks(["hindsight"])
    loads = rates(-1, 1, halves=False) if lab.quick else rates(-1, 3)
    found = lab.measure([case_at(policy, rate, lab.quick) for policy in looks for rate in loads])
    by_policy = {policy: [each for each in found if each.case.policy == policy] for policy in looks}
    best = by_policy["hindsight"]
    figure, (left, right) = panels(4.7)
    shown, rows = {}, []
    for policy, own in by_policy.items():
        label = f"{policy} (knows the future)" if own is best else policy
        shown[label] = draw_against_rate(left, own, **looks[policy])
        shares = [paired_share(a.captured, b.captured) for a, b in zip(own, best, strict=True)]
        if own is not best:
            style.draw_means(right, loads, shares, **looks[policy])
        for each, share, route in zip(own, shares, best, strict=True):
            columns = {f"share_{name}": value for name, value in share.columns.items()}
            rows.append(
                each.row() | {"knows_future": own is best, "proved": route.is_optimal} | columns
            )
    _mark_unproved(right, best)
    left.set(title=f"(a) $v$ = {SPEED}, $D$ = 1", ylabel=style.FRACTION_LABEL, ylim=(0, 1.04))
    right.set(title="(b) As a share of the optimum", ylabel="Captures / hindsight's")
    right.set(xscale="log", xlabel=style.AXIS_LABELS["rate"], xlim=left.get_xlim(), ylim=(0, 1.14))
    right.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (left, right):
        axes.minorticks_off()
    legend_below(figure, shown, ncols=4, handlelength=1.6)
    return Sheet(figure, rows)


def _mark_unproved(axes: Axes, routes: list[Measured]) -> None:
    """Proofs grow harder with the rate, so the rates without one are the highest."""
    unproved = [each.case.rate for each in routes if not each.is_optimal]
    if unproved:
        edge = min(unproved) / 3**0.5
        axes.axvspan(edge, 10 * max(unproved), color=style.GREY, alpha=0.13, linewidth=0)
        where: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "va": "top"}
        axes.text(1.15 * edge, 0.99, "of the best\nroute found", size=10.5, **where)
