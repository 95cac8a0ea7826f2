"""Watches, in a worker, which of the user's files a policy's run rests on."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

from retviz.plugins.importing import places
from retviz.plugins.importing.project import Project
from retviz.plugins.shipping.bundle import Bundle
from retviz.plugins.shipping.named_files import digest_at, digest_of, places_named

_WRITING = os.O_WRONLY | os.O_CREAT  # Not O_RDWR, with which inputs are often opened.
_CHANGED_ARGUMENT = {"os.rename": 1, "os.remove": 0}
_FRESH_CHILDREN = {
    f"multiprocessing.popen_{way}" for way in ("spawn_posix", "spawn_win32", "forkserver")
}


class Usage:
    """Reading the code cannot tell what a computed name will load, so Python is asked to say."""

    _current: ClassVar["Usage | None"] = None

    def __init__(self, bundle: Bundle, origin: Callable[[str], str] = str) -> None:
        """`origin` gives the sweep's own name for a path here."""
        self._bundle, self._origin = bundle, origin
        self._stems = tuple(map(str, places_named(bundle.texts, [Path(bundle.folder)])))
        self._seen: set[tuple[str, str]] = set()
        self._written: set[str] = set()

    @contextmanager
    def watching(self) -> Iterator[None]:
        self._seen = set()
        with chdir(self._bundle.folder):
            Usage._current = self
            try:
                yield
            finally:
                Usage._current = None

    def report(self) -> tuple[set[tuple[str, str]], set[str]]:
        """The paths that the last run rested on, with digests, and those that the policy writes."""
        bundle = self._bundle
        watched = list(bundle.named)
        if not _FRESH_CHILDREN.isdisjoint(sys.modules):  # Those import from the disk.
            watched += bundle.code
        elif bundle.site is None and bundle.pickled is None:  # So does an installed plug-in.
            watched += filter(places.is_users, bundle.code)
        seen = self._seen | {
            (place, digest_at(place, bundle.ignored))
            for place in watched
            if place not in self._written
        }
        origin = self._origin
        return {(origin(place), digest) for place, digest in seen}, set(map(origin, self._written))

    def _note(self, file: Any, *, writing: bool) -> None:
        if not isinstance(file, str | bytes | os.PathLike) or os.fsdecode(file).startswith("<"):
            return
        place, bundle = os.path.abspath(os.fsdecode(file)), self._bundle  # noqa: PTH100
        if place in bundle.code or "__pycache__" in place or not places.is_users(place):
            return
        is_code = place.endswith(".py")
        holders = [named for named in bundle.named if Path(place).is_relative_to(named)]
        if not (is_code or holders or self._is_hinted(place)):
            return
        if writing:
            self._written.update([place, *holders])
        elif is_code and Project.current and place in Project.current.search.sources:
            self._seen.add((place, digest_of(Project.current.search.sources[place])))
        elif Path(place).is_file() and place not in bundle.ignored:
            self._seen.add((place, digest_at(place)))

    def _is_hinted(self, place: str) -> bool:
        """Whether an option gives part of the path, as `model=best` does of `runs/best.npz`."""
        parts = {*Path(place).parts[1:], Path(place).name.partition(".")[0]}
        return place.startswith(self._stems) or not parts.isdisjoint(self._bundle.texts)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if (usage := Usage._current) is None:
        return
    if event == "open":
        file, writing = arguments[0], bool(arguments[2] & _WRITING)
    elif event == "exec":
        file, writing = getattr(arguments[0], "co_filename", None), False
    elif event in _CHANGED_ARGUMENT:
        file, writing = arguments[_CHANGED_ARGUMENT[event]], True
    else:
        return
    Usage._current = None  # Taking a digest opens the file too.
    try:
        with suppress(OSError, ValueError):
            usage._note(file, writing=writing)
    finally:
        Usage._current = usage


sys.addaudithook(_audit)  # Only a worker imports this module.
