"""A sweep's summary as rows of text, as objects for JSON, or as columns."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from retviz.sim.setup import Setup
from retviz.study.sweep.estimates import Estimate, PointSummary
from retviz.study.sweep.grid import PAPERS_AXES, RUN_AXES, Sweep
from retviz.study.sweep.rows import Columns, world_value
from retviz.study.sweep.values import AXES
from retviz.world.options import OPTIONS


def axis_values(setup: Setup) -> dict[str, Any]:
    setting = setup.scenario.setting
    return {name: getattr(setup, name) if name in RUN_AXES else setting(name) for name in AXES}


def shortest(value: float | str, digits: int = 10) -> str:
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def describe_values(setup: Setup, names: Sequence[str]) -> str:
    values = axis_values(setup)
    return ", ".join(f"{OPTIONS[name].symbol} = {shortest(values[name])}" for name in names)


def shown_axes(sweep: Sweep) -> list[str]:
    return list(dict.fromkeys(["rate", "speed", *sweep.varied]))


def means_table(points: Sequence[PointSummary], axes: Sequence[str]) -> list[list[str]]:
    bounds = list(dict.fromkeys(point.bound_name for point in points if point.bound_name))
    headings = ["runs", "mean", "95% interval", "deviation", *(f"of {name}" for name in bounds)]
    rows = [["policy", *(OPTIONS[name].symbol for name in axes), *headings]]
    for point in points:
        for policy, found in point.means.items():
            share = _share(found, point)
            rows.append(
                [
                    policy,
                    *_axis_cells(point, axes),
                    *_estimate_cells(found, digits=4),
                    _cell(found.deviation, "#.2g"),
                    *(_cell(share if name == point.bound_name else None, ".1%") for name in bounds),
                ]
            )
    return rows


def differences_table(points: Sequence[PointSummary], axes: Sequence[str]) -> list[list[str]]:
    rows = [
        [
            "paired difference",
            *(OPTIONS[name].symbol for name in axes),
            "runs",
            "mean",
            "95% interval",
        ]
    ]
    for point in points:
        for pair, found in point.differences.items():
            cells = _estimate_cells(found, digits=3, sign="+")
            rows.append([" - ".join(pair), *_axis_cells(point, axes), *cells])
    return rows


def json_objects(sweep: Sweep, points: Sequence[PointSummary]) -> Iterator[dict[str, Any]]:
    for point in points:
        values = axis_values(point.setup)
        # The world's keys are those of `run --json`, and any that vary.
        world = {name: values[name] for name in sweep.varied} | point.setup.scenario.world_summary
        for policy, found in point.means.items():
            yield {
                "policy": policy,
                **{name: values[name] for name in PAPERS_AXES},
                **world,
                **found._asdict(),
                "upper_bound": point.upper_bound,
                "share_of_upper_bound": _share(found, point),
                "differences": {
                    other: difference._asdict()
                    for (first, other), difference in point.differences.items()
                    if first == policy
                },
            }


def summary_columns(sweep: Sweep, points: Sequence[PointSummary]) -> Columns:
    """A row for each point and policy."""
    records = [
        {
            "policy": policy,
            **_record(sweep, point, found),
            "upper_bound": point.upper_bound,
            "share_of_upper_bound": _share(found, point),
        }
        for point in points
        for policy, found in point.means.items()
    ]
    return _columns(records, records[0])


def difference_columns(sweep: Sweep, points: Sequence[PointSummary]) -> Columns:
    """A row for each point and pair of policies."""
    records = [
        {"policy": policy, "other": other, **_record(sweep, point, found)}
        for point in points
        for (policy, other), found in point.differences.items()
    ]
    names = ["policy", "other", *_record(sweep, points[0], Estimate(0, None, None, None))]
    return _columns(records, names)


def _record(sweep: Sweep, point: PointSummary, found: Estimate) -> dict[str, Any]:
    values = axis_values(point.setup)
    return {
        **{name: values[name] for name in PAPERS_AXES},
        **{name: world_value(point.setup.scenario, name) for name in sweep.departures},
        "runs": found.runs,
        **found.columns,
    }


def _columns(records: list[dict[str, Any]], names: Iterable[str]) -> Columns:
    return {
        name: np.array([np.nan if record[name] is None else record[name] for record in records])
        for name in names
    }


def _share(found: Estimate, point: PointSummary) -> float | None:
    return None if found.mean is None or not point.upper_bound else found.mean / point.upper_bound


def _axis_cells(point: PointSummary, axes: Sequence[str]) -> list[str]:
    values = axis_values(point.setup)
    return [shortest(values[name]) for name in axes]


def _estimate_cells(found: Estimate, digits: int, sign: str = "") -> list[str]:
    """With more digits if the interval's ends would otherwise read the same."""
    while found.ci95 and digits < 17 and len({f"{end:.{digits}g}" for end in found.ci95}) == 1:
        digits += 1
    form = f"{sign}#.{digits}g"
    interval = " to ".join(format(end, form) for end in found.ci95) if found.ci95 else "none"
    return [f"{found.runs:,}", _cell(found.mean, form), interval]


def _cell(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)
