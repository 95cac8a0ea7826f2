"""Numba compilation with the settings that every kernel here needs."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar, cast

import numba

from retviz.errors import InputError
from retviz.kernels.cache import attach_cache, cache_works

Function = TypeVar("Function", bound=Callable[..., Any])

compiling = threading.Event()
"""Set while any kernel compiles, so that the window can say so."""

# Their kernels use pointers, records and overflowing integers, which plain Python lacks.
_COMPILED_ONLY = ("retviz.render.", "policies.")


def compiled(function: Function) -> Function:
    """Compile a numeric function with numba, cached on disk and free of the GIL.

    A kernel may use kernels and constants from other files: an edit to any of them is noticed.
    """
    # Without forced inlining, calls between kernels make a run up to a third slower.
    kernel: Any = numba.njit(nogil=True, error_model="numpy", forceinline=True)(function)
    if kernel is not function:
        kernel.made_by_retviz = True  # A sweep's digest of a policy tells ours from numba's own.
        attach_cache(kernel, function)
    elif str(function.__module__).startswith(_COMPILED_ONLY):
        return cast(Function, _refuse_without_compiler)
    return cast(Function, kernel)


def _refuse_without_compiler(*_arguments: object, **_keywords: object) -> NoReturn:
    raise InputError(
        "Drawing, snb and lookahead need numba's compiler, so unset NUMBA_DISABLE_JIT."
    )


def _announce() -> None:
    if cache_works():
        logging.getLogger("retviz").info("Compiling kernels; later runs start faster.")
    else:
        logging.getLogger("retviz").warning(
            "Compiling kernels, as every run will, since their cache does not work here: set "
            f"NUMBA_CACHE_DIR to a writable folder, or try a numba before {numba.__version__}."
        )


def _listen_for_compiling() -> None:
    from numba.core import event

    class Listener(event.Listener):
        depth, announced = 0, False

        def on_start(self, *_event: object) -> None:
            self.depth += 1
            compiling.set()
            if not self.announced:
                self.announced = True
                _announce()

        def on_end(self, *_event: object) -> None:
            self.depth -= 1
            if not self.depth:
                compiling.clear()

    event.register("numba:compile", Listener())


with suppress(Exception):  # With a numba that reports no such events, only the notice is lost.
    _listen_for_compiling()
