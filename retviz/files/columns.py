"""Finding the header of a table of places, and what its columns mean."""

import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz.errors import InputError, log
from retviz.files import table
from retviz.files.table import Header, quoted, row_error, split_line
from retviz.files.text import open_text
from retviz.kernels.arrays import Floats, Ints
from retviz.world.units import SINCE_FIRST, in_angle_unit, named_columns, numbers

MOST_LONGITUDE = 720  # A web map that is dragged round the world counts on past 180.

_MAX_HEADER_LINE = 1_000
_MAX_HEADER_CHARACTERS = 200_000
_DEGREES = r"(in)?(decimal)?(deg(rees?|s)?|°)"
_LONGITUDE, _LATITUDE = "(lon|long|lng|longitude)", "(lat|latitude)"
# Names are matched in this order, in lower case and with no spaces, brackets or punctuation.
_ANGLES = {
    "theta": "theta",
    "theta_rad": "theta(in)?rad(ians?|s)?",
    "theta_deg": f"theta{_DEGREES}",
    "lon": f"[xy]?{_LONGITUDE}({_DEGREES}(e|east)?)?|x{_DEGREES}(e|east)?",
    "lat": f"[xy]?{_LATITUDE}({_DEGREES}(n|north)?)?|y{_DEGREES}(n|north)?",
}
_NAME_AND_UNIT = re.compile(r"(time|r|x|y|vx|vy)(?:\((.*)\)|\[(.*)\])?")


@dataclass(frozen=True)
class TableKind:
    """It has all the `others`, and one pair of `positions` or else lon and lat."""

    positions: tuple[tuple[str, str], ...]
    others: tuple[str, ...]
    described: str
    """The needed columns, in words."""
    row: str
    """What a row is, with its article."""
    max_rows: int
    max_bytes: int


@dataclass(frozen=True)
class Columns:
    """The finite numbers in the needed columns of a table, by meaning."""

    source: object
    header: list[str]
    rows: Ints
    values: dict[str, Floats]
    """The kind's others, then the position."""
    units: dict[str, str]

    def refuse(self, wrong: NDArray[np.bool_], meanings: Iterable[str], cause: str) -> None:
        """Raise for the first wrong row, quoting its values."""
        if wrong.any():
            row = int(wrong.argmax())
            names = {meaning_of(name)[0]: table.printable(name) for name in self.header}
            cells = (f"{names[one]} is '{self.values[one][row]:.16g}'" for one in meanings)
            raise row_error(self.source, self.rows[row], f"{' and '.join(cells)}, {cause}")

    def places_on_map(self) -> Floats:
        """Rows (longitude, latitude)."""
        for name, most in (("lat", 90), ("lon", MOST_LONGITUDE)):
            cause = f"which is beyond ±{most} degrees; name the columns x and y if they are lengths"
            self.refuse(np.abs(self.values[name]) > most, [name], cause)
        return np.column_stack([self.values["lon"], self.values["lat"]])

    def mention_unit_columns(self) -> None:
        for name in self.header:
            if re.search(r"(^|[\s_])units?\s*$", name, re.I):
                message = (
                    "%s has a column %s, which is not read: a unit goes in a header, as x (km)."
                )
                log.warning(message, self.source, quoted(name))


def read_columns(source: Any, kind: TableKind) -> Columns:
    """From a CSV file's path, or from a DataFrame, a dict of columns or a structured array."""
    is_path = isinstance(source, str | os.PathLike)
    return _from_file(Path(source).expanduser(), kind) if is_path else _from_table(source, kind)


def _from_file(path: Path, kind: TableKind) -> Columns:
    with open_text(path, kind.max_bytes, kind.max_rows + _MAX_HEADER_LINE) as (text, lines):
        header, indices, lines_used = _find_header(path, text, kind)
        if lines - lines_used > kind.max_rows:
            raise InputError(f"{path} has more rows than the limit of {kind.max_rows:,}.")
        rows, values, dated = table.read_numbers(
            path, text, header, list(indices.values()), timed="time" in indices
        )
    if not len(rows):
        raise InputError(
            f"{path} has no {kind.row.split()[-1]}s below its header in row {header.line}."
        )
    units = {name: meaning_of(header.names[index])[1] for name, index in indices.items()}
    units |= {"time": SINCE_FIRST} if dated else {}
    return Columns(path, header.names, rows, dict(zip(indices, values, strict=True)), units)


