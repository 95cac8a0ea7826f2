"""The kinds of option: how each is typed, checked, scaled and written. Imports nothing heavy."""

import operator
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar

from retviz.errors import InputError
from retviz.limits import MAX_HOTSPOTS
from retviz.world.checks import bare, checked, figure, is_number, refuse_units, whole

_COMPARISONS = {
    "above": operator.gt,
    "at least": operator.ge,
    "below": operator.lt,
    "at most": operator.le,
}
_SPOT_PARTS = ("x", "y", "sigma")


@dataclass
class Option:
    """One row of the table in `options.py`."""

    name: str
    metavar: str
    help: str
    _: KW_ONLY
    default: Any = None
    usual: float | None = None
    """What a default of None amounts to, in units of D."""
    flag: str = ""
    section: str | None = None
    """Its heading in `--help`."""
    label: str = ""
    """What a sentence calls it."""
    symbol: str = ""
    """What heads its column in a printed table."""
    wording: str | None = None
    """How a summary states its value, if not by its label: a template, or empty for not at all."""
    displaces: tuple[str, ...] = ()
    """The other parts of a preset that give way to it."""
    needs: str | None = None
    """Another option, without which it has no effect."""
    of_vehicle: bool = False
    """It leaves the targets as they are, so the window keeps it from one preset to the next."""
    of_births: bool = False
    """It describes generated arrivals, so listed ones override it."""

    typed_as: ClassVar[Any] = str
    is_axis: ClassVar[bool] = False
    """Whether a sweep can vary it."""

    def __post_init__(self) -> None:
        self.flag = self.flag or f"--{self.name.replace('_', '-')}"
        self.label = self.label or self.name.replace("_", " ")
        self.symbol = self.symbol or self.name.replace("_", " ")

    def standard(self, value: Any, radius: float | None = None) -> Any:
        """The value, checked and in its one form. Limits that grow with D need the `radius`."""
        return value

    def scaled(self, value: Any, radius: float, center: tuple[float, float]) -> Any:
        """A value that was chosen for the unit disk, in a region of this size and place."""
        return value

    def as_json(self, value: Any) -> Any:
        return value

    def as_cell(self, value: Any) -> Any:
        """A number, or a text with no comma."""
        return self.as_json(value)

    def words(self, value: Any) -> str:
        """`value` is as JSON has it."""
        return (f"{self.label} {{:g}}" if self.wording is None else self.wording).format(value)


@dataclass(kw_only=True)
class Number(Option):
    limits: Mapping[str, float]
    """By the words above, at least, below and at most. They are both the test and its refusal."""
    reason: str = ""
    """Follows the limits in a refusal."""
    scales: bool = False
    """It is a length or a time, so its limits and a preset's value are in units of D."""

    typed_as, is_axis = float, True

    def standard(self, value: Any, radius: float | None = None) -> float | None:
        unit = (radius or 0.0) if self.scales else 1.0
        limits = {word: limit for word, limit in self.limits.items() if unit or not limit}
        ends = {word: limit * unit for word, limit in limits.items()}
        if self.scales and "at least" in ends:
            ends["at least"] *= 1 - 1e-5  # So that it may be typed to six digits.
        number = checked(
            self.label,
            value,
            self._allowed(limits, unit),
            lambda number: all(_COMPARISONS[word](number, end) for word, end in ends.items()),
        )
        return None if radius and self.usual and number == self.usual * radius else number

    def scaled(self, value: Any, radius: float, center: tuple[float, float]) -> Any:
        return value * radius if self.scales else value

    def _allowed(self, limits: Mapping[str, float], unit: float) -> str:
        def stated(limit: float) -> str:
            if not (self.scales and limit):
                return figure(limit)
            length = figure(limit * unit)
            return f"the radius of {length}" if limit == 1 else f"{limit:g} D (which is {length})"

        if limits.keys() == {"at least", "at most"}:
            return f"from {stated(limits['at least'])} to {stated(limits['at most'])}{self.reason}"
        parts = [f"{word} {stated(limit)}" for word, limit in limits.items()]
        return f"{' and '.join(parts) or 'a number'}{self.reason}"


@dataclass(kw_only=True)
class Count(Option):
    least: int
    most: int

    typed_as, is_axis = int, True

    def standard(self, value: Any, radius: float | None = None) -> int:
        return whole(self.label, value, self.least, self.most)


@dataclass(kw_only=True)
class Word(Option):
    choices: tuple[str, ...]

    def standard(self, value: Any, radius: float | None = None) -> Any:
        word = bare(self.label, value)
        if isinstance(word, str) and word.strip().lower() in self.choices:
            return word.strip().lower()
        return self._other(word)

    def _other(self, value: Any) -> Any:
        raise InputError(f"The {self.label} must be {' or '.join(self.choices)}, not {value!r}.")


