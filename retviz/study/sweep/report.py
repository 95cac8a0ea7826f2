"""A sweep's summary as rows of text, or as objects for JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from retviz.sim.setup import Setup
from retviz.study.sweep.estimates import Estimate, PointSummary
from retviz.study.sweep.grid import AXES

SYMBOLS = dict(
    zip(AXES, ("λ", "v", "D", "capture radius", "duration", "warm-up", "dt"), strict=True)
)


def axis_values(setup: Setup) -> dict[str, float]:
    values = vars(setup.scenario) | vars(setup)
    return {name: values[name] for name in AXES}


def describe_values(setup: Setup, names: Sequence[str]) -> str:
    values = axis_values(setup)
    return ", ".join(f"{SYMBOLS[name]} = {values[name]:.10g}" for name in names)


def means_table(points: Sequence[PointSummary], axes: Sequence[str]) -> list[list[str]]:
    headings = ["runs", "mean", "95% interval", "deviation", "of upper bound"]
    rows = [["policy", *(SYMBOLS[name] for name in axes), *headings]]
    for point in points:
        for policy, found in point.means.items():
            share = _share(found, point)
            rows.append(
                [
                    policy,
                    *_axis_cells(point, axes),
                    *_estimate_cells(found, "#.4g"),
                    _cell(found.deviation, "#.2g"),
                    _cell(share, ".1%"),
                ]
            )
    return rows


def differences_table(points: Sequence[PointSummary], axes: Sequence[str]) -> list[list[str]]:
    rows = [
        ["paired difference", *(SYMBOLS[name] for name in axes), "runs", "mean", "95% interval"]
    ]
    for point in points:
        for pair, found in point.differences.items():
            cells = _estimate_cells(found, "+#.3g")
            rows.append([" - ".join(pair), *_axis_cells(point, axes), *cells])
    return rows


def json_objects(points: Sequence[PointSummary]) -> Iterator[dict[str, Any]]:
    for point in points:
        for policy, found in point.means.items():
            yield {
                "policy": policy,
                **axis_values(point.setup),
                **found._asdict(),
                "upper_bound": point.upper_bound,
                "share_of_upper_bound": _share(found, point),
                "differences": {
                    other: difference._asdict()
                    for (first, other), difference in point.differences.items()
                    if first == policy
                },
            }


def _share(found: Estimate, point: PointSummary) -> float | None:
    return None if found.mean is None or not point.upper_bound else found.mean / point.upper_bound


def _axis_cells(point: PointSummary, axes: Sequence[str]) -> list[str]:
    values = axis_values(point.setup)
    return [f"{values[name]:.10g}" for name in axes]


def _estimate_cells(found: Estimate, form: str) -> list[str]:
    interval = " to ".join(format(end, form) for end in found.ci95) if found.ci95 else "none"
    return [f"{found.runs:,}", _cell(found.mean, form), interval]


def _cell(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)
