"""Writing files so that neither a failure nor a second writer costs any finished work."""

import os
import secrets
import shutil
import signal
import threading
import time
import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import combinations, count
from pathlib import Path
from typing import Any

from retviz.errors import InputError, log

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_REPLACE_PAUSES = (0.05, 0.25)  # A virus scanner or an indexer holds a file only briefly.
_LONGEST_STEM = 50  # Letters of up to four bytes, so that a name made from it stays under 255.

_force_option = ContextVar("force_option", default="force=True")


@dataclass
class Claim:
    """The sole right to write one output."""

    written: Path | None = None
    """Where the finished work is, once there is any: the output, unless that was not replaced."""
    _thread: int = field(default_factory=threading.get_ident)


_claims: dict[Path, Claim] = {}


@contextmanager
def claiming(path: Path, *, force: bool) -> Iterator[Claim]:
    """`prepare_output`, and refuse every other writer of `path` until the block ends.

    The thread that holds a claim may claim again. Any thread may write under it by `replacing`.
    """
    prepare_output(path, force=True)
    held = _claims.get(path.resolve())
    if held is not None and held._thread != threading.get_ident():
        raise _taken(path)
    with holding(path) as claim:
        _check_free(path, force)  # Only now can no other writer be about to finish it.
        yield claim


def prepare_output(path: Path, *, force: bool) -> None:
    """Create the folder and prove that `path` can be written, before any work is spent on it."""
    with write_errors(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder: give a file name.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path} is not a regular file: give a file name.")
            _check_free(path, force)
            if not os.access(path, os.W_OK):
                raise InputError(f"Cannot write {path}: it is read-only.")
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        probe = _scratch(path.with_name("probe"))
        probe.touch()
        probe.unlink()


def check_distinct(outputs: Mapping[str, object], inputs: Mapping[str, object]) -> None:
    """Not even force lets an output replace an input or another output. Only paths count."""
    files = {**outputs, **inputs}.items()
    places = [(name, os.path.realpath(f)) for name, f in files if isinstance(f, str | os.PathLike)]
    for (first, one), (second, other) in combinations(places, 2):
        if first in outputs and one == other:
            raise InputError(f"{first} and {second} must each name a different file.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` if the block ends well, and is removed if not.

    Windows will not replace a file that another program has open. The work then takes another
    name, with a notice.
    """
    destination = path.resolve()  # Write through a link, not over it.
    scratch = _scratch(destination)
    with holding(path) as claim, write_errors(path):
        try:
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
        except BaseException:
            with suppress(OSError):
                scratch.unlink()
            raise
        with suppress(OSError):  # There may be no old file, or no modes on this disk.
            shutil.copymode(destination, scratch)
        try:
            _replace(scratch, destination)
            claim.written = path
        except OSError as error:
            claim.written = _keep_beside(scratch, destination)
            log.warning(
                "Cannot replace %s (%s), which another program may have open. The new one is %s.",
                *(path, error.strerror or error, claim.written),
            )


def unused_name(path: Path, mark: str) -> Path:
    """`a.mark.mp4` beside `a.mp4`, or `a.mark-2.mp4` if that is taken, and so on."""
    stem = path.stem if len(os.fsencode(path.name)) < 4 * _LONGEST_STEM else _short(path.stem)
    names = (path.with_name(f"{stem}.{mark}{f'-{n}' * (n > 1)}{path.suffix}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def as_command() -> Iterator[None]:
    """Have messages name the flag, where the library's name the keyword."""
    token = _force_option.set("--force")
    try:
        yield
    finally:
        _force_option.reset(token)


def force_option() -> str:
    """What this user must pass to replace a file."""
    return _force_option.get()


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
    if hasattr(signal, "SIGBREAK"):  # Windows' Ctrl-Break.
        numbers.append(signal.SIGBREAK)
    # Windows has no SIGHUP, and nohup asks for it to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Hold back any of `stop_signals` that Python handles, and deliver it afterwards."""
    on_main = threading.current_thread() is threading.main_thread()  # No other is interrupted.
    numbers = [n for n in stop_signals() if on_main and callable(signal.getsignal(n))]
    caught: list[int] = []
    handlers = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def outlast(work: Future[Any]) -> BaseException | None:
    """Wait for another thread to finish a file. Returns any interrupt, for raising afterwards."""
    interruption = None
    while not work.done():
        try:
            work.exception()
        except BaseException as error:  # An impatient Ctrl-C must not cost what has been made.
            interruption = interruption or error
    return interruption


def spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


@contextmanager
def holding(path: Path) -> Iterator[Claim]:
    """This process's claim on `path`, made now if it has none.

    It is the system's lock on a file beside the output, and so ends with the process however that
    dies. The output itself cannot carry the lock, since it is replaced by another file.
    """
    from filelock import FileLock, Timeout  # Slow to import, and most commands write nothing.

    destination = path.resolve()
    if (held := _claims.get(destination)) is not None:
        yield held
        return
    with write_errors(path):
        destination.parent.stat()  # Locking would make a folder that has gone.
    lock_path = destination.with_name(f".{_short(destination.name)}.lock")
    # The fallback is a marker file, which a killed run would leave to block every other host.
    lock = FileLock(lock_path, thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire(timeout=0.1)  # Time for one retry, if the last holder has just let go.
    except Timeout:
        raise _taken(path) from None
    except (OSError, NotImplementedError):  # Some network disks have no locks.
        log.debug("Cannot lock %s.", path, exc_info=True)
    else:
        with suppress(OSError):  # What a killed writer left.
            for litter in destination.parent.glob(f"{_scratch_prefix(destination)}*.part"):
                litter.unlink()
    _claims[destination] = claim = Claim()
    try:
        yield claim
    finally:
        _claims.pop(destination, None)
        # Removed while still held, or the next holder's file might go. Windows forbids this, and
        # there filelock removes it.
        with suppress(OSError):
            lock_path.unlink()
        lock.release()


def _taken(path: Path) -> InputError:
    return InputError(
        f"Another retviz run is writing {path}: let it finish, or choose another name."
    )


def _check_free(path: Path, force: bool) -> None:
    if not force and path.exists():
        raise InputError(f"{path} already exists: pass {force_option()} to replace it.")


def _replace(scratch: Path, destination: Path) -> None:
    for pause in _REPLACE_PAUSES:
        with suppress(PermissionError):
            scratch.replace(destination)
            return
        time.sleep(pause)
    scratch.replace(destination)


def _keep_beside(scratch: Path, destination: Path) -> Path:
    try:
        return scratch.rename(unused_name(destination, "new"))
    except OSError:
        scratch.stat()  # If it has gone with its folder, that is the error to report.
        return scratch


def _short(name: str) -> str:
    if len(name) <= _LONGEST_STEM:
        return name
    return f"{name[:_LONGEST_STEM]}{zlib.crc32(os.fsencode(name.lower())):08x}"


def _scratch(path: Path) -> Path:
    return path.with_name(f"{_scratch_prefix(path)}{secrets.token_hex(4)}.part")


def _scratch_prefix(path: Path) -> str:
    return f".retviz-{zlib.crc32(os.fsencode(path.name)):08x}-"