class Heading(Word):
    """A word, or an angle in degrees."""

    is_axis = True

    def words(self, value: Any) -> str:
        phrases = {"file": "velocities from the file", "random": "random headings"}
        plain = f"heading {value}" if isinstance(value, str) else f"heading {value:g}°"
        return phrases.get(value, plain)

    def _other(self, value: Any) -> float:
        if isinstance(value, str):
            value = number_in(value.strip().removesuffix("°"))
        allowed = f"{', '.join(self.choices)} or an angle in degrees (a finite number)"
        return checked(self.label, value, allowed, lambda _angle: True)


class File(Option):
    """A path, or what it would hold. Its reader checks it."""

    typed_as = Path


class Boundary(File):
    def scaled(self, value: Any, radius: float, center: tuple[float, float]) -> Any:
        return tuple((x * radius, y * radius) for x, y in value)

    def as_json(self, value: Any) -> str:
        """A short text that changes when the corners do."""
        return str(value)

    def words(self, value: Any) -> str:
        return f"an outline of {value.split()[0]} corners"


class Hotspots(Option):
    """One spot or a list of them, each three numbers or a text, or a table of x, y and sigma."""

    typed_as = list[str]

    def standard(self, value: Any, radius: float | None = None) -> Any:
        rows = _items(value)
        if _named_parts(value) is None:
            rows = [value] if isinstance(value, str) else rows
        elif all(hasattr(column, "__len__") for column in rows):
            columns = [_items(column) for column in rows]
            rows = [*zip(*columns, strict=True)] if len({*map(len, columns)}) == 1 else [()]
        if rows and is_number(bare("hotspot", rows[0])):
            rows = [rows]
        if len(rows) > MAX_HOTSPOTS:
            raise InputError(f"There are too many hotspots: the limit is {MAX_HOTSPOTS}.")
        return tuple(map(_spot, rows))

    def scaled(self, value: Any, radius: float, center: tuple[float, float]) -> Any:
        return tuple(
            (center[0] + x * radius, center[1] + y * radius, sigma * radius)
            for x, y, sigma in value
        )

    def as_json(self, value: Any) -> list[list[float]]:
        return [list(spot) for spot in value]

    def as_cell(self, value: Any) -> str:
        return " ".join("({} {} {})".format(*spot) for spot in value)

    def words(self, value: Any) -> str:
        return f"{len(value)} hotspot{'s' * (len(value) > 1)}"


def number_in(text: str) -> Any:
    """The number that a text spells, or else the text, for a check to refuse."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text.replace("−", "-"))
    return text


def _spot(row: Any) -> tuple[float, float, float]:
    is_text = isinstance(row, str)
    parts = [*map(number_in, row.strip("()[] ").split(","))] if is_text else _items(row)
    if len(parts) != 3 or any(isinstance(part, str) for part in parts):
        given = f", not {row!r}" if is_text else ""
        raise InputError(f"A hotspot is three numbers X,Y,SIGMA, such as -0.5,0.2,0.1{given}.")
    place = ("between -1e15 and 1e15", lambda coordinate: abs(coordinate) < 1e15)
    x, y = (checked("place of a hotspot", part, *place) for part in parts[:2])
    sigma = checked(
        "sigma of a hotspot", parts[2], "above 0 and below 1e15", lambda s: 0 < s < 1e15
    )
    return x, y, sigma


def _items(value: Any) -> list[Any]:
    """The rows or numbers of a list, or the named parts of a table or row. Never a vast number."""
    refuse_units("hotspot", value)
    if named := _named_parts(value):
        return named
    with suppress(TypeError):
        return [*islice(value.to_numpy() if hasattr(value, "columns") else value, MAX_HOTSPOTS + 1)]
    return [None]


def _named_parts(value: Any) -> list[Any] | None:
    value = value._asdict() if hasattr(value, "_asdict") else value
    fields = getattr(getattr(value, "dtype", None), "names", None)
    names = value.keys() if hasattr(value, "keys") else fields or getattr(value, "columns", ())
    found = {name.strip().lower(): name for name in names if isinstance(name, str)}
    if found.keys() >= {*_SPOT_PARTS}:
        return [value[found[part]] for part in _SPOT_PARTS]
    # Rows whose names mean nothing here are read by place, as plain tuples are.
    if found and (found.keys() & {*_SPOT_PARTS} or hasattr(value, "columns")):
        raise InputError(f"Hotspots need the columns x, y and sigma, not {', '.join(found)}.")
    return None
