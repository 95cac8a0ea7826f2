"""A sweep's summary as rows of text, as objects for JSON, or as columns."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from retviz.sim.result import foresight_text
from retviz.sim.setup import Setup
from retviz.study.sweep.estimates import NO_ESTIMATE, Estimate, PointSummary, Significance
from retviz.study.sweep.grid import PAPERS_AXES, RUN_AXES, Sweep
from retviz.study.sweep.rows import Columns, option_column, option_columns, world_value
from retviz.study.sweep.values import AXES, option_text
from retviz.world.options import OPTIONS


class Table(NamedTuple):
    rows: list[list[str]]
    """The first is the header."""
    left: tuple[int, ...] = (0,)
    """The columns of words, which are aligned to the left."""


def axis_values(setup: Setup) -> dict[str, Any]:
    setting = setup.scenario.setting
    return {name: getattr(setup, name) if name in RUN_AXES else setting(name) for name in AXES}


def shortest(value: float | str, digits: int | None = 10) -> str:
    """With no limit on the digits, it reads back as the same number."""
    if isinstance(value, str):
        return value
    return f"{value:.{digits}g}" if digits else repr(value).removesuffix(".0")


def describe_values(setup: Setup, names: Sequence[str]) -> str:
    values = axis_values(setup)
    return ", ".join(f"{OPTIONS[name].symbol} = {shortest(values[name])}" for name in names)


def shown_axes(sweep: Sweep) -> list[str]:
    return list(dict.fromkeys(["rate", "speed", *sweep.varied]))


def axis_cells(point: PointSummary, axes: Sequence[str]) -> list[str]:
    values = axis_values(point.setup)
    return [shortest(values[name]) for name in axes]


def policy_cells(sweep: Sweep, spec: str) -> list[str]:
    """The policy as it was given, then its value of each option that varies."""
    family, setting = sweep.variant(spec)
    return [family, *(option_text(setting.get(name, "")) for name in sweep.vary)]


def yardstick(proved: bool) -> str:
    return "the optimum" if proved else "the best route found"


def tables(sweep: Sweep, points: Sequence[PointSummary]) -> list[Table]:
    """The means, then any shares of the best route, then any paired differences."""
    made = (make(sweep, points) for make in (means_table, shares_table, _differences_table))
    return [table for table in made if len(table.rows) > 1]


def means_table(sweep: Sweep, points: Sequence[PointSummary]) -> Table:
    axes = shown_axes(sweep)
    bounds = list(dict.fromkeys(point.bound_name for point in points if point.bound_name))
    headings = ["runs", "mean", "95% interval", "deviation", *(f"of {name}" for name in bounds)]
    rows = [["policy", *sweep.vary, *_symbols(axes), *headings, "note"]]
    for point in points:
        for spec, found in point.means.items():
            share = _share_of_bound(point, spec)
            notes = ["best setting"] * (spec in point.best)
            notes += [foresight_text(point.optimal[spec])] if spec in point.optimal else []
            rows.append(
                [
                    *policy_cells(sweep, spec),
                    *axis_cells(point, axes),
                    *_estimate_cells(found, digits=4),
                    _cell(found.deviation, "#.2g"),
                    *(_cell(share if name == point.bound_name else None, ".1%") for name in bounds),
                    "; ".join(notes),
                ]
            )
    if any(row[-1] for row in rows[1:]):
        return Table(rows, (0, len(rows[0]) - 1))
    return Table([row[:-1] for row in rows])


def shares_table(sweep: Sweep, points: Sequence[PointSummary]) -> Table:
    axes = shown_axes(sweep)
    headings = ["runs", "captures", "95% interval", "as a share of"]
    rows = [["policy", *sweep.vary, *_symbols(axes), *headings]]
    for point in points:
        for spec, found in point.shares.items():
            if spec not in point.optimal or found.mean != 1:
                ends = " to ".join(f"{end:.1%}" for end in found.ci95 or ()) or "none"
                cells = f"{found.runs:,}", _cell(found.mean, ".1%"), ends, yardstick(point.proved)
                rows.append([*policy_cells(sweep, spec), *axis_cells(point, axes), *cells])
    return Table(rows, (0, len(rows[0]) - 1))


def _differences_table(sweep: Sweep, points: Sequence[PointSummary]) -> Table:
    axes = shown_axes(sweep)
    rows = [["paired difference", *_symbols(axes), "runs", "mean", "95% interval", "p (Holm)"]]
    for point in points:
        for pair, found in point.differences.items():
            if _is_worth_showing(sweep, point, pair):
                names = (spec + " (knows the future)" * (spec in point.optimal) for spec in pair)
                cells = _estimate_cells(found, digits=3, sign="+")
                chance = _cell(point.significance[pair].p_holm, ".2g")
                rows.append([" - ".join(names), *axis_cells(point, axes), *cells, chance])
    return Table(rows)


def _is_worth_showing(sweep: Sweep, point: PointSummary, pair: tuple[str, str]) -> bool:
    """A setting is set against its policy's best, and only that best against other policies."""
    one, other = (sweep.variant(spec).family for spec in pair)
    leads = [spec in point.best or spec not in sweep.rival_settings for spec in pair]
    return any(leads) if one == other else all(leads)


