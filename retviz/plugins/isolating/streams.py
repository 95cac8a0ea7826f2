"""Keeps a command's standard streams out of reach of the policies that it runs."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TextIO

_STDIN, _STDOUT, _STDERR = 0, 1, 2


class _Reservation:
    def __init__(self) -> None:
        self.data: TextIO | None = None
        """Set once the first policy arrives. Until then `sys.stdout` is still the command's."""
        self.stderr: int | None = None
        """A private copy of that descriptor, if the command's streams are the process's own."""


_reservation: _Reservation | None = None


@contextmanager
def reserved_streams() -> Iterator[None]:
    """Wraps a command, which must print its data to `data_output()`.

    If a user's policy loads, the process's stdout leads to stderr from then on. That outlasts the
    block, since C libraries flush, and exit handlers print, only as the process ends.
    """
    global _reservation
    outer, _reservation = _reservation, _Reservation()
    try:
        yield
    finally:
        if _reservation.data is not None and _reservation.stderr is None:
            sys.stdout = _reservation.data
        _reservation = outer


def data_output() -> TextIO:
    """Where a command prints its results."""
    return (_reservation and _reservation.data) or sys.stdout


def lend_streams() -> None:
    """Point `sys.std*` at streams that a policy may print to, replace or close at no one's cost."""
    if _reservation is not None and _reservation.stderr is not None:
        sys.stdout, sys.stderr = _writer(_STDOUT), _writer(_STDERR)
        if sys.stdin is None or not sys.stdin.isatty():
            sys.stdin = open(os.devnull)  # noqa: SIM115, PTH123


def secure_streams() -> None:
    """Called before a user's code first runs. In a program that is not our command, a no-op."""
    if _reservation is None or _reservation.data is not None:
        return
    _reservation.data = sys.stdout
    if _is_on(sys.stdout, _STDOUT) and _is_on(sys.__stderr__, _STDERR):
        with suppress(OSError):  # A reader that has gone is reported with the data.
            sys.stdout.flush()
        _reservation.data = _private_copy(sys.stdout)
        _reservation.stderr = os.dup(_STDERR)
        os.dup2(_STDERR, _STDOUT)
        _secure_stderr()
        if not os.isatty(_STDIN):  # A terminal stays, for a debugger.
            with open(os.devnull) as nothing:  # noqa: PTH123
                os.dup2(nothing.fileno(), _STDIN)
        sys.stdout = _writer(_STDOUT)
    else:
        sys.stdout = sys.stderr


def reclaim_descriptors() -> None:
    """Undo a policy's closing or redirecting of stdout and stderr, as in silencing a solver."""
    if _reservation is not None and _reservation.stderr is not None:
        os.dup2(_reservation.stderr, _STDOUT)
        os.dup2(_reservation.stderr, _STDERR)


def _secure_stderr() -> None:
    shared = sys.stderr
    if _is_on(shared, _STDERR):
        sys.stderr = _private_copy(shared)
        for handler in logging.getLogger("retviz").handlers:
            if isinstance(handler, logging.StreamHandler) and handler.stream is shared:
                handler.setStream(sys.stderr)


def _is_on(stream: IO[Any] | None, descriptor: int) -> bool:
    try:
        return stream is not None and stream.fileno() == descriptor
    except (AttributeError, OSError, ValueError):
        return False


def _private_copy(stream: TextIO) -> TextIO:
    return _writer(os.dup(stream.fileno()), like=stream)


def _writer(descriptor: int, like: TextIO | None = None) -> TextIO:
    encoding = (like or sys.stderr).encoding
    errors = like.errors if like else "backslashreplace"
    return open(descriptor, "w", 1, encoding, errors, closefd=False)
