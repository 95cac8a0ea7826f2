"""Writing files so that a failure never damages what was there."""

import os
import secrets
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from retviz.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def prepare_output(path: Path, *, force: bool) -> None:
    """Create the folder and prove that `path` can be written, before any work is spent on it."""
    with write_errors(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder: give a file name.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path} is not a regular file: give a file name.")
            if not force:
                raise InputError(f"{path} already exists: pass --force to replace it.")
            if not os.access(path, os.W_OK):
                raise InputError(f"Cannot write {path}: it is read-only.")
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        probe = _sibling(path)
        probe.touch()
        probe.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` if the block ends well, and is removed if not."""
    destination = path.resolve()  # Write through a link, not over it.
    scratch = _sibling(destination)
    try:
        with write_errors(path):
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
            with suppress(OSError):  # There may be no old file, or no modes on this disk.
                shutil.copymode(destination, scratch)
            scratch.replace(destination)
    finally:
        with suppress(OSError):
            scratch.unlink(missing_ok=True)


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    """Turn a failed write, such as a full disk, into a plain sentence."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def stop_signals() -> list[int]:
    """Ctrl-C, a kill and a closed terminal, after which a file being written must be finished."""
    numbers: list[int] = [signal.SIGINT, signal.SIGTERM]
    # Windows has no SIGHUP, and nohup asks for it to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _sibling(path: Path) -> Path:
    return path.with_name(f".retviz-{secrets.token_hex(4)}.part")