def _from_table(given: Any, kind: TableKind) -> Columns:
    """Its rows are numbered from 0, as Python numbers them."""
    named, source = named_columns(given), "The table"
    if not named:
        raise InputError(
            f"This {type(given).__name__} is neither a file's path nor a table with named columns, "
            f"which must be {kind.described}."
        )
    header = [str(name) for name, _ in named]
    if not (indices := _indices(source, header, kind)):
        found = quoted(", ".join(header), 60)
        raise InputError(f"{source} needs the columns {kind.described}, but has {found}.")
    values, units = {}, {}
    for name, index in indices.items():
        column = named[index][1]
        if name == "time" and table.holds_instants(column):
            column = table.read_instants(source, range(len(column)), column)
        values[name], unit = numbers(f"The table's column {quoted(header[index])}", column)
        if unit and name in _ANGLES:
            wanted = "rad" if name in ("theta", "theta_rad") else "deg"
            values[name], unit = in_angle_unit(source, name, values[name], unit, wanted), ""
        units[name] = unit or meaning_of(header[index])[1]
    shape, *other_shapes = {column.shape for column in values.values()}
    if other_shapes or len(shape) != 1 or not 0 < shape[0] <= kind.max_rows:
        raise InputError(f"{source} needs equally long columns of 1 to {kind.max_rows:,} numbers.")
    columns = Columns(source, header, np.arange(shape[0]), values, units)
    for name, column in values.items():
        columns.refuse(~np.isfinite(column), [name], "which is missing, masked or infinite")
    return columns


def _find_header(
    path: Path, lines: Iterable[str], kind: TableKind
) -> tuple[Header, dict[str, int], int]:
    """The header below any title, where each column is, and the non-empty lines read."""
    above: dict[int, str] = {}
    closest, most_known, characters = None, 0, 0
    for number, line in enumerate(islice(lines, _MAX_HEADER_LINE), 1):
        characters += len(line)
        if characters > _MAX_HEADER_CHARACTERS:
            break
        for delimiter in table.DELIMITERS:
            header = Header(number, delimiter, split_line(line, delimiter))
            if indices := _indices(f"{path}, row {number}", header.names, kind):
                _check_no_data_above(path, header, indices.values(), above, kind.row)
                return header, indices, len(above) + 1
            if (known := len(meanings_in(header.names))) > most_known:
                closest, most_known = number, known
        if line != "\n":
            above[number] = line
    raise _no_header(path, above, closest, kind.described)


def meaning_of(name: str) -> tuple[str, str]:
    """What a column holds and the unit that its name states. Either may be empty."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("θ", "theta")
    plain = re.sub(r"[\s_\-\"'\ufeff\u200b]", "", plain).lstrip("#%")
    bare = re.sub(r"[()\[\]/.]", "", plain)
    if angle := next((angle for angle, form in _ANGLES.items() if re.fullmatch(form, bare)), ""):
        return angle, ""
    match = _NAME_AND_UNIT.fullmatch(plain)
    return (match[1], match[2] or match[3] or "") if match else ("", "")


def meanings_in(names: Iterable[object]) -> set[str]:
    return {meaning_of(str(name))[0] for name in names} - {""}


def _indices(where: str, names: list[str], kind: TableKind) -> dict[str, int]:
    """Where each needed column is, or nothing if one is missing."""
    meanings = [meaning_of(name)[0] for name in names]
    pairs = [pair for pair in kind.positions if set(pair) <= set(meanings)] or [("lon", "lat")]
    wanted = (*kind.others, *pairs[0])
    if not set(wanted) <= set(meanings):
        return {}
    if len(pairs) > 1:
        first, second = (" and ".join(pair) for pair in pairs[:2])
        raise InputError(
            f"{where}: the position is given twice, by {first} and by {second}; keep one pair."
        )
    for meaning in wanted:
        if (count := meanings.count(meaning)) > 1:
            raise InputError(f"{where}: {count} columns are named {meaning}; keep one.")
    return {meaning: meanings.index(meaning) for meaning in wanted}


def _check_no_data_above(
    path: Path, header: Header, indices: Iterable[int], above: dict[int, str], row: str
) -> None:
    for number, line in above.items():
        cells = split_line(line, header.delimiter)
        if all(index < len(cells) and table.is_number(cells[index]) for index in indices):
            problem = f"looks like {row} but is above the header in row {header.line}"
            raise row_error(path, number, f"{quoted(line.strip(), 60)} {problem}")


def _no_header(path: Path, lines: dict[int, str], closest: int | None, needed: str) -> InputError:
    number = closest or next((number for number, line in lines.items() if line.strip()), None)
    if number is None:
        return InputError(f"{path} is empty or has no header: it needs the columns {needed}.")
    text = quoted(lines[number].strip(), 60)
    return row_error(path, number, f"the header must name {needed}, but this row is {text}")
