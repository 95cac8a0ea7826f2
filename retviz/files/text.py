"""Opening a text file in whichever encoding it was saved, within limits."""

import codecs
import io
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

import numpy as np

from retviz.errors import InputError

_CHUNK_BYTES = 1 << 20
_BREAKS_PER_LINE = 5  # A Windows line end and a blank line after every row still fit.
_SPREADSHEET_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKED_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_BYTE_ORDER_MARK = "\ufeff"


@contextmanager
def open_text(path: Path, max_bytes: int, max_lines: int) -> Iterator[tuple[TextIO, int]]:
    """Yield the text and its count of non-empty lines, which stops soon after `max_lines`."""
    with _opened(path, max_bytes, "CSV") as (file, encoding):
        lines = _count_lines(path, file, encoding, max_lines)
        with _decoded(file, encoding) as text:
            yield text, lines


def read_text(path: Path, max_bytes: int, characters: int = -1, *, form: str = "CSV") -> str:
    """All of the text, or its first `characters`. A refusal says to save it as `form`."""
    with _opened(path, max_bytes, form) as (file, encoding), _decoded(file, encoding) as text:
        return text.read(characters)


def _decoded(file: BinaryIO, encoding: str) -> TextIO:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors="replace")
    if text.read(1) != _BYTE_ORDER_MARK:
        text.seek(0)
    return text


@contextmanager
def _opened(path: Path, max_bytes: int, form: str) -> Iterator[tuple[BinaryIO, str]]:
    try:
        _check_file(path, max_bytes)
        with path.open("rb") as file:
            encoding = _encoding(path, file.read(_CHUNK_BYTES), form)
            file.seek(0)
            yield file, encoding
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def _check_file(path: Path, max_bytes: int) -> None:
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{path} is a folder: give a file.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path} is not a regular file: save the data in a file first.")
    if status.st_size > max_bytes:
        raise InputError(f"{path} has {status.st_size:,} bytes and the limit is {max_bytes:,}.")


def _encoding(path: Path, head: bytes, form: str) -> str:
    if head.startswith(_SPREADSHEET_SIGNATURES):
        raise InputError(f"{path} is an Excel workbook or a zip archive: save the data as {form}.")
    marked = (name for name in _MARKED_ENCODINGS if head.startswith(_BYTE_ORDER_MARK.encode(name)))
    encoding = next(marked, None) or _unmarked_encoding(head)
    if "\0" in codecs.getincrementaldecoder(encoding)("replace").decode(head):
        raise InputError(f"{path} is a binary file, not text: save the data as {form}.")
    return encoding


def _unmarked_encoding(head: bytes) -> str:
    # Digits in UTF-16 have a zero in every other byte.
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # Code pages agree on digits and separators, so any one will do.
    return "utf-8"


def _count_lines(path: Path, file: BinaryIO, encoding: str, max_lines: int) -> int:
    """Scan without decoding, so that an oversized file is refused quickly in little memory."""
    unit = np.dtype(f"u{len(' '.encode(encoding))}")
    line_feed, carriage_return = np.frombuffer("\n\r".encode(encoding), unit)
    lines = breaks = 0
    after_break = True
    while lines <= max_lines and len(chunk := file.read(_CHUNK_BYTES)) >= unit.itemsize:
        units = np.frombuffer(chunk, unit, count=len(chunk) // unit.itemsize)
        is_break = (units == line_feed) | (units == carriage_return)
        if len(chunk) == _CHUNK_BYTES and not is_break.any():
            raise InputError(f"{path} has a line of over a megabyte, so it is not a table.")
        lines += int(after_break and not is_break[0])
        lines += int(np.count_nonzero(is_break[:-1] & ~is_break[1:]))
        after_break = bool(is_break[-1])
        breaks += int(np.count_nonzero(is_break))
        if breaks > _BREAKS_PER_LINE * max_lines and lines <= max_lines:
            raise InputError(f"{path} has millions of blank lines: remove them.")
    return lines
