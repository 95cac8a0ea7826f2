"""Keeps a command's standard streams out of reach of the policies that it runs."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TextIO

_STDIN, _STDOUT, _STDERR = 0, 1, 2


@dataclass
class _Reservation:
    data: TextIO | None = None
    """Set once the first policy loads. Until then `sys.stdout` is still the command's."""
    stderr: int | None = None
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


def in_a_command() -> bool:
    """Whether the process is retviz's own, as opposed to that of a program which calls it."""
    return _reservation is not None


def secure_streams() -> bool:
    """Before a user's code runs in a command. Returns whether the descriptors are redirected."""
    if _reservation is not None and _reservation.data is None:
        _reservation.data = data = sys.stdout
        sys.stdout = sys.stderr
        if _is_on(data, _STDOUT) and _is_on(sys.__stderr__, _STDERR):
            with suppress(OSError):  # A reader that has gone is reported with the data.
                data.flush()
            _reservation.data = _writer(os.dup(_STDOUT), like=data)
            _reservation.stderr = os.dup(_STDERR)
            restore_descriptors()
            if not os.isatty(_STDIN):  # A terminal stays, for a debugger.
                with open(os.devnull) as nothing:  # noqa: PTH123
                    os.dup2(nothing.fileno(), _STDIN)
    return _reservation is not None and _reservation.stderr is not None


def open_spare_streams() -> None:
    """Point `sys.std*` at streams that a policy may print to, replace or close at no one's cost."""
    sys.stdout, sys.stderr = _writer(_STDOUT, like=sys.stderr), _writer(_STDERR, like=sys.stderr)
    if sys.stdin is None or not sys.stdin.isatty():
        sys.stdin = open(os.devnull)  # noqa: SIM115, PTH123


def restore_descriptors() -> None:
    """Undo a policy's closing or redirecting of stdout and stderr, as in silencing a solver."""
    if _reservation is not None and _reservation.stderr is not None:
        os.dup2(_reservation.stderr, _STDOUT)
        os.dup2(_reservation.stderr, _STDERR)


def _is_on(stream: TextIO | None, descriptor: int) -> bool:
    with suppress(AttributeError, OSError, ValueError):
        return stream is not None and stream.fileno() == descriptor
    return False


def _writer(descriptor: int, like: TextIO) -> TextIO:
    return open(descriptor, "w", 1, like.encoding, like.errors, closefd=False)
