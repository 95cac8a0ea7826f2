"""The files and folders that a policy's options name, and digests of their content."""

import hashlib
import os
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

ABSENT = ""
MOST_FOLDER_FILES = 2000

_SETTLING_SECONDS = 3  # Within a file clock's coarsest tick, a second edit could leave no trace.
_digests: dict[str, tuple[tuple[int, ...], str]] = {}


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def places_named(texts: Iterable[str], homes: Iterable[Path]) -> list[Path]:
    """Where each text would lead, if it were a path from one of these folders."""
    paths = [os.path.expanduser(text) for text in sorted(texts) if _could_be_path(text)]  # noqa: PTH111
    return list(dict.fromkeys(Path(os.path.abspath(home / p)) for home in homes for p in paths))  # noqa: PTH100


def files_in(place: str, ignored: Collection[str] = (), suffix: str = "") -> list[str]:
    """A file itself, or the visible files under a folder. None of a folder that has too many."""
    if os.path.isfile(place):  # noqa: PTH113
        return [] if place in ignored else [place]
    files: list[str] = []
    for count, (folder, folders, names) in enumerate(os.walk(place)):
        folders[:] = sorted(filter(_is_visible, folders))
        names = [name for name in sorted(names) if _is_visible(name) and name.endswith(suffix)]
        files += (str(Path(folder, name)) for name in names)
        if len(files) + count > MOST_FOLDER_FILES:
            return []
    return [file for file in files if file not in ignored and Path(file).is_file()]


def digest_at(place: str, ignored: Collection[str] = ()) -> str:
    """Of a file, or of a folder's files and their names. `ABSENT` if there are none."""
    files = files_in(place, ignored)
    if files == [place]:
        return _file_digest(place)
    listing = [(Path(file).relative_to(place).as_posix(), _file_digest(file)) for file in files]
    return digest_of(ascii(listing).encode()) if files else ABSENT


def _file_digest(file: str) -> str:
    with suppress(OSError):
        status = Path(file).stat()
        stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
        if file in _digests and _digests[file][0] == stamp:
            return _digests[file][1]
        with Path(file).open("rb") as content:
            digest = hashlib.file_digest(content, "sha256").hexdigest()
        if abs(time.time() - max(status.st_mtime, status.st_ctime)) > _SETTLING_SECONDS:
            _digests[file] = stamp, digest
        return digest
    return ABSENT


def _could_be_path(text: str) -> bool:
    return 0 < len(text) < 1000 and text.isprintable() and text.strip("/\\ ") != ""


def _is_visible(name: str) -> bool:
    return not name.startswith(".") and name not in ("__pycache__", "site-packages")
