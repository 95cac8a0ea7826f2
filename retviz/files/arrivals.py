"""Reading arrivals from a CSV file or a table. docs/data.md describes the format."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from retviz.errors import InputError
from retviz.files import projection
from retviz.files.columns import Columns, TableKind, meanings_in, read_columns
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_ARRIVAL_FILE_BYTES, MAX_FILE_ARRIVALS
from retviz.world.arrivals import FULL_TURN, Arrivals, faults, from_checked
from retviz.world.checks import positive
from retviz.world.options import FASTEST, SLOWEST
from retviz.world.outline import Coordinates
from retviz.world.places import to_polar, to_xy
from retviz.world.regions.domain import Domain
from retviz.world.regions.polygon import Polygon
from retviz.world.scenario import Scenario
from retviz.world.source import region_of
from retviz.world.units import in_common_units

_PLACES = TableKind(
    positions=(("r", "theta"), ("r", "theta_rad"), ("r", "theta_deg"), ("x", "y")),
    others=("time",),
    described="time with r and theta, r and theta_deg, x and y, or lon and lat",
    row="an arrival",
    max_rows=MAX_FILE_ARRIVALS,
    max_bytes=MAX_ARRIVAL_FILE_BYTES,
)
_MOTIONS = replace(
    _PLACES,
    others=("time", "vx", "vy"),
    described=f"vx and vy for the heading file, and {_PLACES.described}",
)


def read_arrivals(path: str | os.PathLike[str] | Any, radius: float | Scenario = 1.0) -> Arrivals:
    """Read columns `time` and `r, theta` (radians), `r, theta_deg`, `x, y` or `lon, lat`.

    They come from a CSV file, a DataFrame, a dict of columns or a structured array. Every point
    must lie in the disk of the given `radius` or, given a `Scenario` in its place, in that
    scenario's region. The heading "file" also needs the columns `vx, vy`. Input that is wrong or
    ambiguous raises `InputError`, naming the row and the cause.
    """
    if isinstance(radius, Scenario):
        table = read_columns(path, _MOTIONS if radius.heading == "file" else _PLACES)
        coordinates = radius.boundary.coordinates if radius.boundary else Coordinates()
        columns = _checked(table, radius.region, coordinates)
        if "vx" in columns:
            _check_speeds(table, columns)
        return from_checked(columns)
    disk = region_of(positive("radius", radius), None, None)
    table = read_columns(path, _PLACES)
    if {"vx", "vy"} <= meanings_in(table.header):
        with suppress(InputError):  # They may be wanted, but are no reason to refuse the file.
            table = read_columns(path, _MOTIONS)
    return from_checked(_checked(table, disk, Coordinates()))


def _checked(table: Columns, region: Domain, coordinates: Coordinates) -> dict[str, Floats]:
    """The columns time, r and theta, and vx and vy if they were read, in the region's units."""
    for name, wrong, cause in faults(table.values):
        table.refuse(wrong, [name], f"but {cause}")
    if "theta" in table.values:
        cause = "over a full turn in radians; name the column theta_deg for degrees, else theta_rad"
        table.refuse(np.abs(table.values["theta"]) > FULL_TURN, ["theta"], cause)
    table.mention_unit_columns()
    with np.errstate(over="ignore", invalid="ignore"):
        columns = in_common_units(table.source, table.values, table.units, coordinates.unit)[0]
        place = list(columns)[-2:]
        first, second = map(columns.pop, place)
        if "lon" in place:
            r, theta = _projected(table, region, coordinates)
        elif "x" in place:
            r, theta = to_polar((0.0, 0.0), first, second)
        else:
            r, theta = first, np.radians(second) if "theta_deg" in place else second
        cause = f"outside {region.name}; correct the row"
        if isinstance(region, Polygon):
            if coordinates.origin and "lon" not in place:
                cause += ", in km from the outline's centroid, or give columns lon and lat"
            inside = region.settle(*to_polar(region.center, *to_xy((0.0, 0.0), r, theta)))[2]
            table.refuse(~inside, place, cause)
        else:
            r, _, inside = region.settle(r, theta)
            table.refuse(~inside, ["r"] if "r" in place else place, f"{cause} or change the radius")
    return columns | {"r": r, "theta": theta}


def _projected(table: Columns, region: Domain, coordinates: Coordinates) -> tuple[Floats, Floats]:
    """Polar points about (0, 0). Those on the map's own edge are moved onto the outline's."""
    if coordinates.origin is None:
        raise InputError(
            f"{table.source} is in degrees of longitude and latitude, but {region.name} has no "
            "place on the map: give a GeoJSON file, or columns lon and lat, as the boundary."
        )
    x, y = projection.project(table.places_on_map(), np.array(coordinates.origin)).T
    clearance = region.clearance(x, y)
    near = (clearance < 0) & (clearance >= -coordinates.slack)
    on_edge = region.settle(*to_polar(region.center, x[near], y[near]))[:2]
    x[near], y[near] = to_xy(region.center, *on_edge)
    return to_polar((0.0, 0.0), x, y)


def _check_speeds(table: Columns, columns: dict[str, Floats]) -> None:
    with np.errstate(over="ignore"):
        speeds = np.hypot(columns["vx"], columns["vy"])
    cause = f"a speed above {FASTEST:g} of the vehicle's"
    table.refuse(
        speeds > FASTEST, ["vx", "vy"], f"{cause}, which is one length in one unit of time"
    )
    cause = f"but a target must move at {SLOWEST:g} or more, or it never leaves"
    table.refuse(speeds < SLOWEST, ["vx", "vy"], cause)
