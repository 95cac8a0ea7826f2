"""Finding the files that a story or a config file names, starting from its own folder."""

import os
from pathlib import Path

from retviz.plugins.loading import FILE_SPEC


def located(text: str, folder: Path) -> str:
    """As a text, since a closing slash may mean a folder."""
    return os.path.join(folder if folder.parts else "", os.path.expanduser(text))  # noqa: PTH111, PTH118


def policy_in(spec: str, folder: Path) -> str:
    """Its file, its module and any file that an option names are looked for in `folder`."""
    if not folder.parts:
        return spec
    file = FILE_SPEC.fullmatch(spec)
    end = file.end("path") if file else len(spec.partition(",")[0].partition(":")[0])
    source, (name, *options) = spec[:end], spec[end:].split(",")
    module = f"{source.replace('.', '/')}.py"
    if file or (name and os.path.isfile(folder / module)):  # noqa: PTH113
        source = located(source if file else module, folder)
    for place, option in enumerate(options):
        key, _, value = option.partition("=")
        if any(sign in value for sign in "./\\") and os.path.exists(folder / value.strip()):  # noqa: PTH110
            options[place] = f"{key}={located(value.strip(), folder)}"
    return ",".join([source + name, *options])
