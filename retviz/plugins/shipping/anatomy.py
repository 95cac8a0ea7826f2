"""What a policy object is made of, for one that has no file: a class in a notebook, say."""

import copyreg
import dis
import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cached_property
from importlib.util import resolve_name
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from retviz.plugins.importing.places import is_users_module
from retviz.plugins.importing.syntax import Import
from retviz.world.outline import Outline
from retviz.world.scenario import Scenario

_MOST_TEXTS = 1000
_PLAIN = (type(None), type(...), bool, int, float, complex, bytes)
# Where something was written, and what Python adds by itself, say nothing of what it does.
_INCIDENTAL = {
    *("__annotate__", "__annotate_func__", "__annotations__", "__annotations_cache__"),
    *("__builtins__", "__cached__", "__dataclass_fields__", "__dataclass_params__", "__dict__"),
    *("__doc__", "__file__", "__firstlineno__", "__loader__", "__module__", "__orig_bases__"),
    *("__package__", "__path__", "__slotnames__", "__spec__", "__warningregistry__", "__weakref__"),
    "_abc_impl",
}

# Stored sweeps hold these digests, so retviz's own objects are described as they were in release
# 0.2.0, wherever and however they are defined now. Never edit these three.
_STORED_MODULES = {
    name: f"retviz.{module}"
    for module, names in {
        "api.record": "record",
        "api.run": "Run load run",
        "api.simulate": "simulate",
        "api.sweep": "SweepRows sweep",
        "errors": "InputError PolicyError",
        "files.arrivals": "read_arrivals",
        "files.outlines": "read_outline",
        "kernels.compiled": "compiled",
        "sim.command": "Command",
        "sim.contract": "Policy",
        "sim.result": "Result",
        "sim.script": "Scripted chase complete",
        "sim.shapes": "Band Caption Marker Path Region Ring Tour",
        "sim.view": "View",
        "theory.bounds": "Bounds bounds",
        "theory.station": "best_station",
        "world.arrivals": "Arrivals",
        "world.outline": "Outline",
        "world.scenario": "Scenario",
    }.items()
    for name in names.split()
}
_STORED_KERNEL = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_STORED_FIELDS = {
    Scenario: "rate speed radius capture_radius inner_radius boundary heading speed_spread births "
    "hotspots evade reaction",
    Outline: "corners digest",
}


