"""Reading arrivals from a CSV file. docs/arrivals.md describes the format."""

import os
from pathlib import Path

import numpy as np

from retviz.errors import InputError
from retviz.files.arrival_columns import MAX_HEADER_LINE, find_columns
from retviz.files.table import Batch, read_numbers
from retviz.files.text import open_text
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_ARRIVAL_FILE_BYTES, MAX_FILE_ARRIVALS
from retviz.world.arrivals import Arrivals
from retviz.world.scenario import positive

_BOUNDARY_TOLERANCE = 1e-6  # A boundary point written to six decimals can be this far out.
_FULL_TURN = 6.3  # 2π, however it was rounded.


def read_arrivals(path: str | os.PathLike[str], radius: float = 1.0) -> Arrivals:
    """Read columns `time` and `r, theta` (radians), `r, theta_deg`, or `x, y`.

    Every point must lie in the disk of the given `radius`. A file that is wrong or ambiguous
    raises `InputError`, naming the row and the cause.
    """
    path, radius = Path(path), positive("radius", radius)
    max_lines = MAX_FILE_ARRIVALS + MAX_HEADER_LINE
    with open_text(path, MAX_ARRIVAL_FILE_BYTES, max_lines) as (text, line_count):
        columns = find_columns(path, text)
        if line_count - columns.lines_used > MAX_FILE_ARRIVALS:
            raise InputError(f"{path} has more rows than the limit of {MAX_FILE_ARRIVALS:,}.")
        parts = [
            _polar(batch, values, columns.position, radius)
            for batch, values in read_numbers(path, text, columns.header, columns.indices)
        ]
    if not parts:
        raise InputError(f"{path} has no arrivals below its header in row {columns.header.line}.")
    return Arrivals(*np.concatenate(parts, axis=1))


def _polar(batch: Batch, values: Floats, position: tuple[str, str], radius: float) -> Floats:
    """Check a batch and return it as rows time, r and theta."""
    time, first, second = values
    cartesian = position == ("x", "y")
    if cartesian:
        with np.errstate(over="ignore"):
            r, theta = np.hypot(first, second), np.arctan2(second, first)
    else:
        r, theta = first, np.radians(second) if position[1] == "theta_deg" else second

    outside = f"outside the disk of radius {radius:.15g}; correct the row or give a larger radius"
    degrees = "over a full turn in radians; name the column theta_deg for degrees, else theta_rad"
    faults = (
        (time < 0, [0], "but the disk starts empty at time 0; shift the times to be 0 or later"),
        (r < 0, [1], "but a distance from the centre cannot be negative"),
        (r > radius * (1 + _BOUNDARY_TOLERANCE), [1, 2] if cartesian else [1], outside),
        ((np.abs(theta) > _FULL_TURN) & (position[1] == "theta"), [2], degrees),
    )
    for wrong, columns, cause in faults:
        if wrong.any():
            row = int(wrong.argmax())
            cells = " and ".join(batch.cell(row, column) for column in columns)
            raise batch.error(row, f"{cells}, {cause}")
    return np.array([time, np.minimum(r, radius), theta])
