"""Finding the header of a table of places, and what its columns mean."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from retviz.errors import InputError
from retviz.files.table import (
    DELIMITERS,
    Batch,
    Header,
    is_number,
    quoted,
    read_numbers,
    row_error,
    split_line,
)
from retviz.files.text import open_text
from retviz.kernels.arrays import Floats

_MAX_HEADER_LINE = 1_000
_MAX_HEADER_CHARACTERS = 200_000
_ANGLES = {
    "theta": re.compile("theta"),
    "theta_rad": re.compile("theta(in)?rad(ians?|s)?"),
    "theta_deg": re.compile("theta(in)?(deg(rees?|s)?|°)"),
}
_NAME_AND_UNIT = re.compile(r"(time|r|x|y|vx|vy)(\(.*\)|\[.*\])?")


@dataclass(frozen=True)
class ColumnMap:
    """A kind of table: it has one pair of `positions`, and all the `others`."""

    positions: tuple[tuple[str, str], ...]
    others: tuple[str, ...]
    described: str
    """The needed columns, in words."""
    row: str
    """What a row is, with its article."""
    max_rows: int
    max_bytes: int


@dataclass(frozen=True)
class Rows:
    """Some of a table's rows."""

    batch: Batch
    columns: dict[str, Floats]
    """The layout's others, then its position, by meaning."""
    named: set[str | None]
    """The meanings of all the table's columns, read or not."""


def read_columns(path: Path, layout: ColumnMap) -> Iterator[Rows]:
    with open_text(path, layout.max_bytes, layout.max_rows + _MAX_HEADER_LINE) as (text, lines):
        header, columns, lines_used = _find_header(path, text, layout)
        if lines - lines_used > layout.max_rows:
            raise InputError(f"{path} has more rows than the limit of {layout.max_rows:,}.")
        batch, named = None, set(map(_meaning, header.names))
        for batch, values in read_numbers(path, text, header, columns):
            yield Rows(batch, dict(zip(columns, values, strict=True)), named)
    if batch is None:
        raise InputError(
            f"{path} has no {layout.row.split()[-1]}s below its header in row {header.line}."
        )


def _find_header(
    path: Path, lines: Iterable[str], layout: ColumnMap
) -> tuple[Header, dict[str, int], int]:
    """The header below any title, where each column is, and the non-empty lines read."""
    above: dict[int, str] = {}
    closest, most_known, characters = None, 0, 0
    for number, line in enumerate(islice(lines, _MAX_HEADER_LINE), 1):
        characters += len(line)
        if characters > _MAX_HEADER_CHARACTERS:
            break
        for delimiter in DELIMITERS:
            header = Header(number, delimiter, split_line(line, delimiter))
            meanings = [_meaning(name) for name in header.names]
            named = set(meanings) - {None}
            if positions := [pair for pair in layout.positions if {*pair, *layout.others} <= named]:
                columns = _columns(path, header, meanings, positions, layout.others)
                _check_no_data_above(path, header, columns.values(), above, layout.row)
                return header, columns, len(above) + 1
            if len(named) > most_known:
                closest, most_known = number, len(named)
        if line != "\n":
            above[number] = line
    raise _no_header(path, above, closest, layout.described)


def _meaning(name: str) -> str | None:
    plain = unicodedata.normalize("NFKC", name).casefold().replace("θ", "theta")
    plain = re.sub(r"[\s_\-\"'\ufeff\u200b]", "", plain).lstrip("#%")
    if match := _NAME_AND_UNIT.fullmatch(plain):
        return match[1]
    angle = re.sub(r"[()\[\]/.]", "", plain)
    return next((meaning for meaning, form in _ANGLES.items() if form.fullmatch(angle)), None)


def _columns(
    path: Path,
    header: Header,
    meanings: list[str | None],
    positions: list[tuple[str, str]],
    others: tuple[str, ...],
) -> dict[str, int]:
    if len(positions) > 1:
        first, second = (" and ".join(pair) for pair in positions[:2])
        problem = f"the position is given twice, by {first} and by {second}; keep one pair"
        raise row_error(path, header.line, problem)
    wanted = (*others, *positions[0])
    for meaning in wanted:
        if (count := meanings.count(meaning)) > 1:
            raise row_error(path, header.line, f"{count} columns are named {meaning}; keep one")
    return {meaning: meanings.index(meaning) for meaning in wanted}


def _check_no_data_above(
    path: Path, header: Header, indices: Iterable[int], above: dict[int, str], row: str
) -> None:
    for number, line in above.items():
        cells = split_line(line, header.delimiter)
        if all(index < len(cells) and is_number(cells[index]) for index in indices):
            problem = f"looks like {row} but is above the header in row {header.line}"
            raise row_error(path, number, f"{quoted(line.strip(), 60)} {problem}")


def _no_header(path: Path, lines: dict[int, str], closest: int | None, needed: str) -> InputError:
    number = closest or next((number for number, line in lines.items() if line.strip()), None)
    if number is None:
        return InputError(f"{path} is empty or has no header: it needs the columns {needed}.")
    text = quoted(lines[number].strip(), 60)
    return row_error(path, number, f"the header must name {needed}, but this row is {text}")
