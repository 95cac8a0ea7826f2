"""Numba compilation with the settings that every kernel here needs."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
from numba.core import errors, event, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from retviz.kernels.ahead import cache_is_cold
from retviz.kernels.cache import KernelCache
from retviz.kernels.fingerprint import is_recursive
from retviz.kernels.machine_code import emitting_on_demand

Function = TypeVar("Function", bound=Callable[..., Any])

compiling = threading.Event()
"""Set while any kernel compiles, so that the window can say so."""

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a numeric function with numba, cached on disk and free of the GIL.

    A kernel may use kernels and constants from other files: an edit to any of them is noticed.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return cast(Function, _Kernel(function, {}, dict(_OPTIONS)))


class _Dispatcher(CPUDispatcher):
    def compile(self, sig: Any) -> Any:
        with global_compiler_lock, emitting_on_demand(self.targetctx):
            return super().compile(sig)

    def get_compile_result(self, sig: Any) -> Any:
        """Numba asks for this to use a kernel as a value, which needs the wrapper left out here."""
        return self._with_wrappers.get_compile_result(sig)

    @cached_property
    def _with_wrappers(self) -> Any:
        return numba.njit(nogil=True, error_model="numpy")(self.py_func)


class _Kernel(_Dispatcher):
    """A kernel as Python calls it."""

    def __init__(self, function: Any, *settings: Any) -> None:
        super().__init__(function, *settings)
        # There may be nowhere to write, or no source to know the kernel by.
        with suppress(RuntimeError, OSError):
            self._cache = KernelCache(function)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)

    @cached_property
    def _callee(self) -> _Dispatcher:
        if is_recursive(self.py_func):  # Numba links such calls by a name that holds the options.
            return self
        return _Callee(self.py_func, {}, self.targetoptions | {"no_cpython_wrapper": True})


class _Callee(_Dispatcher):
    """A kernel as other kernels call it. It is stored as part of them."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise each constant argument would compile a copy of its own.
        with suppress(errors.NumbaError):
            plain = {name: types.unliteral(kind) for name, kind in dict(kws).items()}
            return super().get_call_template(tuple(map(types.unliteral, args)), plain)
        return super().get_call_template(args, kws)


class _Announcer(event.Listener):
    def __init__(self) -> None:
        self._depth = 0
        self._announced = False

    def on_start(self, event: Any) -> None:
        self._depth += 1
        compiling.set()
        if str(event.data["dispatcher"].__module__).startswith("retviz."):
            cache_is_cold()
        if not self._announced:
            self._announced = True
            logging.getLogger("retviz").info("Compiling kernels; later runs start faster.")

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if not self._depth:
            compiling.clear()


event.register("numba:compile", _Announcer())