def json_objects(sweep: Sweep, points: Sequence[PointSummary]) -> Iterator[dict[str, Any]]:
    marked = any(point.optimal for point in points)
    for point in points:
        values = axis_values(point.setup)
        # The world's keys are those of `run --json`, and any that vary.
        world = {name: values[name] for name in sweep.varied} | point.setup.scenario.world_summary
        differences: dict[str, dict[str, Any]] = {spec: {} for spec in point.means}
        for (spec, other), difference in point.differences.items():
            significance = point.significance[spec, other]
            differences[spec][other] = difference._asdict() | significance._asdict()
        for spec, found in point.means.items():
            share = point.shares.get(spec, NO_ESTIMATE)
            yield {
                **_naming(sweep, point, spec),
                **{name: values[name] for name in PAPERS_AXES},
                **world,
                **found._asdict(),
                **_against_bound(point, spec),
                **(_against_best_route(point, spec) | {"share_ci95": share.ci95} if marked else {}),
                "differences": differences[spec],
            }


def summary_columns(sweep: Sweep, points: Sequence[PointSummary]) -> Columns:
    """A row for each point and policy."""
    records, marked = [], any(point.optimal for point in points)
    for point in points:
        for spec, found in point.means.items():
            record = _naming(sweep, point, spec) | _record(sweep, point, found)
            record |= _against_bound(point, spec)
            if marked:
                low, high = point.shares.get(spec, NO_ESTIMATE).ci95 or (None, None)
                record |= _against_best_route(point, spec)
                record |= {"share_ci95_low": low, "share_ci95_high": high}
            records.append(record)
    specs = [spec for point in points for spec in point.means]
    options = option_columns(sweep).items()
    settings = {column: option_column(sweep, option, specs) for column, option in options}
    return _columns(records, records[0]) | settings


def difference_columns(sweep: Sweep, points: Sequence[PointSummary]) -> Columns:
    """A row for each point and pair of policies."""
    records = [
        {"policy": policy, "other": other}
        | _record(sweep, point, found)
        | point.significance[policy, other]._asdict()
        for point in points
        for (policy, other), found in point.differences.items()
    ]
    names = ["policy", "other", *_record(sweep, points[0], NO_ESTIMATE), *Significance._fields]
    return _columns(records, names)


def _naming(sweep: Sweep, point: PointSummary, spec: str) -> dict[str, Any]:
    family, setting = sweep.variant(spec)
    options = {column: setting.get(option) for column, option in option_columns(sweep).items()}
    more = {"label": spec, "best": spec in point.best} if options else {}
    return {"policy": family, **options, **more}


def _against_bound(point: PointSummary, spec: str) -> dict[str, Any]:
    bound = None if spec in point.optimal else point.upper_bound
    return {"upper_bound": bound, "share_of_upper_bound": _share_of_bound(point, spec)}


def _against_best_route(point: PointSummary, spec: str) -> dict[str, Any]:
    share = point.shares.get(spec, NO_ESTIMATE).mean
    return {
        "knows_future": spec in point.optimal,
        "optimal": point.optimal.get(spec, False),
        "share_of_optimum": share if point.proved else None,
        "share_of_best_route": share,
    }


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


def _share_of_bound(point: PointSummary, spec: str) -> float | None:
    mean = None if spec in point.optimal else point.means[spec].mean
    return None if mean is None or not point.upper_bound else mean / point.upper_bound


def _symbols(axes: Sequence[str]) -> list[str]:
    return [OPTIONS[name].symbol for name in axes]


def _estimate_cells(found: Estimate, digits: int, sign: str = "") -> list[str]:
    """With more digits if the interval's ends would otherwise read the same."""
    while found.ci95 and digits < 17 and len({f"{end:.{digits}g}" for end in found.ci95}) == 1:
        digits += 1
    form = f"{sign}#.{digits}g"
    interval = " to ".join(format(end, form) for end in found.ci95) if found.ci95 else "none"
    return [f"{found.runs:,}", _cell(found.mean, form), interval]


def _cell(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)
