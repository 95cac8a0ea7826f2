"""Reading columns of numbers from delimited text, with errors that name the row."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from operator import itemgetter
from pathlib import Path

import numpy as np

from retviz.errors import InputError
from retviz.kernels.arrays import Floats, Ints
from retviz.world.units import in_utc

SPACES = " "
DELIMITERS = (",", ";", "\t", SPACES)

_BATCH_ROWS = 20_000
_CODE_FENCE = "```"
_THOUSANDS = re.compile(r"\s*[-+−]?[1-9]\d{0,2},\d{3}\s*")
_CLOCK = re.compile(r"\s*(\d{4}-\d\d-\d\d[T ]\d\d:\d\d|\d?\d:\d\d:\d\d)")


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

    def cell_error(self, index: int, cause: str) -> InputError:
        row, column = divmod(index, len(self.names))
        return row_error(self.path, self.lines[row], f"{self.cell(row, column)}, {cause}")


def row_error(path: object, line: int, problem: str) -> InputError:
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
    path: Path, lines: Iterable[str], header: Header, columns: Sequence[int], *, timed: bool
) -> tuple[Ints, Floats, bool]:
    """The line numbers of the rows below `header`, and their values, one array a column.

    If `timed`, the first column may hold dates or clock times, which become seconds after the
    earliest. The last result says whether it did.
    """
    marks, width = _DecimalMarks(header.delimiter), len(columns)
    line_numbers, parts = [np.empty(0, np.int64)], [np.empty(0)]
    instants: list[np.ndarray] = []
    for batch in _batches(path, lines, header, columns):
        if instants or (timed and len(parts) == 1 and _CLOCK.match(batch.cells[0])):
            instants.append(read_instants(path, batch.lines, batch.cells[::width]))
            batch.cells[::width] = ["0"] * len(batch.lines)
        line_numbers.append(np.array(batch.lines))
        parts.append(_parse(batch))
        marks.check(batch)
    marks.finish()
    values = np.concatenate(parts).reshape(-1, width).T
    if instants:
        times = np.concatenate(instants)
        values[0] = (times - times.min()) / np.timedelta64(1, "s")
    return np.concatenate(line_numbers), values, bool(instants)


def holds_instants(column: object) -> bool:
    """Whether a table's column begins with a date or a clock time that needs `read_instants`."""
    first = np.asarray(getattr(column, "magnitude", column), dtype=object).flat[:1]
    return any(isinstance(cell, str | time) and _CLOCK.match(str(cell)) for cell in first)


def read_instants(source: object, rows: Iterable[int], cells: Iterable[object]) -> np.ndarray:
    """ISO 8601 dates with a time of day, or clock times, all in the form of the first."""
    found: list[datetime] = []
    first_form = None
    for row, cell in zip(rows, cells, strict=True):
        text = str(cell).strip()
        dated = text[4:5] == "-"
        try:
            date = text if dated else f"2000-01-01 {'0' * (text[1:2] == ':')}{text}"
            found.append(in_utc(value := datetime.fromisoformat(date)))
            form = _CLOCK.match(text) and (dated, value.tzinfo is None)
        except (ValueError, OverflowError):
            form = None
        if not form or form != (first_form := first_form or form):
            advice = "write every time in one form, such as 2025-03-01 20:00:05 or 20:00:05"
            raise row_error(source, row, f"time is {quoted(text)}; {advice}")
        if not dated and len(found) > 1 and (found[-2] - found[-1]).total_seconds() > 12 * 3600:
            advice = "if the log passes midnight, give each time its date; if not, sort it"
            raise row_error(source, row, f"time goes back over 12 hours to {text}; {advice}")
    return np.array(found, "datetime64[us]")


def _batches(
    path: Path, lines: Iterable[str], header: Header, columns: Sequence[int]
) -> Iterator[Batch]:
    names = [printable(header.names[column]) for column in columns]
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


def printable(name: str) -> str:
    return "".join(filter(str.isprintable, name[:40])).strip("#% ")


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


def _parse(batch: Batch) -> Floats:
    try:
        values = np.fromiter(map(float, map(_plain, batch.cells)), np.float64, len(batch.cells))
    except ValueError:
        raise _not_a_number(batch, list(map(is_number, batch.cells)).index(False)) from None
    finite = np.isfinite(values)
    if not finite.all():
        raise batch.cell_error(int(finite.argmin()), "which is not a finite number")
    return values


def _not_a_number(batch: Batch, index: int) -> InputError:
    cell, width = batch.cells[index], len(batch.names)
    row = batch.cells[index - index % width :][:width]
    if re.fullmatch(r"\s*[-+−]?[\d.,]*\d\s*([^\W\d_]|[°/])+\s*", cell):
        cause = "which is not a number; a unit belongs in the header, as in x (km)"
    elif ":" in cell:
        cause = "which is not a number; write every time in one form, such as 2025-03-01 20:00:05"
    elif not any(map(is_number, row)):
        cause = "and the row has no numbers; remove units and notes, or write a header like x (km)"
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
