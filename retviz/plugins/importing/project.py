"""One load of a user's modules, which no other policy's imports can meet."""

import builtins
import importlib
import linecache
import sys
import threading
from collections.abc import Iterable, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from itertools import islice, takewhile
from pathlib import Path
from traceback import walk_stack
from types import CodeType, ModuleType
from typing import Any, ClassVar

from retviz.errors import InputError
from retviz.plugins.importing import children, places
from retviz.plugins.importing.clashes import ALIAS, clash
from retviz.plugins.importing.search import Search, added_for_policies
from retviz.plugins.importing.sites import Site
from retviz.plugins.importing.syntax import Import


class Project:
    """Its modules keep their ordinary names, so that they can be pickled and imported again.

    They are in `sys.modules` while its policy runs. They stay afterwards, for the policy's own
    threads, until another project enters, except those whose names the calling program needs.
    """

    current: ClassVar["Project | None"] = None
    """The one whose modules are in `sys.modules`."""

    def __init__(self, folders: Sequence[str], sources: Mapping[str, bytes] | None = None) -> None:
        self.search = Search(folders, sources or {})
        self.modules: dict[str, ModuleType] = {}
        self.files: dict[str, str] = {}
        """The file of each module that has run."""
        self.thread: int | None = None
        """The one on which its policy is running."""
        self._found: set[str] = set()
        """The names of modules with no source file, until they are registered."""
        self._programs_names: set[str] = set()
        """Those under which the calling program has a module, or could import one."""
        self._hidden: dict[str, ModuleType] = {}
        """The program's modules of those names, while the policy runs."""
        importlib.invalidate_caches()
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)

    def open(self) -> None:
        """Once it has first entered: take over the import path, and the names that it offers."""
        if self._is_alone:  # A process pool finds the modules by this.
            sys.path[:] = [*self.search.libraries, *self.search.path]
        else:
            sys.path += [entry for entry in self.search.path if entry not in sys.path]
        self.follow_sys_path()
        for name, module in list(sys.modules.items()):
            if "." in name or name in sys.stdlib_module_names:
                continue
            if places.is_users_module(module) or places.place_of(module) is None:
                own = None if self.search.is_taken(name) else self.search.find(name)
                if own and places.place_of_spec(own) != places.place_of(module):
                    self._programs_names.add(name)
        self._hide_programs_modules()

    def run_file(self, site: Site) -> ModuleType:
        """Import the policy's own file, afresh even if the program has imported it too."""
        name = ALIAS * self.search.is_taken(site.module) + site.module
        package, _, last = name.rpartition(".")
        if package:
            self.search.roots[name.partition(".")[0]] = site.root
            importlib.import_module(package)
        if name in self.modules:
            return self.modules[name]
        if name in sys.modules or self.search.program_could_import(name):
            self._programs_names.add(name)
            self._hide_programs_modules()
        loader = SourceLoader(name, site.file, self)
        spec = spec_from_file_location(name, site.file, loader=loader)
        assert spec is not None
        sys.modules[name] = module = module_from_spec(spec)
        loader.exec_module(module)
        if package:
            vars(sys.modules[package]).setdefault(last, module)
        if Path(site.file).name not in (f"{last}.py", "__init__.py"):
            children.send_by_value(name)
        return module

    def code(self, also: Iterable[Import] = ()) -> dict[str, bytes]:
        """By file, the modules that have run and all that they could import."""
        return self.search.closure(dict(self.files), also)

    def enter(self, *, alone: bool) -> None:
        """`alone` is whether every import and every edit to `sys.path` will be the policy's."""
        if Project.current and Project.current is not self:
            Project.current._withdraw(Project.current.modules)
        Project.current = self
        self._programs_names.update(filter(self._is_programs, self.modules))
        self._hide_programs_modules()
        sys.modules.update(self.modules)
        self.thread, self._is_alone = threading.get_ident(), alone
        self._module_count, self._sys_path = len(sys.modules), list(sys.path)

    def leave(self) -> None:
        self.follow_sys_path()
        self.thread = None
        self._register_other_modules()
        if self._programs_names:
            self._withdraw(filter(self._has_programs_name, self.modules))
            sys.modules.update(self._hidden)
            self._hidden = {}

    def follow_sys_path(self) -> None:
        if self.thread is None or self._sys_path == sys.path:
            return
        old, self._sys_path = self._sys_path, list(sys.path)
        new = [entry for entry in self._sys_path if entry not in old]
        self.search.add(takewhile(lambda entry: [entry] != old[:1], sys.path), new)
        if not self._is_alone:
            added_for_policies.update(places.split_path(new)[1])

    def find_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        if path is None:
            self.follow_sys_path()
            spec = self.search.find(name)
            if spec and self.search.program_could_import(name):
                self._programs_names.add(name)
        elif name.partition(".")[0] in (*self.modules, *self._found):
            spec = places.find_module(name.rpartition(".")[2], list(path))
        else:
            return None
        if spec is None:
            return None
        spec.name = name
        if isinstance(spec.loader, SourceFileLoader) and spec.origin:
            spec.loader = SourceLoader(name, spec.origin, self)
            return spec
        self._found.add(name)
        # A compiled module, or one in an archive, needs a loader that knows its whole name.
        return (spec.loader and PathFinder.find_spec(name, path or self.search.path)) or spec

    def register(self, name: str, module: ModuleType, file: str | None) -> None:
        self.modules[name] = module
        if file:
            self.files[name] = file
        if name.startswith(ALIAS) or not self._is_alone:  # Another process would not find it.
            children.send_by_value(name)

    def _register_other_modules(self) -> None:
        """Those that are no source file, and those that the policy loaded from a path itself."""
        added = len(sys.modules) - self._module_count if self._is_alone else 0
        for name in islice(reversed(list(sys.modules)), added) if added > 0 else ():
            module = sys.modules.get(name)
            is_plain = "." not in name and not hasattr(module, "__path__")
            if is_plain and places.is_users_module(module) and not self.search.is_taken(name):
                self._found.add(name)
        for name in (self._found - self.modules.keys()) & sys.modules.keys():
            members = vars(module := sys.modules[name])
            archive = getattr(members.get("__loader__"), "archive", None)
            self.register(name, module, archive or members.get("__file__"))
        self._found = set()

    def _has_programs_name(self, name: str) -> bool:
        return not self._programs_names.isdisjoint((name, name.partition(".")[0]))

    def _is_programs(self, name: str) -> bool:
        return name in sys.modules and sys.modules[name] is not self.modules.get(name)

    def _hide_programs_modules(self) -> None:
        if any(map(self._is_programs, self._programs_names)):
            for name in filter(self._has_programs_name, list(sys.modules)):
                if self._is_programs(name):
                    self._hidden[name] = sys.modules.pop(name)

    def _withdraw(self, names: Iterable[str]) -> None:
        for name in list(names):
            if sys.modules.get(name) is self.modules[name]:
                del sys.modules[name]


