"""The lines of a results file, and the same as columns."""

import csv
import io
import re
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from retviz import __version__
from retviz.files.output import spreadsheet_text
from retviz.study.sweep.grid import Sweep
from retviz.world.options import OPTIONS
from retviz.world.scenario import Scenario

COLUMNS = (
    *("policy", "rate", "speed", "radius", "capture_radius", "seed", "duration", "warmup"),
    *("arrived", "captured", "escaped", "outstanding", "capture_fraction", "ci95_low", "ci95_high"),
    *("dt", "run", "version"),
)
"""Those of another world come after these, and the key is last."""

KEY = re.compile(rb"v1-([0-9a-f]{12})-(\d{1,9})-([0-9a-f]{8})")

_TYPES = {
    **{name: option.typed_as for name, option in OPTIONS.items()},
    **dict.fromkeys(("arrived", "captured", "escaped", "outstanding", "run"), int),
    **dict.fromkeys(("policy", "version", "key"), str),
}
"""Any other column holds floats."""

Columns = dict[str, np.ndarray[Any, Any]]


def column_names(sweep: Sweep) -> tuple[str, ...]:
    return (*COLUMNS, *sweep.departures, "key")


def world_value(scenario: Scenario, name: str) -> Any:
    """One of the keywords that leave the paper's problem, as a number or a text with no comma."""
    return OPTIONS[name].as_cell(scenario.setting(name))


def line_of(sweep: Sweep, row: int, fields: dict[str, Any]) -> bytes:
    low, high = fields["ci95"] or (None, None)
    cells = fields | {
        "policy": spreadsheet_text(fields["policy"]),
        "ci95_low": low,
        "ci95_high": high,
        "run": row // sweep.cases,
        "version": __version__,
        "key": f"v1-{sweep.identity}-{row}-",
    }
    if sweep.departures:
        scenario = sweep.setup(row % sweep.cases // len(sweep.policies)).scenario
        cells |= {name: world_value(scenario, name) for name in sweep.departures}
    line = csv_line(cells[name] for name in column_names(sweep))
    return b"%s%08x" % (line, zlib.crc32(line))


def columns_of(sweep: Sweep, lines: Iterable[bytes]) -> Columns:
    """An undefined number is NaN."""
    names = column_names(sweep)
    specs = {spreadsheet_text(policy.spec): policy.spec for policy in sweep.policies}
    table = [[specs[first], *rest] for first, *rest in csv.reader(map(bytes.decode, lines))]
    return {name: _column(name, [row[n] for row in table]) for n, name in enumerate(names)}


def csv_line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(cells)
    return text.getvalue().encode()


def _column(name: str, cells: list[str]) -> np.ndarray[Any, Any]:
    kind = _TYPES.get(name, float)
    if kind is float or (name == "heading" and not any(map(str.isalpha, cells))):
        return np.array([float(cell or "nan") for cell in cells])
    return np.array(list(map(int, cells)), np.int64) if kind is int else np.array(cells, str)
