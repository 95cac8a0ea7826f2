"""Gives the kernels in a user's modules a numba cache that nothing else reads or writes.

Numba's own entries name the module that made them, and go stale only when that one file changes.
"""

import hashlib
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.core.caching import CacheImpl

from retviz.plugins.importing.project import SourceLoader


class _Locator:
    """Numba's usual folder, with a subfolder for the module's name."""

    def __init__(self, usual: Any, loader: SourceLoader) -> None:
        self._usual = usual
        self._folder = Path(usual.get_cache_path(), f"retviz-{loader.name}")
        code = sorted(loader.project.code().values())
        self._stamp = hashlib.sha256(b"\0".join(code)).digest()

    @classmethod
    def from_function(cls, function: FunctionType, file: str) -> "_Locator | None":
        loader = function.__globals__.get("__loader__")
        if isinstance(loader, SourceLoader):
            kinds: list[Any] = CacheImpl._locator_classes
            for kind in kinds:
                if kind is not cls and (usual := kind.from_function(function, file)):
                    return cls(usual, loader)
        return None

    def get_cache_path(self) -> str:
        return str(self._folder)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> bytes:
        return self._stamp

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)


def keep_caches_apart() -> None:
    if _Locator not in CacheImpl._locator_classes:
        CacheImpl._locator_classes.insert(0, _Locator)
