"""A user's policy as it was when a sweep began: its code, and the files that its options name."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from retviz.plugins.loading import Site
from retviz.plugins.shipping.named_files import ABSENT, digest_at, digest_of, files_in

MOST_BYTES_SENT = 64_000_000


@dataclass(frozen=True)
class Parcel:
    """Paths are absolute. Plain data, so that any worker can unpickle it."""

    folder: str
    """The working folder."""
    path: tuple[str, ...]
    """Where its modules are looked for."""
    added: tuple[str, ...]
    """The folders that it adds to those by itself."""
    code: Mapping[str, bytes]
    """The modules that it imports, or could, by file."""
    spare: Mapping[str, bytes]
    """Their neighbours, if it imports by computed names."""
    texts: frozenset[str]
    """Its options' values."""
    named: Mapping[str, str]
    """The digest of each file or folder that those name."""
    ignored: frozenset[str]
    """The sweep's own outputs, and the script that runs it."""
    site: Site | None = None
    pickled: bytes | None = None
    """The policy itself, if it came as an object."""
    by_value: frozenset[str] = frozenset()
    """The modules that the pickle holds in full."""
    content: Mapping[str, bytes] = field(default_factory=dict)
    """The named files themselves, for another machine."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Where the absolute paths among its options lead on this machine."""

    def packed(self) -> "Parcel":
        """With the named files and folders inside, as many as fit."""
        content: dict[str, bytes] = {}
        for place in self.named:
            files = files_in(place, self.ignored)
            with suppress(OSError):
                size = sum(Path(file).stat().st_size for file in files)
                if size + sum(map(len, content.values())) <= MOST_BYTES_SENT:
                    content |= {file: Path(file).read_bytes() for file in files}
        return replace(self, content=content)

    def is_at_home(self) -> bool:
        """Whether this machine has the same files in the same places."""
        expected = {file: digest_of(source) for file, source in self.code.items()} | {**self.named}
        return Path(self.folder).is_dir() and all(
            digest_at(place, self.ignored) == digest for place, digest in expected.items()
        )

    def unpacked(self, scratch: Path) -> tuple["Parcel", Callable[[str], str]]:
        """Write its files under `scratch`. Gives the parcel there, and the way back for a path."""

        def moved(place: str | Path) -> str:
            return str(scratch.joinpath(*Path(place).parts[1:]))

        sent = {**self.spare, **self.code, **self.content}
        for file, content in sent.items():
            Path(moved(file)).parent.mkdir(parents=True, exist_ok=True)
            Path(moved(file)).write_bytes(content)
        # The worker's own folder is kept if it can be, for the files that no option names.
        relative = [Path(self.folder, text) for text in self.texts if not Path(text).is_absolute()]
        needs_folder = any(os.path.exists(moved(place)) for place in relative)  # noqa: PTH110
        folder = moved(self.folder) if needs_folder else str(Path.cwd())
        Path(folder).mkdir(parents=True, exist_ok=True)

        def found(place: str) -> str:
            if Path(moved(place)).exists():
                return moved(place)
            return _rebased(place, self.folder, folder)

        def origin(place: str) -> str:
            if Path(place).is_relative_to(scratch):
                return _rebased(place, scratch, Path(self.folder).anchor)
            return _rebased(place, folder, self.folder)

        site = self.site
        if site:
            layout = site.layout._replace(root=Path(moved(site.layout.root)))
            site = Site(Path(moved(site.file)), layout)
        named = {found(place): digest for place, digest in self.named.items()}
        there = replace(
            self,
            folder=folder,
            path=tuple(map(moved, self.path + self.added)),
            renamed={text: found(text) for text in self.texts if Path(text).is_absolute()},
            code={moved(file): source for file, source in self.code.items()},
            spare={moved(file): source for file, source in self.spare.items()},
            named={place: digest for place, digest in named.items() if digest_at(place) != ABSENT},
            site=site,
        )
        return there, origin


def _rebased(place: str, old: str | Path, new: str | Path) -> str:
    inside = Path(place).is_relative_to(old)
    return str(Path(new, Path(place).relative_to(old))) if inside else place
