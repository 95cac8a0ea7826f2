"""Lists and ranges of numbers as typed, checked without numpy so that a refusal is instant."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sized
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

from retviz.errors import InputError
from retviz.files.output import force_option
from retviz.limits import MAX_SWEEP_RUNS
from retviz.world.checks import bare, is_number, refuse_units, whole
from retviz.world.kinds import Count, Word
from retviz.world.options import OPTIONS

MAX_AXIS_VALUES = 100_000
MAX_SETTINGS = 400
DEFAULT_RUNS = 20

AXES = tuple(name for name, option in OPTIONS.items() if option.is_axis and name != "seed")
"""The options that a sweep can vary. Its one seed chooses those of the replications."""


def spelled(option: str) -> str:
    """An option as this user writes it: a flag, or a keyword of the library."""
    return f"--{option.replace('_', '-')}" if force_option().startswith("--") else option


def axis_of(name: str, given: Any) -> tuple[Any, ...]:
    """The values of an option: a text as the command takes it, a number, or several of either."""
    option, flag = OPTIONS[name], spelled(name)
    refuse_units(option.label, given)
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    is_flat = getattr(given, "ndim", 1) == 1  # A table would yield the names of its columns.
    items = [*islice(given, MAX_AXIS_VALUES + 1)] if is_list and is_flat else [given]
    if not 1 <= len(items) <= MAX_AXIS_VALUES:
        raise InputError(f"{flag} takes from 1 to {MAX_AXIS_VALUES:,} values.")
    values: list[Any] = []
    for item in (bare(option.label, item) for item in items):
        if is_number(item):
            values += parse_values(flag, str(item) if isinstance(item, int) else repr(float(item)))
        elif not isinstance(item, str):
            shown = f"a {type(item).__name__}" if isinstance(item, Iterable) else repr(item)
            raise InputError(f"{flag} takes a number or a list of numbers, not {shown}.")
        elif isinstance(option, Word):
            for part in item.replace("°", "").split(","):
                word = part.strip().lower()
                values += [word] if word.isalpha() else parse_values(flag, part)
        else:
            values += parse_values(flag, item)
    return tuple(
        dict.fromkeys(map(option.standard, values) if isinstance(option, Count) else values)
    )


def varied_options(vary: Any) -> dict[str, tuple[str, ...]]:
    """The values of each policy option as texts, from a dict or from texts such as `a=1,2`."""
    flag = spelled("vary")
    pairs: list[Any] = [*vary.items()] if isinstance(vary, Mapping) else []
    if not isinstance(vary, Mapping | None):
        for text in vary if isinstance(vary, list | tuple) else [vary]:
            if not isinstance(text, str) or "=" not in text:
                raise InputError(f"{flag} takes OPTION=VALUES, as in effort=0.5,1,2, not {text!r}.")
            pairs.append([part.strip() for part in text.split("=", 1)])
    options = {}
    for name, given in pairs:
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{flag} needs the name of a policy's option, not {name!r}.")
        if name in options:
            raise InputError(f"Give {flag} the option {name} once, with all its values.")
        options[name] = _option_texts(f"{flag} {name}", given)
    return options


def option_text(value: Any) -> str:
    """A value as it is typed in a `--policy` text."""
    return str(value).lower() if isinstance(value, bool | None) else str(value)


def _option_texts(flag: str, given: Any) -> tuple[str, ...]:
    refuse_units(flag, given)
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    is_flat = getattr(given, "ndim", 1) == 1
    texts: list[str] = []
    for item in islice(given, MAX_SETTINGS + 1) if is_list and is_flat else [given]:
        item = item.item() if getattr(item, "ndim", None) == 0 else item
        if is_number(item) and not isinstance(item, int):
            item = float(f"{float(item):.15g}")  # Without the rounding that `arange` leaves.
        if not isinstance(item, str | int | float | os.PathLike | None):
            raise InputError(f"{flag} takes numbers, words, True, False or None, not {item!r}.")
        for part in map(str.strip, option_text(item).replace("−", "-").split(",")):
            if not part or "=" in part:
                raise InputError(f"{flag} takes values between commas, and {part!r} is not one.")
            if re.fullmatch(r"[-+\d. eE]*\d[-+\d. eE]*:[-+\d. eE:]*", part):
                are_whole = re.fullmatch(r"[-+\d :]*", part)
                texts += [str(int(v) if are_whole else v) for v in parse_values(flag, part)]
            else:
                texts.append(part)
    if not 1 <= len(texts) <= MAX_SETTINGS:
        raise InputError(f"{flag} takes from 1 to {MAX_SETTINGS} values.")
    return tuple(dict.fromkeys(texts))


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
    return whole(f"number of {spelled('runs')}", runs, 1)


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
