"""Checking a number that a user gave."""

import math
from collections.abc import Callable
from contextlib import suppress
from numbers import Real

from retviz.errors import InputError


def checked(name: str, value: object, allowed: str, test: Callable[[float], bool]) -> float:
    """Return `value` as a finite float that passes `test`, or say what is allowed."""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if math.isfinite(value) and test(float(value)):
                return float(value)
    raise InputError(f"The {name} must be {allowed}, not {value!r}.")


def positive(name: str, value: object) -> float:
    return checked(name, value, "a finite number above 0", lambda number: number > 0)
