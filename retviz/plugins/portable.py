"""Policies in a form that can be sent to another process or machine."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from retviz.errors import InputError
from retviz.plugins.loading import PolicyChoice, load_policy

_OWN_PACKAGES = ("retviz", "policies", "__main__", "__mp_main__")


@dataclass(frozen=True)
class PortablePolicy:
    spec: str
    source: bytes | None = None
    """The user's file as it was when the sweep began, so that an edit cannot split the sweep."""

    @classmethod
    def of(cls, spec: str) -> "PortablePolicy":
        if not spec.isprintable():
            raise InputError(f"A policy in a sweep must be printable text, not {spec!r}.")
        path = load_policy(spec).path
        return cls(spec, path.read_bytes() if path else None)

    def load(self) -> PolicyChoice:
        return _load_once(self)

    def code(self) -> list[bytes]:
        """The user's code: the policy's file, and the modules that it imports from beside it."""
        choice = self.load()
        module = choice.factory.__module__
        file = choice.path or getattr(sys.modules.get(module), "__file__", None)
        if file is None or (choice.path is None and _is_ours(module)):
            return []
        home = Path(file).resolve()
        code = [] if self.source is None else [self.source]
        for neighbour in sorted(_loaded_from(home.parent) | {home}):
            if self.source is None or neighbour != home:
                with suppress(OSError):  # A module inside a zip archive has no file to read.
                    code.append(neighbour.read_bytes())
        return code


@lru_cache(maxsize=64)
def _load_once(policy: PortablePolicy) -> PolicyChoice:
    return load_policy(policy.spec)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in _OWN_PACKAGES


def _loaded_from(folder: Path) -> set[Path]:
    """The files of the loaded modules that lie in `folder`, or in a package directly inside it."""
    files: set[Path] = set()
    if folder.name in ("site-packages", "dist-packages"):  # Its neighbours are every library.
        return files
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if hasattr(module, "__dict__") else None
        if isinstance(file, str) and not _is_ours(name):
            path = Path(file)
            if path.parent == folder or path.is_relative_to(folder / name.partition(".")[0]):
                files.add(path)
    return files
