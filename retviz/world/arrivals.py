"""A given list of arrivals, or a function that draws one."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from retviz.errors import InputError, log
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_FILE_ARRIVALS
from retviz.world.units import in_angle_unit, in_common_units, numbers

FULL_TURN = 6.3  # 2π, however it was rounded.
_PROCESS_KEY = (2,)  # Apart from the headings' random numbers, and from every policy's.


class Arrivals:
    """A fixed list of arrivals in polar coordinates about (0, 0), in radians, kept in time order.

    The velocities `vx, vy` are used only by a scenario whose heading is "file". Values that carry
    a unit are converted, with a notice. For a table with named columns, use `read_arrivals`.
    """

    time: Floats
    r: Floats
    theta: Floats
    vx: Floats | None = None
    vy: Floats | None = None

    def __init__(
        self,
        time: ArrayLike,
        r: ArrayLike,
        theta: ArrayLike,
        *,
        vx: ArrayLike | None = None,
        vy: ArrayLike | None = None,
    ) -> None:
        given: dict[str, Any] = {"time": time, "r": r, "theta": theta}
        if vx is not None or vy is not None:
            given |= {"vx": vx, "vy": vy}
        columns, units = _equally_long(given)
        for name, wrong, cause in faults(columns):
            if wrong.any():
                first = int(wrong.argmax())
                value = f"{name}[{first}] = {columns[name][first]:.15g}"
                raise InputError(f"Arrivals cannot have {value}: {cause}.")
        source = "The list of arrivals"
        if unit := units.pop("theta"):
            columns["theta"] = in_angle_unit(source, "theta", columns["theta"], unit, "rad")
        elif (widest := np.abs(columns["theta"]).max()) > FULL_TURN:
            log.warning(
                "The arrivals' theta reaches %g, which is over a full turn, and is read as "
                "radians. If it is in degrees, pass numpy.radians(theta).",
                widest,
            )
        self.__setstate__(_by_time(in_common_units(source, columns, units)[0]))

    def __len__(self) -> int:
        return len(self.time)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        vars(self).update(state)
        for column in (self.time, self.r, self.theta, self.vx, self.vy):
            if column is not None:
                column.flags.writeable = False


ArrivalProcess = Callable[[np.random.Generator], Arrivals]
"""Draws one run's arrivals from the generator that it is given."""


def drawn(arrivals: Arrivals | ArrivalProcess | None, seed: int) -> Arrivals | None:
    """The list that a run with this seed takes, or None for the scenario's own Poisson process."""
    if isinstance(arrivals, Arrivals | None):
        return arrivals
    if not callable(arrivals):
        raise InputError(
            "The arrivals must be a retviz.Arrivals, such as retviz.read_arrivals returns, or a "
            f"function of a random generator that returns one, not a {type(arrivals).__name__}."
        )
    sequence = np.random.SeedSequence(seed, spawn_key=_PROCESS_KEY)
    try:
        found = arrivals(np.random.Generator(np.random.PCG64(sequence)))
    except Exception as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        cause = f"{kind}{str(error).rstrip('.')}"
        raise InputError(f"The arrivals function failed with the seed {seed}: {cause}.") from error
    if not isinstance(found, Arrivals):
        raise InputError(
            f"The arrivals function must return a retviz.Arrivals, not a {type(found).__name__}. "
            "retviz.read_arrivals makes one from a table."
        )
    return found


def faults(columns: Mapping[str, Floats]) -> Iterator[tuple[str, NDArray[np.bool_], str]]:
    """What no world allows: a column, which of its values are wrong, and why."""
    for name, column in columns.items():
        yield name, ~np.isfinite(column), "it is missing, masked or infinite"
    advice = "shift the times to be 0 or later"
    yield "time", columns["time"] < 0, f"the region starts empty at time 0; {advice}"
    if "r" in columns:
        yield "r", columns["r"] < 0, "a distance from the centre cannot be negative"


def from_checked(columns: Mapping[str, Floats]) -> Arrivals:
    """For a reader that has already checked and converted the columns."""
    arrivals = Arrivals.__new__(Arrivals)
    arrivals.__setstate__(_by_time(columns))
    return arrivals


def _by_time(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    order = np.argsort(columns["time"], kind="stable")
    return {name: column[order] for name, column in columns.items()}


def _equally_long(given: Mapping[str, Any]) -> tuple[dict[str, Floats], dict[str, str]]:
    """The columns and their units. A single number serves every arrival."""
    columns, units = {}, {}
    for name, values in given.items():
        column, units[name] = numbers(f"Arrivals' {name}", values)
        if values is None or (column.ndim and column.size not in column.shape):
            raise InputError(f"Arrivals need {name} as one list of numbers.")
        columns[name] = column.ravel() if column.ndim else column
    lengths = {name: len(column) for name, column in columns.items() if column.ndim}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"Arrivals need equally many values in each list, but {found}.")
    if not 0 < (count := max(lengths.values(), default=1)) <= MAX_FILE_ARRIVALS:
        raise InputError(f"Arrivals must number from 1 to {MAX_FILE_ARRIVALS:,}, not {count:,}.")
    return {name: np.broadcast_to(column, count) for name, column in columns.items()}, units
