"""Finds and reads the modules of one user's project, without importing any."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path

from retviz.errors import InputError
from retviz.plugins.importing import places
from retviz.plugins.importing.clashes import ALIAS, clash, means_own
from retviz.plugins.importing.syntax import Import, imports_in


class Search:
    """Python's modules, installed ones and ours come first, however the import path is ordered."""

    def __init__(self, folders: Sequence[Path], sources: Mapping[str, bytes]) -> None:
        """`sources` stand in for the content of those files."""
        self.sources = dict(sources)
        self.libraries, self._hosts_path = places.split_path(sys.path)
        self.path = list(dict.fromkeys([*map(str, folders), *self._hosts_path]))
        self.first_path = self.path
        self.roots: dict[str, Path] = {}
        """Top-level names that are looked for in one folder only."""

    def follow(self, entries: Iterable[object]) -> None:
        """Take in a policy's edits to `sys.path`."""
        libraries, others = places.split_path(entries)
        self.libraries = list(dict.fromkeys([*libraries, *self.libraries]))
        self.path = list(dict.fromkeys([*others, *self.path]))

    def read(self, file: str) -> bytes:
        """Each file is read once, so that all who ask see the same version."""
        if file not in self.sources:
            self.sources[file] = Path(file).read_bytes()
        return self.sources[file]

    def is_taken(self, name: str) -> bool:
        return places.is_taken(name.partition(".")[0], self.libraries)

    def host_could_import(self, name: str) -> bool:
        return PathFinder.find_spec(name.partition(".")[0], self._hosts_path) is not None

    def find(self, name: str) -> ModuleSpec | None:
        """The user's module of a name that is not taken, or of an alias."""
        top = name.partition(".")[0]
        if top in self.roots:
            return places.find_module(name.removeprefix(ALIAS), [str(self.roots[top])])
        if top.startswith(ALIAS):
            return self._find_namesake(name.removeprefix(ALIAS))
        package = places.find_module(top, self.path)
        if package is None or self._is_library(package):
            return None
        return package if name == top else places.find_module(name, self.path)

    def find_library(self, name: str) -> ModuleSpec | None:
        """The rightful owner of a top-level name that is taken."""
        folders = [str(places.ROOT)] if name in places.OUR_NAMES else self.libraries
        return PathFinder.find_spec(name, folders)

    def refuse_namesakes(self, names: set[str]) -> None:
        """For names that came to mean the user's modules too late, by an edit to `sys.path`."""
        for name in sorted(names):
            raise InputError(clash(name, self.namesake(name)))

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
        # One on the host's own path that has compiled parts could not be loaded a second time.
        return any(
            str(folder.parent) in self._hosts_path
            and any(folder.rglob(f"*{EXTENSION_SUFFIXES[-1]}"))
            for folder in map(Path, package.submodule_search_locations or ())
        )
