"""Lists of numbers as Python programs hold them, and the units that data may state."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from retviz.errors import InputError, log
from retviz.kernels.arrays import Floats

SINCE_FIRST = "seconds after the first arrival"
"""The unit that dates and clock times are given."""

# Each kind of unit, by its spellings, in metres, seconds or radians.
_LENGTHS = {
    "mm|millimet(er|re)s?": 1e-3,
    "cm|centimet(er|re)s?": 1e-2,
    "m|met(er|re)s?": 1.0,
    "km|kilomet(er|re)s?": 1e3,
    "in|inch(es)?": 0.0254,
    "ft|foot|feet": 0.3048,
    "yd|yards?": 0.9144,
    "mi|miles?": 1609.344,
    "nmi|nauticalmiles?": 1852.0,
}
_TIMES = {
    "ns|nanoseconds?": 1e-9,
    "[uμ]s|microseconds?": 1e-6,
    "ms|milliseconds?": 1e-3,
    "s|secs?|seconds?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": 86400.0,
}
_ANGLES = {"rad(ians?|s)?": 1.0, "deg(rees?|s)?|°": math.pi / 180}
_SPEED_NAMES = {"km[ph]h?": "km/h", "mph": "mi/h", "kn|kts?|knots?": "nmi/h", "mps": "m/s"}


def named_columns(table: Any) -> list[tuple[Any, Any]]:
    """Of a DataFrame, a dict, a structured array or a list of named rows. Others have none."""
    if isinstance(table, list | tuple):
        if not (
            table and all(isinstance(row, Mapping) or hasattr(row, "_asdict") for row in table)
        ):
            return []
        rows = [row if isinstance(row, Mapping) else row._asdict() for row in table]
        table = {name: [row.get(name) for row in rows] for name in rows[0]}
    fields = getattr(getattr(table, "dtype", None), "names", None)
    fields = fields or getattr(table, "column_names", None)  # As pyarrow calls them.
    names = table if isinstance(table, Mapping) else fields or getattr(table, "columns", ())
    return [(name, table[name]) for name in names]


def numbers(name: str, given: Any) -> tuple[Floats, str]:
    """A list or array as floats, and the unit that it carried, if any. Masked values are NaN."""
    if isinstance(given, Iterator):
        given = list(given)
    if isinstance(given, list | tuple) and any(map(_unit_of, _samples(given))):
        raise InputError(f"{name} must have one unit for the whole array, not one for each item.")
    with suppress(TypeError, ValueError, OverflowError):
        array, unit = np.asarray(getattr(given, "magnitude", given)), _unit_of(given)
        if array.dtype == object:
            array = _from_objects(array)
        if array.dtype.kind in "mM":
            unit = "s" if array.dtype.kind == "m" else SINCE_FIRST
            start = (
                np.fmin.reduce(array, axis=None) if unit == SINCE_FIRST else np.timedelta64(0, "s")
            )
            array = (array - start) / np.timedelta64(1, "s")
        if array.dtype.kind not in "bcV":
            array = array.astype(np.float64)
            return np.where(given.mask, np.nan, array) if np.ma.is_masked(given) else array, unit
    raise InputError(f"{name} must be a list of real numbers.")


def _samples(items: Any) -> list[Any]:
    """One item of each type, looking into the first of any rows."""
    found = list({type(item): item for item in items}.values())
    return found + [item for row in found if isinstance(row, list | tuple) for item in row]


def _unit_of(quantity: Any) -> str:
    """pint and xarray call it `units`, and astropy `unit`. In pandas those mean other things."""
    if hasattr(quantity, "iloc") or isinstance(quantity, datetime | timedelta):
        return ""
    unit = getattr(quantity, "units", getattr(quantity, "unit", None))
    return "" if unit is None or str(unit) == "dimensionless" else str(unit)


def _from_objects(array: Any) -> Any:
    """Python's own dates, durations and rows as numpy's."""
    samples = _samples(array.flat)
    if all(isinstance(item, timedelta) for item in samples):
        return array.astype("timedelta64[us]")
    if all(isinstance(item, datetime) and item == item for item in samples):  # Not pandas' NaT.
        return np.array([in_utc(item) for item in array.flat], "datetime64[us]")
    if any(isinstance(item, np.timedelta64 | np.datetime64) or _unit_of(item) for item in samples):
        raise TypeError
    return np.array(array.tolist())


def in_utc(date: datetime) -> datetime:
    """Without its time zone, as numpy needs it. A date that has none stays as it is."""
    return date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date


def in_angle_unit(source: object, name: str, values: Floats, unit: str, wanted: str) -> Floats:
    if not (size := _lookup(unit, _ANGLES)):
        raise InputError(f"{source} has {name} in {unit!r}: give degrees or radians.")
    return values * (size / _lookup(wanted, _ANGLES))


def in_common_units(
    source: object, columns: Mapping[str, Floats], units: Mapping[str, str], length: str = ""
) -> tuple[dict[str, Floats], str]:
    """Convert the columns that state a unit, and say so. Also returns the unit of length.

    That is `length`, or else the first that is stated. Times keep their unit, and speeds become
    those lengths per that time.
    """
    stated = {name: unit for name, unit in units.items() if unit}
    lengths, durations = zip(*(_parts(stated.get(name, "")) for name in ("vx", "vy")), strict=True)
    length = _first_known(_LENGTHS, length, *(stated.get(name, "") for name in "rxy"), *lengths)
    duration = _first_known(_TIMES, stated.get("time", "").replace(SINCE_FIRST, "s"), *durations)
    converted, remarks = dict(columns), defaultdict[str, list[str]](list)
    for name, unit in stated.items():
        if name != "time" and _lookup(unit, _TIMES):
            raise InputError(f"{source} has {name} in {unit}, so {name} is a time: check it.")
        if _lookup(unit, _ANGLES) and name in ("x", "y"):
            raise InputError(f"{source} has {name} in {unit}: give degrees as columns lon and lat.")
        wanted = f"{length}/{duration}" if name in ("vx", "vy") else length
        size, wanted_size = _size(name, unit), _size(name, unit if name == "time" else wanted)
        if not size and unit != SINCE_FIRST:
            remarks[f"in the unknown unit {unit[:40]!r}, and used as it is"].append(name)
        elif size == wanted_size:
            remarks[f"in {unit}"].append(name)
        else:
            converted[name] = columns[name] * size / wanted_size
            remarks[f"converted from {unit} to {wanted}"].append(name)
    if remarks:
        said = "; ".join(f"{' and '.join(names)} {remark}" for remark, names in remarks.items())
        speed = f"{length or 'unit of length'} per {duration or 'unit of time'}"
        log.warning("%s has %s. The vehicle's speed is 1 %s.", source, said, speed)
    return converted, length


def _size(name: str, unit: str) -> Any:
    """In metres and seconds, or None if the column `name` can have no such unit."""
    if name not in ("vx", "vy"):
        return _lookup(unit, _TIMES if name == "time" else _LENGTHS)
    length, duration = _parts(unit)
    metres, seconds = _lookup(length, _LENGTHS), _lookup(duration, _TIMES)
    return metres and seconds and metres / seconds


def _parts(speed: str) -> tuple[str, str]:
    length, _, duration = (_lookup(speed, _SPEED_NAMES) or speed).partition("/")
    return length.strip(), duration.strip()


def _first_known(spellings: Mapping[str, float], *units: str) -> str:
    return next((unit for unit in units if _lookup(unit, spellings)), "")


def _lookup(unit: str, spellings: Mapping[str, Any]) -> Any:
    plain = re.sub(r"[\s_.]", "", unit.casefold())
    return next((value for form, value in spellings.items() if re.fullmatch(form, plain)), None)
