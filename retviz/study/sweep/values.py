"""Lists and ranges of numbers as typed, checked without numpy so that a refusal is instant."""

import math
from collections.abc import Iterable, Sized
from decimal import Decimal, InvalidOperation

from retviz.errors import InputError
from retviz.limits import MAX_SWEEP_RUNS

MAX_AXIS_VALUES = 100_000


def parse_values(flag: str, text: str) -> tuple[float, ...]:
    """Read `2,10` or `0.1:0.9:0.1` or a mix. A range includes its end, and repeats are dropped."""
    values: list[float] = []
    for item in text.split(","):
        numbers = [_decimal(flag, part) for part in item.split(":")]
        if len(numbers) == 1:
            values.append(float(numbers[0]))
        elif len(numbers) == 3:
            values.extend(_range(flag, item, numbers, MAX_AXIS_VALUES - len(values)))
        else:
            raise InputError(f"A range for {flag} is START:END:STEP, as in 1:9:2, not {item!r}.")
    return tuple(dict.fromkeys(values))


def check_size(axes: Iterable[Sized], policies: int, runs: int) -> None:
    if runs < 1:
        raise InputError(f"--runs must be at least 1, not {runs}.")
    size = math.prod(map(len, axes)) * policies * runs
    if size > MAX_SWEEP_RUNS:
        raise InputError(
            f"The sweep has {size:,} runs and the limit is {MAX_SWEEP_RUNS:,}: "
            "use fewer values or lower --runs."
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
