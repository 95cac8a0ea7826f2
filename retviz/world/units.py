"""Lists of numbers as Python programs hold them, and the units that data may state."""

import logging
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from typing import Any

import numpy as np

from retviz.errors import InputError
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
    "s|secs?|seconds?(afterthefirstarrival)?": 1.0,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": 86400.0,
}
_ANGLES = {"rad(ians?|s)?": 1.0, "deg(rees?|s)?|°": math.pi / 180}
_SPEED_NAMES = {"km[ph]h?": "km/h", "mph": "mi/h", "kn|kts?|knots?": "nmi/h", "mps": "m/s"}

_log = logging.getLogger("retviz")


def column_names(table: Any) -> list[Any]:
    """Those of a DataFrame, a dict of columns or a structured array. Other values have none."""
    if isinstance(table, Mapping):
        return list(table)
    fields = getattr(getattr(table, "dtype", None), "names", None)
    return list(fields or getattr(table, "column_names", getattr(table, "columns", ())))


def numbers(name: str, given: Any) -> tuple[Floats, str]:
    """A list or array as floats, and the unit that it carried, if any. Masked values are NaN."""
    if isinstance(given, Iterator):
        given = list(given)
    if isinstance(given, list | tuple) and given and np.ndim(given[0]) and _unit_of(given[0]):
        raise InputError(f"{name} must have one unit for the whole array, not one for each row.")
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(getattr(given, "magnitude", given))
        if array.dtype == object and array.size:
            array = _from_objects(array)
        unit = _unit_of(given)
        if array.dtype.kind == "M":
            array, unit = array - np.nanmin(array), SINCE_FIRST
        elif array.dtype.kind == "m":
            unit = "s"
        if array.dtype.kind == "m":
            array = array / np.timedelta64(1, "s")
        if array.dtype.kind not in "bcV":
            array = array.astype(np.float64)
            return np.where(given.mask, np.nan, array) if np.ma.is_masked(given) else array, unit
    raise InputError(f"{name} must be a list of real numbers.")


def _unit_of(quantity: Any) -> str:
    """pint and xarray call it `units`, and astropy `unit`."""
    if hasattr(quantity, "iloc"):  # pandas offers its labels as attributes.
        quantity = getattr(quantity, "dtype", None)
    unit = getattr(quantity, "units", getattr(quantity, "unit", None))
    return "" if unit is None or str(unit) == "dimensionless" else str(unit)


def _from_objects(array: Any) -> Any:
    """Python's own dates and times as numpy's. Anything else is left alone."""
    first = array.flat[0]
    if isinstance(first, timedelta):
        return array.astype("timedelta64[us]")
    if isinstance(first, list | tuple):
        return np.array(array.tolist())
    if not isinstance(first, datetime | time):
        return array
    return np.array([instant(value) for value in array.flat], "datetime64[us]")


def instant(value: Any) -> datetime:
    """A date or a clock time with no time zone, so that any two can be subtracted."""
    if not isinstance(value, datetime) or value != value:  # pandas' NaT passes for a datetime.
        value = datetime.combine(datetime(2000, 1, 1), value)
    return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value


def _lookup(unit: str, spellings: Mapping[str, Any]) -> Any:
    plain = re.sub(r"[\s_.]", "", unit.casefold())
    return next((value for form, value in spellings.items() if re.fullmatch(form, plain)), None)


def in_common_units(
    source: object, columns: Mapping[str, Floats], units: Mapping[str, str], length: str = ""
) -> tuple[dict[str, Floats], str]:
    """Convert the columns that state a unit, and say so. Also returns the unit of length.

    That is `length`, or else the first that is stated. Times keep their unit, speeds become
    lengths per time, and angles become radians.
    """
    stated = {name: unit for name, unit in units.items() if unit and name in columns}
    lengths = [length, *(stated.get(name, "") for name in ("r", "x", "y"))]
    length = next((unit for unit in lengths if _lookup(unit, _LENGTHS)), "")
    tick = stated.get("time", "") if _lookup(stated.get("time", ""), _TIMES) else ""
    speed = f"{length}/{'s' if tick == SINCE_FIRST else tick}" if length and tick else ""
    converted, remarks = dict(columns), {}
    for name, unit in stated.items():
        if name == "theta":
            if not (radians := _lookup(unit, _ANGLES)):
                raise InputError(f"{source} has theta in {unit!r}: give degrees or radians.")
            converted[name] = columns[name] * radians
            continue
        if name != "time" and _lookup(unit, _TIMES):
            raise InputError(f"{source} has {name} in {unit}, so {name} is a time: check it.")
        if name in ("x", "y") and _lookup(unit, _ANGLES):
            raise InputError(f"{source} has {name} in {unit}: give degrees as columns lon and lat.")
        if name in ("vx", "vy"):
            wanted = speed = speed or (unit if _speed_size(unit) else "")
            size, wanted_size = _speed_size(unit), _speed_size(wanted)
        else:
            wanted, sizes = (tick, _TIMES) if name == "time" else (length, _LENGTHS)
            size, wanted_size = _lookup(unit, sizes), _lookup(wanted, sizes)
        if not size:
            remarks[name] = f"in the unknown unit {unit[:40]!r}, and used as it is"
        elif size != wanted_size:
            converted[name] = columns[name] * size / wanted_size
            remarks[name] = f"converted from {unit} to {wanted}"
        else:
            remarks[name] = f"in {unit}"
    if remarks:
        _log.warning(
            "%s has %s. The vehicle's speed is 1 %s.",
            source,
            "; ".join(
                f"{' and '.join(name for name in remarks if remarks[name] == remark)} {remark}"
                for remark in dict.fromkeys(remarks.values())
            ),
            speed or f"{length or 'unit of length'} per unit of time",
        )
    return converted, length


def _speed_size(unit: str) -> Any:
    length, _, duration = (_lookup(unit, _SPEED_NAMES) or unit).partition("/")
    metres, seconds = _lookup(length, _LENGTHS), _lookup(duration, _TIMES)
    return metres and seconds and metres / seconds
