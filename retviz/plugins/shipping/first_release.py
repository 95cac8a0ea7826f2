"""The code by which release 0.1.0 told one sweep from another. Its files must still resume."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from retviz.plugins.importing import places
from retviz.plugins.loading import PolicyChoice

_NOT_COUNTED = ("retviz", "policies", "__main__", "__mp_main__")


def counted_code(choice: PolicyChoice, everyone: Sequence[PolicyChoice]) -> list[bytes]:
    """The policy's file, and the modules beside it that any of the sweep's policies had loaded."""
    if choice.guest is None:
        return []
    module = sys.modules.get(choice.factory.__module__)
    file = choice.site.file if choice.site else places.place_of(module)
    if file is None:
        return []
    home = Path(file).resolve()
    beside = {home}
    if home.parent.name not in ("site-packages", "dist-packages"):
        beside |= {
            path
            for name, path in _loaded(everyone)
            if name.partition(".")[0] not in _NOT_COUNTED
            if path.parent == home.parent
            or path.is_relative_to(home.parent / name.partition(".")[0])
        }
    code = []
    for path in [home, *sorted(beside - {home})] if choice.path else sorted(beside):
        with suppress(OSError):
            code.append(path.read_bytes())
    return code


def _loaded(everyone: Sequence[PolicyChoice]) -> list[tuple[str, Path]]:
    loaded = []
    for choice in everyone:
        if choice.guest and choice.guest.project and choice.site:
            # It ran a named file by itself, without the packages round it.
            around = [folder / "__init__.py" for folder in choice.site.file.parents]
            files = ((name, Path(file)) for name, file in choice.guest.project.files.items())
            loaded += [
                ("_" if path == choice.site.file else name, path)
                for name, path in files
                if not (choice.path and path in around)
            ]
        elif choice.guest:
            modules = ((name, places.place_of(each)) for name, each in list(sys.modules.items()))
            loaded += [(name, Path(file)) for name, file in modules if file]
    return loaded