class Anatomy:
    """Follows an object through the user's classes, functions and the globals that they use.

    Unlike a pickle's bytes, the digest is the same in every process, cell and line of a file.
    """

    def __init__(self, policy: object) -> None:
        self.modules: set[str] = set()
        """The user's modules that it draws on."""
        self.imports: set[Import] = set()
        """Those inside its functions."""
        self.texts: set[str] = set()
        """The strings and paths among its values, any of which may name a file."""
        self._seen: dict[int, tuple[int, object]] = {}
        self.digest = self._digest(policy)

    def _digest(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if type(value) is str or isinstance(value, os.PathLike):
            if len(self.texts) < _MOST_TEXTS:
                self.texts.add(os.fsdecode(value))
            return repr(value)
        if type(value) not in (tuple, frozenset):  # Python shares equal ones as it pleases.
            if id(value) in self._seen:
                return f"@{self._seen[id(value)][0]}"
            self._seen[id(value)] = len(self._seen), value  # Kept, so that its id is not reused.
        digest = hashlib.sha256(
            ("_Kernel" if _is_our_kernel(value) else type(value).__name__).encode()
        )
        for part in self._parts(value):
            digest.update(f"{len(part)}:{part}".encode(errors="backslashreplace"))
        return digest.hexdigest()

    def _parts(self, value: Any) -> Iterator[str]:
        if type(value) in (tuple, list):
            yield from map(self._digest, value)
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self._digest, sorted(value, key=repr)))
        elif type(value) is dict:
            for key, item in value.items():
                yield repr(key) if type(key) is str else self._digest(key)
                yield self._digest(item)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._is_users(value.__name__):
                yield from self._members(value)
        elif isinstance(value, type):
            yield value.__qualname__
            if self._is_users(value.__module__):
                yield self._digest(value.__bases__)
                yield from self._members(value)
            else:
                yield _module_of(value)
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, property):
            yield self._digest((value.fget, value.fset, value.fdel))
        elif isinstance(value, cached_property):
            yield self._digest(value.func)
        elif callable(inner := _wrapped(value)):
            yield self._digest(inner)
            yield repr(
                _STORED_KERNEL if _is_our_kernel(value) else getattr(value, "targetoptions", None)
            )
        elif type(value) in _STORED_FIELDS:
            yield self._digest((*value.__reduce_ex__(4)[:2], _stored_fields(value), [], []))
        else:
            yield self._digest(_reduced(value))

    def _members(self, owner: object) -> Iterator[str]:
        for name, member in sorted(vars(owner).items()):
            if name not in _INCIDENTAL:
                yield name + self._digest(member)

    def _function(self, function: FunctionType) -> Iterator[str]:
        yield function.__qualname__
        if self._is_users(function.__globals__.get("__name__", "__main__")):
            yield from self._code(function.__code__, function.__globals__)
            yield self._digest((function.__defaults__, function.__kwdefaults__, vars(function)))
        elif "<" not in function.__qualname__ and not hasattr(function, "__wrapped__"):
            yield _module_of(function)
            return
        for cell in function.__closure__ or ():  # A library's decorator holds the user's function.
            try:
                yield self._digest(cell.cell_contents)
            except ValueError:
                yield "empty"

    def _code(self, code: CodeType, names: dict[str, Any]) -> Iterator[str]:
        yield repr((code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames))
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from self._code(constant, names)
            else:
                yield repr(sorted(map(repr, constant)) if type(constant) is frozenset else constant)
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for number, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
                if step.argval not in _INCIDENTAL:
                    yield self._digest(names[step.argval])
            elif step.opname == "IMPORT_NAME":
                level, taken = (earlier.argval for earlier in steps[number - 2 : number])
                package = names.get("__package__")
                if package or not level:
                    module = resolve_name("." * level + step.argval, package)
                    self.imports.add(Import(module, 0, frozenset(taken or ())))

    def _is_users(self, name: str) -> bool:
        if name in sys.modules and not is_users_module(sys.modules[name]):
            return False
        self.modules.add(name)
        return True


def _module_of(value: type | FunctionType) -> str:
    if str(value.__module__).partition(".")[0] != "retviz":
        return value.__module__
    return _STORED_MODULES.get(value.__qualname__.partition(".")[0], "retviz")


def _is_our_kernel(value: object) -> bool:
    return "made_by_retviz" in getattr(value, "__dict__", ())


def _stored_fields(value: Any) -> dict[str, Any]:
    """A field that a later release has added counts only if it is not at its default."""
    stored, state = _STORED_FIELDS[type(value)].split(), value.__getstate__()
    later = [name for name in state if name not in stored]
    used = [name for name in later if state[name] != getattr(type(value), name, None)]
    return {name: getattr(value, name) for name in (*stored, *used)}


def _wrapped(value: Any) -> Any:
    """The function inside a numba kernel, a cache, or a static or class method."""
    members = getattr(value, "__dict__", {})
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    return members.get("py_func") or members.get("__wrapped__")


def _reduced(value: Any) -> Any:
    """The recipe that pickle would follow, or else just the object's type."""
    try:
        special = copyreg.dispatch_table.get(type(value))
        recipe = special(value) if special else value.__reduce_ex__(4)
    except Exception:
        return dict(value) if hasattr(value, "keys") else type(value)
    if isinstance(recipe, str):
        return recipe.encode()
    return (*recipe[:3], *(list(items or ()) for items in recipe[3:5]))
