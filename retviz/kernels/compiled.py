"""Numba compilation with the settings that every kernel here needs."""

import logging
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

compiling = threading.Event()
"""Set while any kernel compiles, so that the window can say so."""


def compiled(function: Function) -> Function:
    """Compile a numeric function with numba, cached on disk and free of the GIL.

    Keep kernels that call each other in one file: the cache only notices edits to a kernel's own.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the install nor the home folder is writable.
        return cast(Function, numba.njit(**options)(function))


class _Announcer(event.Listener):
    def __init__(self) -> None:
        self._depth = 0
        self._announced = False

    def on_start(self, event: Any) -> None:
        self._depth += 1
        compiling.set()
        if not self._announced:
            self._announced = True
            logging.getLogger("retviz").info("Compiling kernels; later runs start faster.")

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if not self._depth:
            compiling.clear()


event.register("numba:compile", _Announcer())
