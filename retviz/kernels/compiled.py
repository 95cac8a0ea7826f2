"""Numba compilation with the settings that every kernel here needs."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from retviz.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

compiling = threading.Event()
"""Set while any kernel compiles, so that the window can say so."""


def compiled(function: Function) -> Function:
    """Compile a numeric function with numba, cached on disk and free of the GIL.

    A kernel may use kernels and constants from other files: an edit to any of them is noticed.
    """
    kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    # There may be nowhere to write, or no source to know the kernel by.
    with suppress(RuntimeError, OSError):
        kernel._cache = KernelCache(cast(FunctionType, function))
    return cast(Function, kernel)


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
