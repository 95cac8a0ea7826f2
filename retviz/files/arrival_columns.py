"""Finding the header of an arrivals file, and what its columns mean."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from retviz.errors import InputError
from retviz.files.table import DELIMITERS, Header, is_number, quoted, row_error, split_line

MAX_HEADER_LINE = 1_000

_MAX_HEADER_CHARACTERS = 200_000
_NEEDED = "time with r and theta, r and theta_deg, or x and y"
_POSITIONS = (("r", "theta"), ("r", "theta_rad"), ("r", "theta_deg"), ("x", "y"))
_ANGLES = {
    "theta": re.compile("theta"),
    "theta_rad": re.compile("theta(in)?rad(ians?|s)?"),
    "theta_deg": re.compile("theta(in)?(deg(rees?|s)?|°)"),
}
_NAME_AND_UNIT = re.compile(r"(time|r|x|y)(\(.*\)|\[.*\])?")


@dataclass(frozen=True)
class Columns:
    """Where time and the two coordinates are, and which `position` the latter give."""

    header: Header
    indices: list[int]
    position: tuple[str, str]
    lines_used: int  # Non-empty lines up to and including the header.


def find_columns(path: Path, lines: Iterable[str]) -> Columns:
    """Read `lines` up to and including the header, passing over any title."""
    above: dict[int, str] = {}
    closest, most_known, characters = None, 0, 0
    for number, line in enumerate(islice(lines, MAX_HEADER_LINE), 1):
        characters += len(line)
        if characters > _MAX_HEADER_CHARACTERS:
            break
        for delimiter in DELIMITERS:
            header = Header(number, delimiter, split_line(line, delimiter))
            meanings = [_meaning(name) for name in header.names]
            positions = [pair for pair in _POSITIONS if {"time", *pair} <= set(meanings)]
            if positions:
                indices = _indices(path, header, meanings, positions)
                _check_no_data_above(path, header, indices, above)
                return Columns(header, indices, positions[0], len(above) + 1)
            if len(known := set(meanings) - {None}) > most_known:
                closest, most_known = number, len(known)
        if line != "\n":
            above[number] = line
    raise _no_header(path, above, closest)


def _meaning(name: str) -> str | None:
    plain = unicodedata.normalize("NFKC", name).casefold().replace("θ", "theta")
    plain = re.sub(r"[\s_\-\"'\ufeff\u200b]", "", plain).lstrip("#%")
    if match := _NAME_AND_UNIT.fullmatch(plain):
        return match[1]
    angle = re.sub(r"[()\[\]/.]", "", plain)
    return next((meaning for meaning, form in _ANGLES.items() if form.fullmatch(angle)), None)


def _indices(
    path: Path, header: Header, meanings: list[str | None], positions: list[tuple[str, str]]
) -> list[int]:
    if len(positions) > 1:
        first, second = (" and ".join(pair) for pair in positions[:2])
        problem = f"the position is given twice, by {first} and by {second}; keep one pair"
        raise row_error(path, header.line, problem)
    wanted = ("time", *positions[0])
    for meaning in wanted:
        if (count := meanings.count(meaning)) > 1:
            raise row_error(path, header.line, f"{count} columns are named {meaning}; keep one")
    return [meanings.index(meaning) for meaning in wanted]


def _check_no_data_above(
    path: Path, header: Header, indices: list[int], above: dict[int, str]
) -> None:
    for number, line in above.items():
        cells = split_line(line, header.delimiter)
        if all(index < len(cells) and is_number(cells[index]) for index in indices):
            problem = f"looks like an arrival but is above the header in row {header.line}"
            raise row_error(path, number, f"{quoted(line.strip(), 60)} {problem}")


def _no_header(path: Path, lines: dict[int, str], closest: int | None) -> InputError:
    number = closest or next((number for number, line in lines.items() if line.strip()), None)
    if number is None:
        return InputError(f"{path} is empty or has no header: it needs the columns {_NEEDED}.")
    text = quoted(lines[number].strip(), 60)
    return row_error(path, number, f"the header must name {_NEEDED}, but this row is {text}")
