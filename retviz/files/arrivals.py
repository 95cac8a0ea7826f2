"""Reading arrivals from a CSV file. docs/arrivals.md describes the format."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from retviz.errors import InputError
from retviz.files.columns import ColumnMap, read_columns
from retviz.files.table import Batch
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_ARRIVAL_FILE_BYTES, MAX_FILE_ARRIVALS
from retviz.world.arrivals import Arrivals
from retviz.world.options import FASTEST, SLOWEST
from retviz.world.places import to_polar, to_xy
from retviz.world.regions.domain import Domain
from retviz.world.regions.polygon import Polygon
from retviz.world.scenario import Scenario, positive
from retviz.world.source import region_of

_FULL_TURN = 6.3  # 2π, however it was rounded.
_PLACES = ColumnMap(
    positions=(("r", "theta"), ("r", "theta_rad"), ("r", "theta_deg"), ("x", "y")),
    others=("time",),
    described="time with r and theta, r and theta_deg, or x and y",
    row="an arrival",
    max_rows=MAX_FILE_ARRIVALS,
    max_bytes=MAX_ARRIVAL_FILE_BYTES,
)
_MOTIONS = replace(
    _PLACES,
    others=("time", "vx", "vy"),
    described=f"vx and vy for the heading file, and {_PLACES.described}",
)


def read_arrivals(path: str | os.PathLike[str], radius: float | Scenario = 1.0) -> Arrivals:
    """Read columns `time` and `r, theta` (radians), `r, theta_deg`, or `x, y`.

    Every point must lie in the disk of the given `radius` or, given a `Scenario` in its place,
    in that scenario's region. The heading "file" also needs the columns `vx, vy`.
    A file that is wrong or ambiguous raises `InputError`, naming the row and the cause.
    """
    path = Path(path).expanduser()
    if isinstance(radius, Scenario):
        return _read(path, _MOTIONS if radius.heading == "file" else _PLACES, radius.region)[0]
    disk = region_of(positive("radius", radius), None, None)
    arrivals, has_velocities = _read(path, _PLACES, disk)
    if has_velocities:  # They may be wanted, but are no reason to refuse the file.
        with suppress(InputError):
            return _read(path, _MOTIONS, disk)[0]
    return arrivals


def _read(path: Path, layout: ColumnMap, region: Domain) -> tuple[Arrivals, bool]:
    """The arrivals, and whether the file has columns of velocities."""
    parts, named = [], set()
    for rows in read_columns(path, layout):
        parts.append(_checked(rows.batch, rows.columns, region))
        named = rows.named
    time, r, theta, *velocities = np.concatenate(parts, axis=1)
    vx, vy = velocities or (None, None)
    return Arrivals(time, r, theta, vx=vx, vy=vy), {"vx", "vy"} <= named


def _checked(batch: Batch, columns: dict[str, Floats], region: Domain) -> Floats:
    """A batch as rows time, r and theta, and vx and vy if they were read."""

    def refuse(wrong: NDArray[np.bool_], names: list[str], cause: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            cells = " and ".join(batch.cell(row, list(columns).index(name)) for name in names)
            raise batch.error(row, f"{cells}, {cause}")

    time, *velocities, first, second = columns.values()
    place = list(columns)[-2:]
    empty = "but the region starts empty at time 0; shift the times to be 0 or later"
    refuse(time < 0, ["time"], empty)
    with np.errstate(over="ignore", invalid="ignore"):
        if "x" in columns:
            r, theta = to_polar((0.0, 0.0), first, second)
        else:
            r, theta = first, np.radians(second) if "theta_deg" in columns else second
        refuse(r < 0, ["r"], "but a distance from the centre cannot be negative")
        if "theta" in columns:
            cause = "name the column theta_deg for degrees, else theta_rad"
            refuse(np.abs(theta) > _FULL_TURN, ["theta"], f"over a full turn in radians; {cause}")
        cause = f"outside {region.name}; correct the row"
        if isinstance(region, Polygon):
            about_centre = to_polar(region.center, *to_xy((0.0, 0.0), r, theta))
            far = about_centre[0] > 2 * region.radius
            refuse(far | ~region.settle(*about_centre)[2], place, cause)
        else:
            r, _, inside = region.settle(r, theta)
            refuse(~inside, place if "x" in columns else ["r"], f"{cause} or change the radius")
        if velocities:
            speeds = np.hypot(*velocities)
            refuse(speeds > FASTEST, ["vx", "vy"], "a speed of 1 or more, which is the vehicle's")
            refuse(speeds < SLOWEST, ["vx", "vy"], "but a target must move, or it never leaves")
    return np.array([time, r, theta, *velocities])
