"""The lines of a results file, and the same as columns."""

import csv
import io
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from retviz import __version__
from retviz.files.output import spreadsheet_text
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.values import option_text
from retviz.world.options import OPTIONS
from retviz.world.scenario import Scenario

COLUMNS = (
    *("policy", "rate", "speed", "radius", "capture_radius", "seed", "duration", "warmup"),
    *("arrived", "captured", "escaped", "outstanding", "capture_fraction", "ci95_low", "ci95_high"),
    *("dt", "run", "version"),
)
"""After these come those of another world, the options that vary, `MARKS`, and the key."""

MARKS = ("knows_future", "optimal")
"""A file gains these with its first row of a policy that foresees, which only a run can tell."""

KEY = re.compile(rb"v1-([0-9a-f]{12})-(\d{1,9})-([0-9a-f]{8})")

PREFIX = "policy_"
"""Goes before an option's name if another column of the rows or their summary has that name."""

_TAKEN = (*COLUMNS, *MARKS, "key", "label", "best", "runs", "mean", "deviation", "upper_bound")
_TYPES = {
    **{name: option.typed_as for name, option in OPTIONS.items()},
    **dict.fromkeys(("arrived", "captured", "escaped", "outstanding", "run"), int),
    **dict.fromkeys(("policy", "version", "key"), str),
    **dict.fromkeys(MARKS, bool),
}
"""Any other column holds floats."""

Columns = dict[str, np.ndarray[Any, Any]]


def column_names(sweep: Sweep, *, marked: bool) -> tuple[str, ...]:
    return (*COLUMNS, *sweep.departures, *option_columns(sweep), *MARKS * marked, "key")


def option_columns(sweep: Sweep) -> dict[str, str]:
    """The policies' options that vary, by column."""
    return {PREFIX * (name in (*_TAKEN, *sweep.departures)) + name: name for name in sweep.vary}


def option_column(sweep: Sweep, option: str, specs: Iterable[str]) -> np.ndarray[Any, Any]:
    """Numbers with NaN for a policy that does not vary the option, or else texts with ''."""
    settings = {policy.spec: sweep.variant(policy.spec).setting for policy in sweep.policies}
    values = {spec: own[option] for spec, own in settings.items() if option in own}
    if all(type(value) in (int, float) for value in values.values()):
        return np.array([values.get(spec, np.nan) for spec in specs])
    return np.array([option_text(values.get(spec, "")) for spec in specs], str)


def world_value(scenario: Scenario, name: str) -> Any:
    """One of the keywords that leave the paper's problem, as a number or a text with no comma."""
    return OPTIONS[name].as_cell(scenario.setting(name))


def line_of(sweep: Sweep, row: int, fields: Mapping[str, Any], *, marked: bool) -> bytes:
    low, high = fields["ci95"] or (None, None)
    marks = {name: option_text(fields[name]) for name in MARKS if name in fields}
    cells = {**fields, **marks, "ci95_low": low, "ci95_high": high, "version": __version__}
    return _line(sweep, row, cells, marked)


def carried_over(
    line: bytes, columns: Sequence[str], sweep: Sweep, row: int, *, marked: bool
) -> bytes:
    """A line that has `columns`, as a row of this sweep. Its results and its version are kept."""
    (cells,) = csv.reader([line.decode()])
    return _line(sweep, row, dict(zip(columns, cells, strict=True)), marked)


def columns_of(sweep: Sweep, lines: Mapping[int, bytes], *, marked: bool) -> Columns:
    """`lines` are by row. An undefined number is NaN."""
    rows, options = sorted(lines), option_columns(sweep)
    table = list(csv.reader(lines[row].decode() for row in rows))
    specs = [sweep.policies[row % len(sweep.policies)].spec for row in rows]
    columns = {
        name: option_column(sweep, options[name], specs)
        if name in options
        else _column(name, [cells[place] for cells in table])
        for place, name in enumerate(column_names(sweep, marked=marked))
    }
    return columns | {"policy": np.array([sweep.variant(spec).family for spec in specs], str)}


def csv_line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(cells)
    return text.getvalue().encode()


def plain_text(cell: str) -> str:
    """The text that `spreadsheet_text` made a cell from."""
    return cell[1:] if spreadsheet_text(cell[1:]) == cell else cell


def _line(sweep: Sweep, row: int, results: Mapping[str, Any], marked: bool) -> bytes:
    run, case = divmod(row, sweep.cases)
    point, policy = divmod(case, len(sweep.policies))
    family, setting = sweep.variant(sweep.policies[policy].spec)
    cells = {**dict.fromkeys(MARKS, "false"), **results, "policy": spreadsheet_text(family)}
    cells |= {"run": run, "key": f"v1-{sweep.identity}-{row}-"}
    cells |= {name: world_value(sweep.setup(point).scenario, name) for name in sweep.departures}
    for column, option in option_columns(sweep).items():
        value = setting.get(option, "")
        cells[column] = spreadsheet_text(value) if isinstance(value, str) else option_text(value)
    line = csv_line(cells[name] for name in column_names(sweep, marked=marked))
    return b"%s%08x" % (line, zlib.crc32(line))


def _column(name: str, cells: list[str]) -> np.ndarray[Any, Any]:
    kind = _TYPES.get(name, float)
    if kind is float or (name == "heading" and not any(map(str.isalpha, cells))):
        return np.array([float(cell or "nan") for cell in cells])
    if kind is bool:
        return np.array([cell == "true" for cell in cells])
    return np.array(list(map(int, cells)), np.int64) if kind is int else np.array(cells, str)
