"""Everything that a kernel's machine code is made from.

Numba copies the kernels that a kernel calls, and the constants that it reads, into its code.
"""

import hashlib
import marshal
import pickle
import weakref
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# These are known by their versions, and their files need not be read.
_LIBRARIES = {"builtins", "cmath", "llvmlite", "math", "numba", "numpy", "operator"}

_sources: weakref.WeakKeyDictionary[FunctionType, str] = weakref.WeakKeyDictionary()


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()


def source_of(function: FunctionType) -> str:
    """A digest of the function's file when first asked, since a later edit is not in its code."""
    if function not in _sources:
        # A loader may serve other text than the disk now holds, as a sweep's workers' does.
        loader = function.__globals__.get("__loader__")
        read = getattr(loader, "get_data", lambda name: Path(name).read_bytes())
        try:
            source = read(function.__code__.co_filename)
        except OSError:  # A notebook's cell.
            source = marshal.dumps(function.__code__)
        _sources[function] = hashlib.sha256(source).hexdigest()
    return _sources[function]


def fingerprint(value: object) -> str:
    """A digest of a kernel's file, its constants, and those of every kernel that it can reach."""
    return digest(*_describe(value, (), set()))


def _describe(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """`names` are those that the code in hand uses, and so may look up in a module or class."""
    if callable(value) and type(value).__module__.startswith("numba."):
        value = getattr(value, "__wrapped__", value)  # The function in a kernel or an intrinsic.
    if isinstance(value, np.ndarray | np.generic):
        yield value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _describe(item, names, seen)
    elif isinstance(value, ModuleType | FunctionType | type):
        home = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
        yield home, value.__name__, getattr(value, "_fields", None)
        visit = value if isinstance(value, FunctionType) else (value, names)
        if home.partition(".")[0] not in _LIBRARIES and visit not in seen:
            seen.add(visit)
            yield from _contents(value, names, seen)
    elif value is None or isinstance(value, int | float | complex | str | bytes):
        yield value
    elif type(value).__module__.partition(".")[0] in _LIBRARIES:
        yield str(value)
    else:
        yield pickle.dumps(value)


def _contents(holder: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    if isinstance(holder, FunctionType):
        code = holder.__code__
        names, members = _names(code), holder.__globals__
        # Its place tells it from another function of the same name and file, such as a lambda.
        yield source_of(holder), code.co_firstlineno, [*code.co_positions()]
        yield from _describe((holder.__defaults__, captured(holder)), names, seen)
    else:
        members = vars(holder)
    for name in names:
        if name in members:
            yield name
            yield from _describe(members[name], names, seen)


def captured(function: FunctionType) -> tuple[object, ...]:
    return tuple(cell.cell_contents for cell in function.__closure__ or ())


def _names(code: CodeType) -> tuple[str, ...]:
    nested = (_names(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    return sum(nested, code.co_names)
