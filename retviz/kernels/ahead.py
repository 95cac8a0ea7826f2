"""Has a second core fill the cache with kernels that this process will soon want.

Numba compiles one kernel at a time in a process. Nothing waits for the other process: whatever it
has not finished when it is wanted is compiled here as usual.
"""

import atexit
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from retviz.kernels.cache import KernelCache

_SWITCH = "RETVIZ_COMPILE_AHEAD"
_PROGRAM = """
import runpy, sys
sys.path.append(sys.argv[1])
runpy.run_module(sys.argv[2], run_name="__main__")
"""

_offers: list[tuple[str, Any]] = []


def compile_ahead(module: str, until: Any) -> None:
    """Run `module` elsewhere if the cache proves cold before the kernel `until` is loaded."""
    _offers.append((module, until))


def cache_is_cold() -> None:
    while _offers:
        module, kernel = _offers.pop()
        shared = isinstance(getattr(kernel, "_cache", None), KernelCache)
        if shared and not kernel.signatures and _has_spare_core():
            with suppress(OSError):
                _start(module)


def _has_spare_core() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    is_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return (cores or 1) > 1 and is_python and os.environ.get(_SWITCH) != "0"


def _start(module: str) -> None:
    # -P keeps the user's files in the working folder from standing in for Python's.
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parents[2]), module],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {_SWITCH: "0"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    threading.Thread(target=process.wait, daemon=True).start()
    atexit.register(process.kill)
