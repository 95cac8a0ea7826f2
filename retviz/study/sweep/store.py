"""The CSV file of a sweep. docs/sweeps.md describes the format, which every release must open."""

import codecs
import shutil
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain, product
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from retviz import __version__
from retviz.errors import InputError, log
from retviz.files.output import (
    force_option,
    holding,
    prepare_output,
    replacing,
    spreadsheet_text,
    unused_name,
    write_errors,
)
from retviz.kernels.arrays import Floats
from retviz.study.sweep.grid import Sweep
from retviz.study.sweep.rows import COLUMNS, KEY, carried_over, column_names, csv_line, line_of
from retviz.study.sweep.values import spelled

_COMMON_HEADER = ",".join(COLUMNS).encode()
_LONGEST_LINE = 1 << 20


class _NotThisSweep(InputError):
    """The file holds something else, which only --force may replace."""


class SweepFile:
    """Rows are appended as runs finish, and put in order once no more are coming.

    Creating one reads and checks the file, but changes nothing.
    """

    def __init__(
        self,
        path: Path,
        sweep: Sweep,
        *,
        force: bool = False,
        staleness: Callable[["SweepFile"], str | None] = lambda _file: None,
        remedy: str | None = None,
    ) -> None:
        """`staleness` may give a further reason against the rows that were read.

        `remedy` ends a refusal, in place of the advice to replace the file.
        """
        self.path = path
        self._sweep, self._remedy = sweep, remedy
        self._layouts = [column_names(sweep, marked=marked) for marked in (False, True)]
        self._clear_rows()
        if not path.is_file():
            prepare_output(path, force=force)
            return
        try:
            self._scan()
            if self.has_rows and (cause := staleness(self)):
                raise self._refusal(cause)
        except _NotThisSweep as refusal:
            if not force:
                raise InputError(str(refusal)) from None
            self._clear_rows()
        if self.missing() or not self._in_order:
            prepare_output(path, force=True)

    @property
    def columns(self) -> tuple[str, ...]:
        return self._layouts[self.marked]

    def warn_of_other_releases(self) -> None:
        if others := sorted(self._versions - {__version__.encode()}):
            log.warning(
                f"{self.path} has rows from retviz {others[0].decode(errors='replace')}, whose "
                "policies may differ from this release's: see its version column."
            )

    @property
    def has_rows(self) -> bool:
        return bool((self._offsets >= 0).any())

    def missing(self) -> list[int]:
        return np.flatnonzero(self._offsets < 0).tolist()

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """The rows that were read, in order."""
        if len(rows := np.flatnonzero(self._offsets >= 0)):
            with write_errors(self.path), self.path.open("rb") as file:
                for row in rows.tolist():
                    file.seek(self._offsets[row])
                    yield row, file.readline().rstrip()

    def cell(self, line: bytes, name: str) -> bytes:
        """Counted from the right, since only the first cell can hold a comma."""
        return line.rsplit(b",", len(self.columns) - 1)[self.columns.index(name)]

    @contextmanager
    def appending(self) -> Iterator[None]:
        """Drop a half-written last line, and allow `add`."""
        try:
            self._open_at_end()
            yield
        finally:
            if hasattr(self, "_file"):
                self._file.close()

    def add(self, row: int, fields: dict[str, Any]) -> None:
        if "optimal" in fields and not self.marked:
            self._file.close()
            self._scan()
            self.rewrite(self._sweep, {case: case for case in range(self._sweep.cases)}, mark=True)
            self._scan()
            self._open_at_end()
        self._write(line_of(self._sweep, row, fields, marked=self.marked) + b"\n")
        self._in_order = False

    def put_in_order(self) -> None:
        """Make the file the same whichever worker finished first."""
        if self._in_order:
            return
        self._scan()
        if not self._in_order:
            self._replace(self.columns, (line for _, line in self.lines()))

    def rewrite(self, sweep: Sweep, cases: Mapping[int, int], *, mark: bool = False) -> None:
        """Make it a file of `sweep`, in one step. `cases` has, for each of those, one of ours."""
        marked = self.marked or mark

        def lines() -> Iterator[bytes]:
            with self.path.open("rb") as file:
                for run, (new, old) in product(range(sweep.runs), sorted(cases.items())):
                    if (offset := self._offsets[run * self._sweep.cases + old]) >= 0:
                        file.seek(offset)
                        line, row = file.readline().rstrip(), run * sweep.cases + new
                        yield carried_over(line, self.columns, sweep, row, marked=marked)

        self._replace(column_names(sweep, marked=marked), lines())

    def _replace(self, columns: tuple[str, ...], lines: Iterator[bytes]) -> None:
        with holding(self.path) as claim:
            with replacing(self.path) as scratch, scratch.open("wb") as file:
                file.writelines(line + b"\n" for line in chain([csv_line(columns)], lines))
            self.path = claim.written or self.path

    def _open_at_end(self) -> None:
        with write_errors(self.path):
            try:
                self._file = self.path.open("a+b", buffering=0)
            except PermissionError as error:  # On Windows, a spreadsheet has it open.
                self._continue_in_a_copy(error)
                self._file = self.path.open("a+b", buffering=0)
            self._file.truncate(self._end)
            self._file.seek(max(self._end - 1, 0))
            last = self._file.read(1)
        if last != b"\n":
            self._write(b"\n" if last else csv_line(self.columns) + b"\n")

    def _continue_in_a_copy(self, error: OSError) -> None:
        held, self.path = self.path, unused_name(self.path, "new")
        shutil.copyfile(held, self.path)
        log.warning(
            f"Cannot write {held} ({error.strerror or error}), which another program may have "
            f"open. The sweep goes on in {self.path}."
        )

    def _write(self, content: bytes) -> None:
        with write_errors(self.path):
            while content:
                content = content[self._file.write(content) :]

    def _clear_rows(self) -> None:
        self.marked = False
        """Whether it has the columns that mark a policy which knows the future."""
        self.fractions: Floats = np.full(len(self._sweep), np.nan)
        """The capture fraction of each row that was read, and NaN for the others."""
        self._offsets = np.full(len(self._sweep), -1, np.int64)
        self.first_release_rows: list[int] = []
        """Those whose key covers less than this release's would."""
        self._versions: set[bytes] = set()
        self._end = 0
        self._in_order = True

    def _scan(self) -> None:
        self._clear_rows()
        try:
            with self.path.open("rb") as file:
                if self._read_header(file):
                    self._read_rows(file)
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror or error}.") from error

    def _read_header(self, file: BinaryIO) -> bool:
        line = file.readline(_LONGEST_LINE).removeprefix(codecs.BOM_UTF8)
        headers = [csv_line(columns) for columns in self._layouts]
        if headers[0].startswith(line):  # The sweep was stopped before it wrote a whole line.
            return False
        if line.rstrip() not in headers:
            if line.startswith(_COMMON_HEADER) and line.rstrip().endswith(b",key"):
                raise self._different_sweep()
            # Without its zero bytes, UTF-16 text reads as ASCII.
            if KEY.search((line + file.read(_LONGEST_LINE)).replace(b"\0", b"")):
                raise self._edited("in its header, separator or encoding")
            raise self._refusal("already exists and is not a sweep file")
        self.marked, self._end = line.rstrip() == headers[1], file.tell()
        return True

    def _read_rows(self, file: BinaryIO) -> None:
        previous, count = -1, len(self.columns)
        for number, whole in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), start=2):
            line = whole.rstrip()
            cells = line.split(b",")
            key = KEY.fullmatch(cells[-1])
            if key and len(cells) >= count and int(key[3], 16) == zlib.crc32(line[:-8]):
                row = self._checked_row(key[1].decode(), int(key[2]))
                self._offsets[row] = self._end
                with suppress(ValueError):  # Empty if the run had no outcome.
                    self.fractions[row] = float(self.cell(line, "capture_fraction"))
                self._versions.add(self.cell(line, "version"))
                self._in_order &= row > previous
                previous = row
            elif self._is_half_written(whole):
                self._in_order = False
                return  # Its run will be made again.
            elif line:
                raise self._edited(f"at line {number}")
            self._end += len(whole)

    def _is_half_written(self, line: bytes) -> bool:
        """Whether a last line is the beginning of a row, and not something that a user added."""
        if line.endswith(b"\n") or len(line) == _LONGEST_LINE or KEY.search(line):
            return False
        line = line.rstrip(b"\0")  # A power cut can leave zeros where data was due.
        names = (self._sweep.variant(each.spec).family for each in self._sweep.policies)
        starts = (csv_line([spreadsheet_text(name), ""]) for name in names)
        return any(line.startswith(start) or start.startswith(line) for start in starts)

    def _checked_row(self, identity: str, row: int) -> int:
        if identity != self._sweep.identity:
            if identity != self._sweep.first_identity:
                raise self._different_sweep()
            self.first_release_rows.append(row)
        if row >= len(self._sweep):
            runs = f"{spelled('runs')} {self._sweep.runs}"
            raise self._refusal(f"holds this sweep with more than {runs}")
        return row

    def _different_sweep(self) -> _NotThisSweep:
        return self._refusal(
            "is from a different sweep (a policy, its code, a file that it is given, an option, "
            "the outline or the arrivals differ)",
            f"pass {spelled('extend')} if this one only adds policies or values, ",
        )

    def _edited(self, where: str) -> _NotThisSweep:
        return self._refusal(
            f"was changed {where} after retviz wrote it, perhaps by a spreadsheet, "
            "so it cannot be resumed"
        )

    def _refusal(self, cause: str, advice: str = "") -> _NotThisSweep:
        remedy = f"choose another {spelled('out')}, or pass {force_option()} to replace it"
        return _NotThisSweep(f"{self.path} {cause}: {self._remedy or advice + remedy}.")
