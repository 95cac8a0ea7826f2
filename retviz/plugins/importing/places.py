"""Where modules lie, and whose they are: the user's, or Python's, a library's or ours."""

import os
import sys
from collections.abc import Iterable, Sequence
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

from retviz.sim.policy.driver import is_library

ROOT = Path(__file__).parents[3]
"""The folder that holds our two packages."""

OUR_NAMES = ("retviz", "policies")
_OUR_FOLDERS = tuple(f"{ROOT / name}{os.sep}" for name in OUR_NAMES)


@lru_cache(maxsize=1024)
def holds_libraries(entry: str) -> bool:
    """Whether an entry of `sys.path` is Python's own, or one that packages were installed into."""
    return is_library(entry) or any(Path(entry).glob("*.dist-info"))


def is_users(path: str | Path) -> bool:
    """Whether a file is part of somebody's project."""
    return not is_library(str(path)) and not str(path).startswith(_OUR_FOLDERS)


def is_ours(module: ModuleType | None) -> bool:
    return module is not None and (place_of(module) or "").startswith(_OUR_FOLDERS)


def is_users_module(module: object) -> bool:
    """Whether a module is part of somebody's project. A script or a notebook is."""
    if not isinstance(module, ModuleType):
        return False
    if module.__name__ in ("__main__", "__mp_main__"):
        return True
    place = place_of(module)
    return place is not None and _is_in_a_project(module.__name__, place)


@lru_cache(maxsize=4096)
def _is_in_a_project(name: str, place: str) -> bool:
    depth = name.count(".") + (Path(place).stem == "__init__")
    entries = Path(place).parents[depth : depth + 1]
    return is_users(place) and not any(holds_libraries(str(entry)) for entry in entries)


def place_of(module: ModuleType | None) -> str | None:
    """A module's file, or the folder of a package that has none."""
    members = getattr(module, "__dict__", {})
    return members.get("__file__") or next(iter(members.get("__path__") or ()), None)


def place_of_spec(spec: ModuleSpec) -> str | None:
    return spec.origin or next(iter(spec.submodule_search_locations or ()), None)


def split_path(entries: Iterable[object]) -> tuple[list[str], list[str]]:
    """The entries of an import path that hold libraries, and the others, all absolute."""
    libraries: list[str] = []
    others: list[str] = []
    absolute = (os.path.abspath(entry) for entry in entries if isinstance(entry, str))  # noqa: PTH100
    for entry in dict.fromkeys(absolute):
        (libraries if holds_libraries(entry) else others).append(entry)
    return libraries, others


def is_taken(name: str, libraries: Sequence[str]) -> bool:
    """Whether a name's first part belongs to Python, to an installed package or to us."""
    name = name.partition(".")[0]
    if name in sys.stdlib_module_names or name in (*OUR_NAMES, "__main__"):
        return True
    found = PathFinder.find_spec(name, libraries)
    return found is not None and found.origin is not None


def find_module(name: str, entries: Sequence[str]) -> ModuleSpec | None:
    """Find a dotted name without importing its packages. The spec bears only its last part."""
    found = None
    for part in name.split("."):
        if (found := PathFinder.find_spec(part, entries)) is None:
            return None
        entries = list(found.submodule_search_locations or ())
        if found.submodule_search_locations is not None:
            found.submodule_search_locations = entries  # Or it would follow `sys.path`.
    return found
