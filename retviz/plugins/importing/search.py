"""Finds and reads the modules of one user's project, without importing any."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path

from retviz.plugins.importing import places
from retviz.plugins.importing.clashes import ALIAS, means_own
from retviz.plugins.importing.syntax import Import, imports_in

added_for_policies: set[str] = set()
"""Entries that policies have left in `sys.path`, which are not for other policies to search."""


class Search:
    """Python's modules, installed ones and ours come first, however the import path is ordered."""

    def __init__(self, folders: Sequence[str], sources: Mapping[str, bytes]) -> None:
        """`sources` stand in for the content of those files."""
        self.sources = dict(sources)
        self.libraries, others = places.split_path(sys.path)
        self._programs_path = [entry for entry in others if entry not in added_for_policies]
        self.first_path = self.path = list(dict.fromkeys([*folders, *self._programs_path]))
        self.roots: dict[str, str] = {}
        """Top-level names that are looked for in one folder only."""

    def add(self, before: Iterable[object], after: Iterable[object]) -> None:
        """Take in the entries that a policy has put at the front and the back of `sys.path`."""
        (first, front), (last, back) = places.split_path(before), places.split_path(after)
        self.libraries = list(dict.fromkeys([*first, *self.libraries, *last]))
        self.path = list(dict.fromkeys([*front, *self.path, *back]))

    def read(self, file: str) -> bytes:
        """Each file is read once, so that all who ask see the same version."""
        if file not in self.sources:
            self.sources[file] = Path(file).read_bytes()
        return self.sources[file]

    def is_taken(self, name: str) -> bool:
        return places.is_taken(name, self.libraries)

    def program_could_import(self, name: str) -> bool:
        return PathFinder.find_spec(name.partition(".")[0], self._programs_path) is not None

    def find(self, name: str) -> ModuleSpec | None:
        """The user's module of a name that is not taken, or of an alias."""
        top = name.partition(".")[0]
        if top in self.roots:
            return places.find_module(name.removeprefix(ALIAS), [self.roots[top]])
        if top.startswith(ALIAS):
            return self._find_namesake(name.removeprefix(ALIAS))
        package = places.find_module(top, self.path)
        if package is None or self._is_library(package):
            return None
        return package if name == top else places.find_module(name, self.path)

    def namesake(self, name: str) -> str | None:
        """The user's file or folder that has the name of somebody else's module, if any."""
        found = self._find_namesake(name) if self.is_taken(name) else None
        place = found and places.place_of_spec(found)
        return place if place and places.is_users(place) else None

    def namesakes_meant(self, file: str) -> set[str]:
        """Of the taken names that a file imports, those by which it means the user's modules."""
        statements = imports_in(self.read(file))
        return {each.module for each in statements if self._means_own(each, file)}

    def closure(self, files: Mapping[str, str], also: Iterable[Import] = ()) -> dict[str, bytes]:
        """By file, these modules and all that their import statements could load at any time."""
        code: dict[str, bytes] = {}
        waiting = list(files.items())
        waiting += [found for statement in also for found in self._reach(statement, "")]
        while waiting:
            name, file = waiting.pop()
            if file in code:
                continue
            with suppress(OSError):
                code[file] = self.read(file)
                package = name if Path(file).stem == "__init__" else name.rpartition(".")[0]
                for statement in imports_in(code[file]) if file.endswith(".py") else ():
                    waiting += self._reach(statement, package)
        return code

    def _reach(self, statement: Import, package: str) -> list[tuple[str, str]]:
        """The names and files of the user's modules that one statement could load."""
        try:
            module = resolve_name("." * statement.level + statement.module, package)
            if self._means_own(statement):
                module = ALIAS + module
        except (ImportError, ValueError):  # Running the statement will give the error.
            return []
        if self.is_taken(module):
            return []
        parts = module.split(".")
        names = [".".join(parts[: count + 1]) for count in range(len(parts))]
        names += [f"{module}.{name}" for name in statement.names]
        return [(name, spec.origin) for name in names if (spec := self.find(name)) and spec.origin]

    def _means_own(self, statement: Import, file: str = "") -> bool:
        if statement.level or (own := self._find_namesake(statement.module)) is None:
            return False
        if own.origin == file or not self.is_taken(statement.module):
            return False
        return means_own(statement, own, self.read)

    def _find_namesake(self, name: str) -> ModuleSpec | None:
        # Inside a package, a plain `import random` is not in doubt.
        folders = [entry for entry in self.path if not Path(entry, "__init__.py").exists()]
        found = (places.find_module(name, [folder]) for folder in folders)
        return next(filter(None, found), None)

    def _is_library(self, package: ModuleSpec) -> bool:
        if package.origin is None:  # A bare folder gives way to an installed namespace.
            return PathFinder.find_spec(package.name, self.libraries) is not None
        # One on the program's own path that has compiled parts could not be loaded a second time.
        return any(
            str(folder.parent) in self._programs_path
            and any(folder.rglob(f"*{EXTENSION_SUFFIXES[-1]}"))
            for folder in map(Path, package.submodule_search_locations or ())
        )
