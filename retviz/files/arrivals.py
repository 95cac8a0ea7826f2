"""Reading arrivals from a CSV file. docs/arrivals.md describes the format."""

import os
from pathlib import Path

import numpy as np

from retviz.files.columns import Layout, read_columns
from retviz.files.table import Batch
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_ARRIVAL_FILE_BYTES, MAX_FILE_ARRIVALS
from retviz.world.arrivals import Arrivals
from retviz.world.scenario import positive

_BOUNDARY_TOLERANCE = 1e-6  # A boundary point written to six decimals can be this far out.
_FULL_TURN = 6.3  # 2π, however it was rounded.
_PLACES = Layout(
    positions=(("r", "theta"), ("r", "theta_rad"), ("r", "theta_deg"), ("x", "y")),
    others=("time",),
    described="time with r and theta, r and theta_deg, or x and y",
    row="an arrival",
    max_rows=MAX_FILE_ARRIVALS,
    max_bytes=MAX_ARRIVAL_FILE_BYTES,
)


def read_arrivals(path: str | os.PathLike[str], radius: float = 1.0) -> Arrivals:
    """Read columns `time` and `r, theta` (radians), `r, theta_deg`, or `x, y`.

    Every point must lie in the disk of the given `radius`. A file that is wrong or ambiguous
    raises `InputError`, naming the row and the cause.
    """
    path, radius = Path(path), positive("radius", radius)
    parts = [_polar(batch, columns, radius) for batch, columns in read_columns(path, _PLACES)]
    return Arrivals(*np.concatenate(parts, axis=1))


def _polar(batch: Batch, columns: dict[str, Floats], radius: float) -> Floats:
    """Check a batch and return it as rows time, r and theta."""
    time, first, second = columns.values()
    if "x" in columns:
        with np.errstate(over="ignore"):
            r, theta = np.hypot(first, second), np.arctan2(second, first)
    else:
        r, theta = first, np.radians(second) if "theta_deg" in columns else second

    outside = f"outside the disk of radius {radius:.15g}; correct the row or give a larger radius"
    degrees = "over a full turn in radians; name the column theta_deg for degrees, else theta_rad"
    faults = (
        (time < 0, [0], "but the disk starts empty at time 0; shift the times to be 0 or later"),
        (r < 0, [1], "but a distance from the centre cannot be negative"),
        (r > radius * (1 + _BOUNDARY_TOLERANCE), [1, 2] if "x" in columns else [1], outside),
        ((np.abs(theta) > _FULL_TURN) & ("theta" in columns), [2], degrees),
    )
    for wrong, places, cause in faults:
        if wrong.any():
            row = int(wrong.argmax())
            cells = " and ".join(batch.cell(row, column) for column in places)
            raise batch.error(row, f"{cells}, {cause}")
    return np.array([time, np.minimum(r, radius), theta])
