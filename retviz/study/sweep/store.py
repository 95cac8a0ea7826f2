"""The CSV file of a sweep. docs/sweeps.md describes the format, which every release must open."""

import codecs
import csv
import io
import logging
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from retviz import __version__
from retviz.errors import InputError
from retviz.files.output import prepare_output, replacing, spreadsheet_text, write_errors
from retviz.kernels.arrays import Floats
from retviz.study.sweep.grid import Sweep

COLUMNS = (
    *("policy", "rate", "speed", "radius", "capture_radius", "seed", "duration", "warmup"),
    *("arrived", "captured", "escaped", "outstanding", "capture_fraction", "ci95_low", "ci95_high"),
    *("dt", "run", "version", "key"),
)
_HEADER = ",".join(COLUMNS).encode()
_KEY = re.compile(rb"v1-([0-9a-f]{12})-(\d{1,9})-([0-9a-f]{8})")
_LONGEST_LINE = 1 << 20
# Counted from the right, since only the first cell can hold a comma.
_FRACTION, _VERSION = (
    COLUMNS.index(name) - len(COLUMNS) for name in ("capture_fraction", "version")
)


class _NotThisSweep(InputError):
    """The file holds something else, which only --force may replace."""


class SweepFile:
    """Rows are appended as runs finish, and put in order once no more are coming.

    Creating one reads and checks the file, but changes nothing.
    """

    def __init__(self, path: Path, sweep: Sweep, *, force: bool = False) -> None:
        self.path = path
        self._sweep = sweep
        self._forget()
        if not path.is_file():
            prepare_output(path, force=force)
            return
        try:
            self._scan()
        except _NotThisSweep:
            if not force:
                raise
            self._forget()
        if self.missing() or not self._in_order:
            prepare_output(path, force=True)
        if others := sorted(self._versions - {__version__.encode()}):
            logging.getLogger("retviz").info(
                f"{path} has rows from retviz {others[0].decode(errors='replace')}, whose "
                "policies may differ from this release's: see its version column."
            )

    def missing(self) -> list[int]:
        return np.flatnonzero(self._offsets < 0).tolist()

    @contextmanager
    def appending(self) -> Iterator[None]:
        """Drop a half-written last line, and allow `add`."""
        with write_errors(self.path):
            self._file = self.path.open("a+b", buffering=0)
        with self._file:
            with write_errors(self.path):
                self._file.truncate(self._end)
                self._file.seek(max(self._end - 1, 0))
                last = self._file.read(1)
            if last != b"\n":
                self._write(b"\n" if last else _HEADER + b"\n")
            yield

    def add(self, row: int, fields: dict[str, Any]) -> None:
        low, high = fields["ci95"] or (None, None)
        cells = fields | {
            "policy": spreadsheet_text(fields["policy"]),
            "ci95_low": low,
            "ci95_high": high,
            "run": row // self._sweep.cases,
            "version": __version__,
            "key": f"v1-{self._sweep.identity}-{row}-",
        }
        line = _csv_line(cells[name] for name in COLUMNS)
        self._write(b"%s%08x\n" % (line, zlib.crc32(line)))
        self._in_order = False

    def put_in_order(self) -> None:
        """Make the file the same whichever worker finished first."""
        if self._in_order:
            return
        self._scan()
        if self._in_order:
            return
        with (
            replacing(self.path) as scratch,
            self.path.open("rb") as unordered,
            scratch.open("wb") as ordered,
        ):
            ordered.write(_HEADER + b"\n")
            for offset in self._offsets[self._offsets >= 0]:
                unordered.seek(offset)
                ordered.write(unordered.readline().rstrip() + b"\n")

    def _write(self, content: bytes) -> None:
        with write_errors(self.path):
            while content:
                content = content[self._file.write(content) :]

    def _forget(self) -> None:
        self.fractions: Floats = np.full(len(self._sweep), np.nan)
        """The capture fraction of each row that was read, and NaN for the others."""
        self._offsets = np.full(len(self._sweep), -1, np.int64)
        self._versions: set[bytes] = set()
        self._end = 0
        self._in_order = True

    def _scan(self) -> None:
        self._forget()
        try:
            with self.path.open("rb") as file:
                if self._read_header(file):
                    self._read_rows(file)
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror or error}.") from error

    def _read_header(self, file: BinaryIO) -> bool:
        line = file.readline(_LONGEST_LINE).removeprefix(codecs.BOM_UTF8)
        if _HEADER.startswith(line):  # The sweep was stopped before it wrote a whole line.
            return False
        if line.rstrip() != _HEADER:
            # Without its zero bytes, UTF-16 text reads as ASCII.
            if _KEY.search((line + file.read(_LONGEST_LINE)).replace(b"\0", b"")):
                raise self._changed("in its header, separator or encoding")
            raise self._refusal("already exists and is not a sweep file")
        self._end = file.tell()
        return True

    def _read_rows(self, file: BinaryIO) -> None:
        identity, previous = self._sweep.identity.encode(), -1
        for number, whole in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), start=2):
            line = whole.rstrip()
            cells = line.split(b",")
            key = _KEY.fullmatch(cells[-1])
            if key and len(cells) >= len(COLUMNS) and int(key[3], 16) == zlib.crc32(line[:-8]):
                row = self._checked_row(key[1] == identity, int(key[2]))
                self._offsets[row] = self._end
                with suppress(ValueError):  # Empty if the run had no outcome.
                    self.fractions[row] = float(cells[_FRACTION])
                self._versions.add(cells[_VERSION])
                self._in_order &= row > previous
                previous = row
            elif self._is_half_written(whole):
                self._in_order = False
                return  # Its run will be made again.
            elif line:
                raise self._changed(f"at line {number}")
            self._end += len(whole)

    def _is_half_written(self, line: bytes) -> bool:
        """Whether a last line is the beginning of a row, and not something that a user added."""
        if line.endswith(b"\n") or len(line) == _LONGEST_LINE or _KEY.search(line):
            return False
        line = line.rstrip(b"\0")  # A power cut can leave zeros where data was due.
        starts = (_csv_line([spreadsheet_text(each.spec), ""]) for each in self._sweep.policies)
        return any(line.startswith(start) or start.startswith(line) for start in starts)

    def _checked_row(self, same_sweep: bool, row: int) -> int:
        if not same_sweep:
            raise self._refusal(
                "is from a different sweep (a policy, its code, a flag or the arrivals differ)"
            )
        if row >= len(self._sweep):
            raise self._refusal(f"holds this sweep with more than --runs {self._sweep.runs}")
        return row

    def _changed(self, where: str) -> _NotThisSweep:
        return self._refusal(
            f"was changed {where} after retviz wrote it, perhaps by a spreadsheet, "
            "so it cannot be resumed"
        )

    def _refusal(self, cause: str) -> _NotThisSweep:
        return _NotThisSweep(
            f"{self.path} {cause}: choose another --out, or pass --force to replace it."
        )


def _csv_line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(cells)
    return text.getvalue().encode()
