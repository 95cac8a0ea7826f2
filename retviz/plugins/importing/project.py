"""One load of a user's modules, which no other policy's imports can meet."""

import builtins
import importlib
import linecache
import sys
import threading
from collections.abc import Iterable, Mapping, Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from itertools import islice
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any, ClassVar

from retviz.plugins.importing import children, places
from retviz.plugins.importing.clashes import ALIAS
from retviz.plugins.importing.roots import ImportRoots
from retviz.plugins.importing.search import Search
from retviz.plugins.importing.syntax import Import


class Project:
    """Its modules keep their ordinary names, so that they can be pickled and imported again.

    They are in `sys.modules` during its turns. They stay between turns, for its own threads, until
    another project enters, unless the name is contested: the host program has a use for it.
    """

    resident: ClassVar["Project | None"] = None

    def __init__(self, folders: Sequence[Path], sources: Mapping[str, bytes] | None = None) -> None:
        self.search = Search(folders, sources or {})
        self.modules: dict[str, ModuleType] = {}
        self.files: dict[str, str] = {}
        """The file of each module that has run."""
        self.thread: int | None = None
        """The one on which it is having a turn."""
        self._sys_path = list(sys.path)
        self._module_count = 0
        self._contested: set[str] = set()
        self._displaced: dict[str, ModuleType] = {}
        importlib.invalidate_caches()
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)

    def open(self) -> None:
        """In its first turn: take over the import path, and the names that its folders offer."""
        sys.path[:] = self._sys_path = [*self.search.libraries, *self.search.path]
        for name, module in list(sys.modules.items()):
            if "." in name or name in sys.stdlib_module_names:
                continue
            if places.is_users_module(module) or places.place_of(module) is None:
                own = None if self.search.is_taken(name) else self.search.find(name)
                if own and places.place_of_spec(own) != places.place_of(module):
                    self._contested.add(name)
        self._displace()

    def run_file(self, file: Path, layout: ImportRoots) -> ModuleType:
        """Import the policy's own file, afresh even if the host program has imported it too."""
        name = ALIAS * self.search.is_taken(layout.module) + layout.module
        package, _, last = name.rpartition(".")
        if package:
            self.search.roots[name.partition(".")[0]] = layout.root
            importlib.import_module(package)
        if name in self.modules:
            return self.modules[name]
        if name in sys.modules or self.search.host_could_import(name):
            self._contested.add(name)
            self._displace()
        loader = SourceLoader(name, str(file), self)
        spec = spec_from_file_location(name, file, loader=loader)
        assert spec is not None
        sys.modules[name] = module = module_from_spec(spec)
        loader.exec_module(module)
        if package in self.modules:
            vars(self.modules[package]).setdefault(last, module)
        if file.name not in (f"{last}.py", "__init__.py"):
            children.send_by_value(name)
        return module

    def code(self, also: Iterable[Import] = ()) -> dict[str, bytes]:
        """By file, the modules that have run and all that they could import."""
        return self.search.closure(dict(self.files), also)

    def enter(self) -> None:
        if Project.resident is not self:
            if Project.resident is not None:
                Project.resident._withdraw(Project.resident.modules)
            Project.resident = self
        self._contested.update(filter(self._is_hosts, self.modules))
        self._displace()
        sys.modules.update(self.modules)
        self._module_count, self.thread = len(sys.modules), threading.get_ident()

    def leave(self) -> None:
        self.follow_sys_path()
        self.thread = None
        if (added := len(sys.modules) - self._module_count) > 0:
            self._adopt_strays(list(islice(reversed(sys.modules.copy().items()), added)))
        if self._contested:
            self._withdraw(filter(self._is_contested, self.modules))
            sys.modules.update(self._displaced)
            self._displaced = {}

    def follow_sys_path(self) -> None:
        if self.thread is not None and self._sys_path != sys.path:
            self._sys_path = list(sys.path)
            self.search.follow(self._sys_path)

    def find_spec(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        if path is None:
            self.follow_sys_path()
            spec = self.search.find(name)
            if spec and self.search.host_could_import(name):
                self._contested.add(name)
        elif name.partition(".")[0] in self.modules:
            spec = places.find_module(name.rpartition(".")[2], list(path))
        else:
            return None
        if spec is None:
            return None
        if isinstance(spec.loader, SourceFileLoader) and spec.origin:
            spec.name, spec.loader = name, SourceLoader(name, spec.origin, self)
            return spec
        if spec.loader is not None:  # Compiled or in an archive: its loader needs the whole name.
            spec = PathFinder.find_spec(name, self.search.path if path is None else path) or spec
        spec.name, spec.loader = name, _OtherLoader(spec.loader, self)
        return spec

    def adopt(self, name: str, module: ModuleType, file: str | None) -> None:
        self.modules[name] = module
        if file:
            self.files[name] = file
        if name.startswith(ALIAS):
            children.send_by_value(name)

    def _adopt_strays(self, newest: list[tuple[str, ModuleType]]) -> None:
        """Modules that the policy loaded from a path and entered in `sys.modules` by itself."""
        for name, module in newest:
            if name not in self.modules and "." not in name and places.is_users_module(module):
                file = places.place_of(module) if module else None
                if file and not hasattr(module, "__path__") and not self.search.is_taken(name):
                    self.adopt(name, module, file)

    def _is_contested(self, name: str) -> bool:
        return name in self._contested or name.partition(".")[0] in self._contested

    def _is_hosts(self, name: str) -> bool:
        return name in sys.modules and sys.modules[name] is not self.modules.get(name)

    def _displace(self) -> None:
        names = list(filter(self._is_hosts, self._contested))
        if any(hasattr(sys.modules[name], "__path__") for name in names):
            names = list(filter(self._is_hosts, filter(self._is_contested, list(sys.modules))))
        for name in names:
            self._displaced[name] = sys.modules.pop(name)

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
        project.adopt(self.name, module, self.path)
        linecache.checkcache(self.path)
        try:
            project.follow_sys_path()
            path = search.path
            if namesakes := search.namesakes_meant(self.path):
                vars(module)["__builtins__"] = vars(builtins) | {"__import__": _alias(namesakes)}
            super().exec_module(module)
            project.follow_sys_path()
            if search.path != path:
                search.refuse_namesakes(search.namesakes_meant(self.path) - namesakes)
        except BaseException:
            del project.modules[self.name]
            raise
        project.modules[self.name] = sys.modules.get(self.name, module)


class _OtherLoader(Loader):
    """For an extension, a module in an archive, or a folder with no __init__.py."""

    def __init__(self, loader: Any, project: Project) -> None:
        self._loader, self.project = loader, project

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._loader.create_module(spec) if self._loader else None

    def exec_module(self, module: ModuleType) -> None:
        file = getattr(self._loader, "archive", None) or getattr(module, "__file__", None)
        self.project.adopt(module.__name__, module, file)
        if self._loader:
            self._loader.exec_module(module)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)


class _Finder:
    """Goes before Python's own search of `sys.path`."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, _target: Any = None) -> ModuleSpec | None:
        project = Project.resident
        if project is None:
            return None
        if path is None and project.search.is_taken(name):
            # On any thread, since the policy may have put its own folder first.
            return None if project.thread is None else project.search.find_library(name)
        if project.thread == threading.get_ident() or _is_running(project, sys._getframe()):
            return project.find_spec(name, path)
        return None


def _is_running(project: Project, frame: FrameType | None) -> bool:
    while frame is not None:
        loader = frame.f_globals.get("__loader__")
        if isinstance(loader, SourceLoader) and loader.project is project:
            return True
        frame = frame.f_back
    return False


def _alias(namesakes: set[str]) -> Any:
    """An `__import__` for one module, which gives it the user's modules of these names."""

    def import_own(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        meant = ALIAS + name if name in namesakes and not level else name
        return builtins.__import__(meant, globals, locals, fromlist, level)

    return import_own
