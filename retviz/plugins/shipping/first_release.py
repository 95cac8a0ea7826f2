"""The code by which release 0.1.0 told one sweep from another. Its files must still resume."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from retviz.plugins.importing import places
from retviz.plugins.loading import FILE_SPEC, PolicyChoice

_NOT_COUNTED = ("retviz", "policies", "__main__", "__mp_main__")


def counted_code(choice: PolicyChoice, everyone: Sequence[PolicyChoice]) -> list[bytes]:
    """The policy's file, and the modules beside it that any of the sweep's policies had loaded."""
    if choice.isolation is None:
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
    for path in (
        [home, *sorted(beside - {home})] if FILE_SPEC.fullmatch(choice.name) else sorted(beside)
    ):
        with suppress(OSError):
            code.append(path.read_bytes())
    return code


def _loaded(everyone: Sequence[PolicyChoice]) -> Iterator[tuple[str, Path]]:
    for choice in everyone:
        if choice.isolation and choice.isolation.project and choice.site:
            # It ran a named file by itself, without the packages round it.
            main = Path(choice.site.file)
            around = [folder / "__init__.py" for folder in main.parents]
            for name, file in choice.isolation.project.files.items():
                if not (FILE_SPEC.fullmatch(choice.name) and Path(file) in around):
                    yield "_" if Path(file) == main else name, Path(file)
        elif choice.isolation:
            modules = ((name, places.place_of(each)) for name, each in list(sys.modules.items()))
            yield from ((name, Path(file)) for name, file in modules if file)
