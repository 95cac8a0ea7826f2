"""Checking a number that a user gave, in any of its ordinary forms. Imports nothing heavy."""

import inspect
import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from retviz.errors import InputError


def checked(name: str, value: object, allowed: str, test: Callable[[float], bool]) -> float:
    """Return `value` as a finite float that passes `test`, or say what is allowed."""
    value = bare(name, value)
    if is_number(value):
        number = math.inf  # What an integer too large for a float amounts to.
        with suppress(OverflowError, ValueError):
            number = float(value)  # type: ignore[arg-type]
        if math.isfinite(number) and test(number):
            return number
        if "finite" not in allowed and (math.isnan(number) or test(number)):
            allowed = f"finite and {allowed}"
    raise InputError(f"The {name} must be {allowed}, not {_shown(value)}.")


def positive(name: str, value: object) -> float:
    return checked(name, value, "a finite number above 0", lambda number: number > 0)


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    """3.0 counts, since a row of a table turns its integers into floats."""
    number = bare(name, value)
    with suppress(ArithmeticError, ValueError):
        if is_number(number) and least <= number <= most and number == int(number):
            return int(number)
    end = "up" if most == math.inf else f"to {most:,}"
    raise InputError(
        f"The {name} must be a whole number from {least:,} {end}, not {_shown(number)}."
    )


def figure(number: float) -> str:
    """A limit or a value in a refusal: short, but never rounded across a limit."""
    short = f"{number:g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", short if float(short) == number else f"{number:.15g}")


def excess(count: float, limit: int) -> str:
    """Briefly, unless rounding would hide that it is over the limit."""
    return f"{count:.3g}" if count > 1.01 * limit else f"{math.ceil(count):,}"


def is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def bare(name: str, value: Any) -> Any:
    """The Python value inside a numpy scalar, or an array or series of one. Others pass through."""
    refuse_units(name, value)
    shape = getattr(value, "shape", None)
    if not (isinstance(shape, tuple) and math.prod(shape) == 1 and hasattr(value, "item")):
        return value
    return value.tolist() if getattr(value, "recordmask", False) else value.item()  # Masked: None.


def refuse_units(name: str, value: object) -> None:
    """Times from datetime, numpy or pandas, and quantities from pint, astropy and their like."""
    is_time = getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M")
    is_quantity = _has(value, "unit") or _has(value, "units")
    if is_time or is_quantity or isinstance(value, date | timedelta):
        raise InputError(
            f"The {name} has a unit, and retviz has none of its own: give a plain number, with "
            "angles in degrees and the vehicle's speed as 1."
        )


def _has(value: object, attribute: str) -> bool:
    """Looked up statically too, since a table offers its columns as attributes."""
    found = getattr(value, attribute, None) is not None
    return found and inspect.getattr_static(value, attribute, None) is not None


def _shown(value: object) -> str:
    try:
        text = " ".join(repr(value).split())
    except ValueError:  # Python will not print an integer of thousands of digits.
        return "one so large"
    return text if len(text) <= 80 else f"{text[:77]}..."
