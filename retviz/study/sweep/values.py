"""Lists and ranges of numbers as typed, checked without numpy so that a refusal is instant."""

import math
from collections.abc import Iterable, Sized
from decimal import Decimal, InvalidOperation
from itertools import islice
from numbers import Integral, Real
from typing import Any

from retviz.errors import InputError
from retviz.files.output import force_option
from retviz.limits import MAX_SWEEP_RUNS

MAX_AXIS_VALUES = 100_000
DEFAULT_RUNS = 20


def spelled(option: str) -> str:
    """An option as this user writes it: a flag, or a keyword of the library."""
    return f"--{option.replace('_', '-')}" if force_option().startswith("--") else option


def axis_of(option: str, given: object) -> tuple[Any, ...]:
    """The values of an option: a text as the command takes it, a number, or several of either."""
    flag = spelled(option)
    try:
        items = [given] if isinstance(given, str) else [*islice(given, MAX_AXIS_VALUES + 1)]  # type: ignore[call-overload]
    except TypeError:
        items = [given.item() if hasattr(given, "item") else given]
    if not 1 <= len(items) <= MAX_AXIS_VALUES:
        raise InputError(f"{flag} takes from 1 to {MAX_AXIS_VALUES:,} values.")
    values: list[Any] = []
    for item in items:
        if isinstance(item, bool) or not isinstance(item, str | Real):
            raise InputError(f"{flag} takes a number or a list of numbers, not {item!r}.")
        text = item if isinstance(item, str) else repr(float(item))
        for part in text.split(",") if option == "heading" else [text]:
            word = part.strip().lower()
            is_word = option == "heading" and word.isalpha()
            values += [word] if is_word else parse_values(flag, part.replace("°", ""))
    return tuple(dict.fromkeys(values))


def parse_values(flag: str, text: str) -> tuple[float, ...]:
    """Read `2,10` or `0.1:0.9:0.1` or a mix. A range includes its end, and repeats are dropped."""
    values: list[float] = []
    for item in text.replace("−", "-").split(","):
        numbers = [_decimal(flag, part) for part in item.split(":")]
        if len(numbers) == 1:
            values.append(float(numbers[0]))
        elif len(numbers) == 3:
            values.extend(_range(flag, item, numbers, MAX_AXIS_VALUES - len(values)))
        else:
            raise InputError(f"A range for {flag} is START:END:STEP, as in 1:9:2, not {item!r}.")
    return tuple(dict.fromkeys(values))


def run_count(runs: int | None, *, listed: bool) -> int:
    """Listed arrivals are the same in every run, so one is the default."""
    if runs is None:
        return 1 if listed else DEFAULT_RUNS
    if isinstance(runs, bool) or not isinstance(runs, Integral) or runs < 1:
        raise InputError(f"{spelled('runs')} must be a whole number from 1 up, not {runs!r}.")
    return int(runs)


def check_size(axes: Iterable[Sized], policies: int, runs: int) -> None:
    size = math.prod(map(len, axes)) * policies * runs
    if size > MAX_SWEEP_RUNS:
        raise InputError(
            f"The sweep has {size:,} runs and the limit is {MAX_SWEEP_RUNS:,}: "
            f"use fewer values or lower {spelled('runs')}."
        )


def _decimal(flag: str, text: str) -> Decimal:
    """Decimal, so that three steps of 0.1 make exactly 0.3."""
    try:
        if math.isfinite(float(text)):
            return Decimal(repr(float(text) + 0.0))
    except (ValueError, InvalidOperation):
        pass
    raise InputError(
        f"{flag} takes finite numbers, as a list (2,10) or a range (0.1:0.9:0.1), not {text!r}."
    )


def _range(flag: str, item: str, numbers: list[Decimal], room: int) -> list[float]:
    start, end, step = numbers
    if step <= 0 or end < start:
        raise InputError(
            f"The range {item} for {flag} must be START:END:STEP, with END at least START "
            "and STEP above 0."
        )
    steps = (end - start) / step
    if steps >= room:
        raise InputError(
            f"{flag} takes at most {MAX_AXIS_VALUES:,} values and {item} goes past that: "
            "use a larger step."
        )
    return [float(start + count * step) for count in range(int(steps) + 1)]
