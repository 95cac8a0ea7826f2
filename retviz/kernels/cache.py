"""Keeps machine code on disk. Whatever is stale, damaged or unwritable is compiled afresh."""

import hashlib
import logging
import pickle
import sys
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
from numba.core import serialize
from numba.core.caching import FunctionCache, IndexDataCacheFile

from retviz.kernels.fingerprint import captured, digest, fingerprint, source_of
from retviz.kernels.machine_code import calls_by_address

_log = logging.getLogger("retviz")

# How kernels are compiled is part of what they are made from.
_COMPILER = digest(
    np.__version__,
    *(Path(__file__).with_name(name).read_bytes() for name in ("compiled.py", "machine_code.py")),
)


class KernelCache(FunctionCache):
    """Numba's cache, in numba's folders, but keyed by all that a kernel is made from."""

    def __init__(self, function: FunctionType) -> None:
        super().__init__(function)
        source_of(function)
        self._file_stamp = self._impl.locator.get_source_stamp()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            files, stamp = self._entry(sig, target_context.codegen())
            if (stored := files.load("code")) is not None:
                seal, payload = stored
                if seal == _seal(stamp, payload):
                    return self._impl.rebuild(target_context, pickle.loads(payload))
        except Exception as error:  # Unpickling a damaged file can raise anything.
            _log.debug("Cannot load %s from the cache: %r", self._name, error)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            if self._impl.check_cachable(data) and not calls_by_address(data.library):
                self._impl.locator.ensure_cache_path()
                files, stamp = self._entry(sig, data.codegen)
                payload = serialize.dumps(self._impl.reduce(data))
                files.flush()  # Saving reads the old index, which may be the damaged file.
                files.save("code", (_seal(stamp, payload), payload))
        except Exception as error:
            _log.debug("Cannot save %s to the cache: %r", self._name, error)

    def _entry(self, sig: Any, codegen: Any) -> tuple[IndexDataCacheFile, str]:
        """Each variant has files of its own, so processes that compile at once cannot mix them.

        The module's name is part of the variant, because loading the code imports that name.
        """
        function, arguments = self._py_func, [_spelled(kind) for kind in getattr(sig, "args", sig)]
        variant = digest(
            function.__module__,
            fingerprint(captured(function)),
            arguments,
            codegen.magic_tuple(),
            sys.implementation.cache_tag,
        )
        name = function.__qualname__.replace("<locals>.", "").strip("<>")
        base = f"{Path(function.__code__.co_filename).stem}.{name}-{variant[:12]}"
        stamp = digest(_COMPILER, self._file_stamp, fingerprint(function))
        return IndexDataCacheFile(self.cache_path, base, stamp), stamp


def _spelled(kind: Any) -> object:
    """An argument's type, with the field names that a named tuple's own spelling leaves out."""
    if hasattr(kind, "instance_class"):
        return str(kind), kind.instance_class.__module__, kind.fields, [*map(_spelled, kind.types)]
    return str(kind), [*map(_spelled, getattr(kind, "types", ()))]


def _seal(stamp: str, payload: bytes) -> bytes:
    """Damaged machine code would crash, and old code under a new index would be quietly wrong."""
    return hashlib.sha256(stamp.encode() + payload).digest()
