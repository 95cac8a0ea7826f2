"""Notices a policy's changes to other modules, which isolation cannot undo."""

import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any

from retviz.plugins.importing import places

# Those on which scores and output rest. Libraries patch some others as a matter of course.
_RELIED_ON = {"csv", "json", "math", "numpy", "os", "random", "scipy", "time"}


class Tampering:
    """Made before a policy loads, and asked after it has run."""

    def __init__(self) -> None:
        self._before = {name: dict(vars(owner)) for name, owner in _namespaces()}

    def first(self) -> str | None:
        """The full name of something that has been replaced."""
        for name, owner in _namespaces():
            before = self._before.get(name, {})
            relied_on = name.partition(".")[0] in (*_RELIED_ON, *places.OUR_NAMES)
            for key, value in list(vars(owner).items()):
                if key.startswith("__") or (key in before and before[key] is value):
                    continue
                fixed = key in before and _is_fixed(key, before[key])
                if (relied_on and fixed) or ((fixed or relied_on) and _is_users_function(value)):
                    return f"{name}.{key}"
        return None


def _namespaces() -> Iterator[tuple[str, object]]:
    """Every module that is not a user's, and each class of ours."""
    for name, module in list(sys.modules.items()):
        if isinstance(module, ModuleType) and not places.is_users_module(module):
            yield name, module
            for key, member in list(vars(module).items()) if places.is_ours(module) else ():
                if isinstance(member, type) and member.__module__ == name:
                    yield f"{name}.{key}", member


def _is_fixed(key: str, value: Any) -> bool:
    return callable(value) or key.isupper() or isinstance(value, float | property)


def _is_users_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and places.is_users(value.__code__.co_filename)