class SourceLoader(SourceFileLoader):
    def __init__(self, name: str, file: str, project: Project) -> None:
        super().__init__(name, file)
        self.project = project

    def get_data(self, path: str) -> bytes:
        return self.project.search.read(path) if path == self.path else super().get_data(path)

    def get_code(self, fullname: str) -> CodeType:
        """Always from the source, since the bytecode cache can miss an edit within a second."""
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        project, search = self.project, self.project.search
        project.register(self.name, module, self.path)
        linecache.checkcache(self.path)
        try:
            project.follow_sys_path()
            path = search.path
            if namesakes := search.namesakes_meant(self.path):
                vars(module)["__builtins__"] = vars(builtins) | {"__import__": _alias(namesakes)}
            super().exec_module(module)
            project.follow_sys_path()
            # A name that came to mean the user's module by an edit to `sys.path` did so too late.
            if search.path != path and (late := search.namesakes_meant(self.path) - namesakes):
                raise InputError(clash(min(late), search.namesake(min(late))))
        except BaseException:
            del project.modules[self.name]
            raise
        project.modules[self.name] = sys.modules.get(self.name, module)


class _Finder:
    """Goes before Python's own search of `sys.path`."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, _target: Any = None) -> ModuleSpec | None:
        if (project := Project.current) is None:
            return None
        if path is None and project.search.is_taken(name):
            # On any thread, since the policy may have put its own folder first.
            folders = [str(places.ROOT)] if name in places.OUR_NAMES else project.search.libraries
            return None if project.thread is None else PathFinder.find_spec(name, folders)
        loaders = (frame.f_globals.get("__loader__") for frame, _ in walk_stack(sys._getframe()))
        is_its_import = project.thread == threading.get_ident() or any(
            isinstance(loader, SourceLoader) and loader.project is project for loader in loaders
        )
        return project.find_spec(name, path) if is_its_import else None


def _alias(namesakes: set[str]) -> Any:
    """An `__import__` for one module, which gives it the user's modules of these names."""

    def import_own(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        meant = ALIAS + name if name in namesakes and not level else name
        return builtins.__import__(meant, globals, locals, fromlist, level)

    return import_own
