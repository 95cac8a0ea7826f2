"""Gives the kernels in a user's modules a numba cache that nothing else reads or writes.

Numba's own entries name the module that made them, and go stale only when that one file changes.
"""

import hashlib
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

from retviz.plugins.importing.project import SourceLoader


class _Locator:
    @classmethod
    def from_function(cls, function: FunctionType, file: str) -> Any:
        """Numba's usual locator, with a subfolder for the module and a digest of its project."""
        if not isinstance(loader := function.__globals__.get("__loader__"), SourceLoader):
            return None
        others = (kind.from_function(function, file) for kind in _locators() if kind is not cls)
        if locator := next(filter(None, others), None):
            folder = str(Path(locator.get_cache_path(), f"retviz-{loader.name}"))
            stamp = hashlib.sha256(b"\0".join(sorted(loader.project.code().values()))).digest()
            locator.get_cache_path, locator.get_source_stamp = lambda: folder, lambda: stamp
        return locator


def keep_caches_apart() -> None:
    with suppress(ImportError, AttributeError):  # The list is private to numba, and may go.
        if _Locator not in _locators():
            _locators().insert(0, _Locator)


def _locators() -> Any:
    from numba.core.caching import CacheImpl

    return CacheImpl._locator_classes
