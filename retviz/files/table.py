"""Reading columns of numbers from delimited text, with errors that name the row."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from retviz.errors import InputError

SPACES = " "
DELIMITERS = (",", ";", "\t", SPACES)

_BATCH_ROWS = 20_000
_CODE_FENCE = "```"
_THOUSANDS = re.compile(r"\s*[-+−]?[1-9]\d{0,2},\d{3}\s*")


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    names: list[str]


@dataclass(frozen=True)
class Batch:
    """Some rows of the wanted columns, as written. `cells` runs row by row."""

    path: Path
    names: list[str]
    lines: list[int]
    cells: list[str]

    def cell(self, row: int, column: int) -> str:
        """Say what a cell holds, as in "time is '1.5'"."""
        text = self.cells[row * len(self.names) + column].strip()
        return f"{self.names[column]} is {quoted(text) if text else 'empty'}"

    def error(self, row: int, problem: str) -> InputError:
        return row_error(self.path, self.lines[row], problem)

    def cell_error(self, index: int, cause: str) -> InputError:
        row, column = divmod(index, len(self.names))
        return self.error(row, f"{self.cell(row, column)}, {cause}")

    def first(self, test: Callable[[str], bool]) -> int | None:
        """The index of the first cell that passes `test`."""
        return next((index for index, cell in enumerate(self.cells) if test(cell)), None)


def row_error(path: Path, line: int, problem: str) -> InputError:
    return InputError(f"{path}, row {line}: {problem}.")


def quoted(text: str, most: int = 40) -> str:
    """Make a file's text short and safe to print on one line."""
    return repr(text if len(text) <= most else f"{text[:most]}...")


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line alone, so that a stray quote in a title cannot swallow the header."""
    if delimiter == SPACES:
        return line.lstrip("#% ").split()  # numpy and MATLAB write the header as a comment.
    try:
        return next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def is_number(cell: str) -> bool:
    try:
        float(_plain(cell))
    except ValueError:
        return False
    return True


def read_numbers(
    path: Path, lines: Iterable[str], header: Header, columns: Mapping[str, int]
) -> Iterator[tuple[Batch, NDArray[np.float64]]]:
    """Yield batches of the `lines` below `header`, each with its finite values, a row a column."""
    marks = _DecimalMarks(header.delimiter)
    for batch in _batches(path, lines, header, list(columns.values())):
        values = _parse(batch)
        marks.check(batch)
        yield batch, values.reshape(-1, len(columns)).T
    marks.finish()


def _batches(
    path: Path, lines: Iterable[str], header: Header, columns: Sequence[int]
) -> Iterator[Batch]:
    names = [_printable(header.names[column]).strip("#% ") for column in columns]
    pick, width = itemgetter(*columns), len(header.names)
    batch = Batch(path, names, [], [])
    for line, row in _rows(path, lines, header):
        if "".join(row).strip() in ("", _CODE_FENCE, "\x1a"):  # DOS ends a file with Ctrl-Z.
            continue
        if len(row) != width:
            row = _fit(path, line, row, header)
        batch.lines.append(line)
        batch.cells.extend(pick(row))
        if len(batch.lines) == _BATCH_ROWS:
            yield batch
            batch = Batch(path, names, [], [])
    if batch.lines:
        yield batch


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text[:40]))


def _rows(path: Path, lines: Iterable[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    line = header.line + 1
    if header.delimiter == SPACES:
        yield from enumerate(map(str.split, lines), line)
        return
    # Without `strict`, an unclosed quote would silently swallow the rows after it.
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            yield line, row
            line = header.line + reader.line_num + 1
    except csv.Error:
        raise row_error(
            path, line, "a quotation mark is unclosed or misplaced, or a cell is far too long"
        ) from None


def _fit(path: Path, line: int, row: list[str], header: Header) -> list[str]:
    """Pad a row to the header's width, unless its cells may have slipped out of their columns."""
    width = len(header.names)
    if header.delimiter != SPACES and not "".join(row[width:]).strip():
        return row + [""] * (width - len(row))
    advice = "give each column one name and one value"
    if header.delimiter == ",":
        advice = "name every column, and write decimals with a point or separate with semicolons"
    text = quoted(header.delimiter.join(row), 60)
    raise row_error(path, line, f"{text} has {len(row)} cells and the header {width}; {advice}")


def _plain(cell: str) -> str:
    # Python alone would read 1_5 as 15.
    return cell.replace(",", ".").replace("．", ".").replace("−", "-").replace("_", "?")


def _parse(batch: Batch) -> NDArray[np.float64]:
    try:
        values = np.fromiter(map(float, map(_plain, batch.cells)), np.float64, len(batch.cells))
    except ValueError:
        raise _not_a_number(batch, batch.first(lambda cell: not is_number(cell)) or 0) from None
    finite = np.isfinite(values)
    if not finite.all():
        raise batch.cell_error(int(finite.argmin()), "which is not a finite number")
    return values


def _not_a_number(batch: Batch, index: int) -> InputError:
    cell, width = batch.cells[index], len(batch.names)
    row = batch.cells[index - index % width :][:width]
    if not any(map(is_number, row)):
        cause = "and the row has no numbers to read; remove units and notes from below the header"
    elif not cell.strip():
        cause = "but a number is needed; fill it in or remove the row"
    elif is_number(re.sub(r"[.,'\s]", "", cell)):
        cause = "which is not a plain number; leave out thousands separators"
    else:
        cause = "which is not a number"
    return batch.cell_error(index, cause)


class _DecimalMarks:
    """Refuses a file in which a comma or a point could be a thousands separator."""

    def __init__(self, delimiter: str) -> None:
        self._first: dict[str, tuple[Batch, int]] = {}
        self._comma_is_decimal = delimiter == ";"

    def check(self, batch: Batch) -> None:
        text = "".join(batch.cells)
        for mark in ".,":
            if mark in text and mark not in self._first:
                index = next(index for index, cell in enumerate(batch.cells) if mark in cell)
                self._first[mark] = batch, index
        if len(self._first) == 2:
            raise self._mixed()
        if "," in text and not self._comma_is_decimal:
            self._comma_is_decimal = any(
                "," in cell and not _THOUSANDS.fullmatch(cell) for cell in batch.cells
            )

    def finish(self) -> None:
        if "," in self._first and not self._comma_is_decimal:
            batch, index = self._first[","]
            raise batch.cell_error(
                index, "where the comma could mark decimals or thousands; use a point or no mark"
            )

    def _mixed(self) -> InputError:
        (early, early_index), (late, late_index) = sorted(
            self._first.values(), key=lambda place: (place[0].lines[0], place[1])
        )
        row, column = divmod(early_index, len(early.names))
        return late.cell_error(
            late_index,
            f"but in row {early.lines[row]} {early.cell(row, column)}; "
            "use one decimal mark throughout and no thousands separators",
        )
