"""Keeps machine code on disk. Whatever is stale, damaged or unwritable is compiled afresh.

Numba has no public way to replace its cache, so this uses private parts of it. Any of them may
change: every failure here leaves a kernel uncached, and nothing is stored until a self-test passes.
"""

import hashlib
import itertools
import logging
import pickle
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np

from retviz.kernels.fingerprint import captured, digest, fingerprint, source_of

# How kernels are compiled is part of what they are made from.
_COMPILER = digest(
    *(library.__version__ for library in (numba, llvmlite, np)),
    Path(__file__).with_name("compiled.py").read_bytes(),
)
_SEAL_BYTES = 32


def attach_cache(kernel: Any, function: Any) -> None:
    with _optional("cache", function):  # There may also be nowhere to write, or no source file.
        kernel._cache = _Cache(function)


@cache
def cache_works() -> bool:
    """Whether this numba stores a kernel, loads it again, and notices a change in its callee."""
    from_disk = []

    class Trial(_Cache):
        def _may_store(self) -> bool:
            return True

        def _entry(self, signature: Any, codegen: Any) -> tuple[Path, str]:
            return Path(folder, "trial"), super()._entry(signature, codegen)[1]

        def _load(self, *arguments: Any) -> Any:
            from_disk.append(found := super()._load(*arguments))
            return found

    def answer(callee: Any) -> int:
        def caller(x: int) -> int:
            return callee(x)

        kernel: Any = numba.njit(caller)
        kernel._cache = Trial(caller, folder)
        return kernel(1)

    with _optional("test", "the cache"), tempfile.TemporaryDirectory() as folder:
        same, opposite = numba.njit(lambda x: x), numba.njit(lambda x: -x)
        answers = [answer(callee) for callee in (same, same, opposite)]
        return answers == [1, 1, -1] and [*map(bool, from_disk)] == [False, True, False]
    return False


class _Cache:
    """Stands in for numba's cache, in numba's folders, but keyed by all that a kernel is made from.

    It inherits nothing from numba's, whose own methods would load stale code if these were renamed.
    """

    def __init__(self, function: Any, folder: str | None = None) -> None:
        from numba.core.caching import CompileResultCacheImpl

        _keep_symbols_apart()
        source_of(function)
        self._function: FunctionType = function
        self._codec = CompileResultCacheImpl(function)
        self._file_stamp = self._codec.locator.get_source_stamp()
        self.cache_path = folder or self._codec.locator.get_cache_path()

    def __getattr__(self, name: str) -> Callable[..., None]:
        """Whatever else numba asks of a cache, this one does nothing."""
        return lambda *_arguments, **_keywords: None

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        with _optional("load", self._function):
            return self._load(*arguments, **keywords)
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with _optional("save", self._function):
            self._save(*arguments, **keywords)

    def _load(self, signature: Any, context: Any) -> Any:
        context.refresh()
        file, stamp = self._entry(signature, context.codegen())
        stored = file.read_bytes() if file.exists() else b""
        seal, payload = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal != _seal(stamp, payload):
            return None
        return self._codec.rebuild(context, pickle.loads(payload))

    def _save(self, signature: Any, code: Any) -> None:
        from numba.core.serialize import dumps

        if self._may_store() and self._codec.check_cachable(code) and not _calls_by_address(code):
            file, stamp = self._entry(signature, code.codegen)
            payload = dumps(self._codec.reduce(code))
            file.parent.mkdir(parents=True, exist_ok=True)
            # Half a file, or two writers' mixture, fails the seal and is compiled afresh.
            file.write_bytes(_seal(stamp, payload) + payload)

    def _may_store(self) -> bool:
        return cache_works()

    def _entry(self, signature: Any, codegen: Any) -> tuple[Path, str]:
        """The file of one variant of the kernel, and a digest of all that its code is made from.

        The module's name is part of the variant, because loading the code imports that name.
        """
        function = self._function
        variant = digest(
            function.__module__,
            fingerprint(captured(function)),
            [_spelled(kind) for kind in getattr(signature, "args", signature)],
            codegen.magic_tuple(),
            sys.implementation.cache_tag,
        )
        name = function.__qualname__.replace("<locals>.", "").strip("<>")
        file = f"{Path(function.__code__.co_filename).stem}.{name}-{variant[:12]}.nbc"
        stamp = digest(_COMPILER, self._file_stamp, variant, fingerprint(function))
        return Path(self.cache_path, file), stamp


@contextmanager
def _optional(action: str, subject: object) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        logging.getLogger("retviz").debug("Cannot %s %s: %r", action, subject, error)


@cache
def _keep_symbols_apart() -> None:
    """Start numbering symbols at random, where numba starts from 1 in each process.

    Otherwise cached code could link to other code of the same name, as from another project.
    """
    from numba.core.bytecode import FunctionIdentity

    first = next(FunctionIdentity._unique_ids) + secrets.randbits(48)
    FunctionIdentity._unique_ids = itertools.count(first)


def _calls_by_address(code: Any) -> bool:
    """Whether functions in it call each other in a ring, which numba closes at run time."""
    from numba.core.codegen import RuntimeLinker

    variables = code.library._final_module.global_variables
    return any(variable.name.startswith(RuntimeLinker.PREFIX) for variable in variables)


def _spelled(kind: Any) -> object:
    """An argument's type, with the field names that a named tuple's own spelling leaves out."""
    if hasattr(kind, "instance_class"):
        return str(kind), kind.instance_class.__module__, kind.fields, [*map(_spelled, kind.types)]
    return str(kind), [*map(_spelled, getattr(kind, "types", ()))]


def _seal(stamp: str, payload: bytes) -> bytes:
    """Damaged machine code would crash, and old code would be quietly wrong."""
    return hashlib.sha256(stamp.encode() + payload).digest()
