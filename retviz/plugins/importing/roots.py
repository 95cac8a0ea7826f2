"""From where a policy's file lies: its name as a module, and the folders it may import from."""

from pathlib import Path
from typing import NamedTuple

from retviz.plugins.importing.syntax import imports_in


class ImportRoots(NamedTuple):
    module: str
    """The name that Python would give the file, as in `package.policy`."""
    root: Path
    """Where the first part of that name lies."""
    folders: tuple[Path, ...]
    """Where its imports are looked for, in order."""


def layout_of(file: Path, source: bytes) -> ImportRoots:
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
    folders = tuple(dict.fromkeys([file.parent, root, *above]))
    return ImportRoots(".".join([*packages, *own]), root, folders)
