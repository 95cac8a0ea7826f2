"""What a process shares among all its code, and how to read and put back each part."""

import _signal  # type: ignore[import-not-found]
import builtins
import gc
import locale
import logging
import multiprocessing
import os
import pickle
import random
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

handler_of: Callable[[int], Any] = _signal.getsignal
"""`signal.getsignal` without its slow conversion to an enum."""

# On Windows, `Signals` also lists console events, which have no handlers.
_SIGNALS = {int(each): each.name for each in signal.Signals if each in signal.valid_signals()}
_STOP_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGPIPE")

_generator: Any = np.random  # Its stubs leave out how to change the bit generator.
_wrappers: dict[int, Any] = {}


@dataclass(frozen=True, eq=False)
class Setting:
    read: Callable[[], Any]
    write: Callable[[Any], Any]
    is_kept: bool = True
    """Whether a policy that changes it gets that value back whenever it runs."""


def _list_in_sys(name: str) -> Setting:
    def write(items: list[Any]) -> None:
        getattr(sys, name)[:] = items

    return Setting(lambda: list(getattr(sys, name)), write)


def _attribute(owner: object, name: str) -> Setting:
    return Setting(partial(getattr, owner, name, None), partial(setattr, owner, name))


def _stream(name: str) -> Setting:
    def write(stream: Any) -> None:
        # A second wrapper round the same buffer would close it on being freed.
        replaced = getattr(sys, name, None)
        with suppress(AttributeError, ValueError):
            if replaced.buffer is stream.buffer:  # type: ignore[union-attr]
                _wrappers[id(replaced)] = replaced
        setattr(sys, name, stream)

    return Setting(partial(getattr, sys, name, None), write)


def _logger(log: logging.Logger) -> Setting:
    def read() -> tuple[Any, ...]:
        return log.level, log.propagate, log.disabled, tuple(log.handlers), tuple(log.filters)

    def write(value: tuple[Any, ...]) -> None:
        level, log.propagate, log.disabled, log.handlers[:], log.filters[:] = value
        log.setLevel(level)

    return Setting(read, write, is_kept=log is logging.root)


def _signal_handlers(*, stopping: bool) -> Setting:
    numbers = [number for number, name in _SIGNALS.items() if (name in _STOP_NAMES) == stopping]

    def read() -> tuple[Any, ...]:
        on_main = threading.current_thread() is threading.main_thread()
        return tuple(map(handler_of, numbers)) if on_main else ()

    def write(handlers: tuple[Any, ...]) -> None:
        for number, wanted, present in zip(numbers, handlers, read(), strict=False):
            if wanted is not None and wanted != present:
                signal.signal(number, wanted)

    return Setting(read, write, is_kept=not stopping)


def _folder() -> str | None:
    try:
        return os.getcwd()  # noqa: PTH109
    except OSError:  # It has been deleted.
        return None


def _enter_folder(folder: str | None) -> None:
    with suppress(OSError):
        os.chdir(folder or os.curdir)


def _environment() -> dict[Any, Any]:
    return getattr(os.environ, "_data", os.environ).copy()  # Undecoded, which is far quicker.


def _set_environment(wanted: dict[Any, Any]) -> None:
    present = _environment()
    for name in present.keys() - wanted.keys():
        del os.environ[os.fsdecode(name)]
    for name, value in wanted.items() - present.items():
        os.environ[os.fsdecode(name)] = os.fsdecode(value)


def _umask() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return mask


def _set_filters(filters: list[Any]) -> None:
    warnings.resetwarnings()
    warnings.filters.extend(filters)  # type: ignore[attr-defined]


def _numpy_generator() -> tuple[Any, bytes]:
    return _generator.get_bit_generator(), pickle.dumps(_generator.get_state(legacy=False))


def _set_numpy_generator(value: tuple[Any, bytes]) -> None:
    _generator.set_bit_generator(value[0])
    _generator.set_state(pickle.loads(value[1]))


GENERATORS: dict[Setting, Callable[[], None]] = {
    Setting(random.getstate, random.setstate): lambda: random.seed(random.getrandbits(128)),
    Setting(_numpy_generator, _set_numpy_generator): lambda: np.random.seed(
        np.random.randint(2**31 - 1, size=4)
    ),
}
"""The global random generators, each with a way to reseed it from its own stream."""

STOPPING = _signal_handlers(stopping=True)

# numpy's error handling and decimal's precision are context variables, and need no entry.
SETTINGS = (
    Setting(_folder, _enter_folder),
    Setting(_environment, _set_environment),
    Setting(_umask, os.umask),
    Setting(partial(locale.setlocale, locale.LC_ALL), partial(locale.setlocale, locale.LC_ALL)),
    *GENERATORS,
    *map(_stream, ("stdin", "stdout", "stderr")),
    *map(_list_in_sys, ("path", "argv")),
    _attribute(sys, "excepthook"),
    Setting(sys.getrecursionlimit, sys.setrecursionlimit),
    Setting(
        partial(multiprocessing.get_start_method, allow_none=True),
        partial(multiprocessing.set_start_method, force=True),
    ),
    Setting(gc.isenabled, lambda enabled: gc.enable() if enabled else gc.disable()),
    Setting(vars(builtins).copy, vars(builtins).update),
    Setting(lambda: list(warnings.filters), _set_filters),
    _attribute(warnings, "showwarning"),
    _logger(logging.root),
    _logger(logging.getLogger("retviz")),
    Setting(lambda: logging.root.manager.disable, logging.disable),
    _signal_handlers(stopping=False),
    STOPPING,
)
