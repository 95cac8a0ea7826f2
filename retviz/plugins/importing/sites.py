"""From where a policy's file lies: its name as a module, and the folders it may import from."""

import sys
from pathlib import Path
from typing import NamedTuple

from retviz.plugins.importing import places
from retviz.plugins.importing.syntax import imports_in


class Site(NamedTuple):
    """Its paths are texts, since a `Path` cannot be unpickled on another kind of system."""

    file: str
    module: str
    """The name that Python would give the file, as in `package.policy`."""
    root: str
    """Where the first part of that name lies."""
    folders: tuple[str, ...]
    """Where its imports are looked for, in order."""


def site_of_module(module: str) -> Site | None:
    """None unless it is the user's source file, on the import path or in the working folder."""
    libraries, others = places.split_path([*sys.path, ""])
    if not all(module.split(".")) or places.is_taken(module, libraries):
        return None
    found = places.find_module(module, others)
    file = Path((found and found.origin) or "")
    if file.suffix != ".py" or not file.exists():
        return None
    root = str(file.parents[module.count(".") + (file.stem == "__init__")])
    return Site(str(file), module, root, (root,))


def site_of_file(file: Path, source: bytes) -> Site:
    statements = imports_in(source)
    depth = max((statement.level for statement in statements), default=0)
    packages: list[str] = []
    for folder in file.parents[:-1]:
        needed = len(packages) < depth or (folder / "__init__.py").is_file()
        if not needed or "." in folder.name:
            break
        packages.insert(0, folder.name)
    root = file.parents[len(packages)]
    own = [] if packages and file.stem == "__init__" else [file.stem.replace(".", "_")]

    # `from project.tools import …` in a file somewhere under project/, which has no __init__.py.
    wanted = {
        tuple(f"{statement.module}.{name}".split(".")[:2])
        for statement in statements
        for name in statement.names or ("",)
    }
    above = [
        folder.parent
        for folder in file.parents
        for package, member in wanted
        if folder.name == package and member
        if (folder / member).is_dir() or (folder / f"{member}.py").is_file()
    ]
    folders = tuple(dict.fromkeys(map(str, [file.parent, root, *above])))
    return Site(str(file), ".".join([*packages, *own]), str(root), folders)
