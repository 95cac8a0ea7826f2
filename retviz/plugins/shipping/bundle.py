"""A user's policy as it was when a sweep began: its code, and the files that its options name."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath, PureWindowsPath

from retviz.plugins.importing.sites import Site
from retviz.plugins.shipping.named_files import ABSENT, digest_at, digest_of, files_in

MOST_BYTES_SENT = 64_000_000
_DRIVE = "drive-"


@dataclass(frozen=True)
class Bundle:
    """Paths are absolute, and are texts, so that a worker on any system can unpickle it."""

    folder: str
    """The working folder."""
    path: tuple[str, ...]
    """Where its modules are looked for."""
    code: Mapping[str, bytes]
    """The modules that it imports, or could, by file."""
    searched: tuple[str, ...]
    """The folders of any other modules that it may import, by computed names."""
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
    """The named files and those other modules, for another machine."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The paths among its options that are written otherwise on this machine."""
    from_windows: bool = os.name == "nt"

    def packed(self) -> "Bundle":
        """With the named files and folders inside, as many as fit."""
        content: dict[str, bytes] = {}
        modules = [files_in(folder, suffix=".py") for folder in self.searched]
        for files in [*modules, *(files_in(place, self.ignored) for place in self.named)]:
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

    def unpacked(self, scratch: Path) -> tuple["Bundle", Callable[[str], str]]:
        """Write its files under `scratch`. Gives the bundle there, and the way back for a path."""
        senders_path = PureWindowsPath if self.from_windows else PurePosixPath

        def moved(place: str) -> str:
            """Each drive gets a folder, whose name spells the drive's in hexadecimal."""
            drive, *parts = senders_path(self.folder, place).parts
            return str(scratch.joinpath(_DRIVE + drive.encode().hex(), *parts))

        for file, content in {**self.content, **self.code}.items():
            Path(moved(file)).parent.mkdir(parents=True, exist_ok=True)
            Path(moved(file)).write_bytes(content)
        Path(moved(self.folder)).mkdir(parents=True, exist_ok=True)
        absolute = {text for text in self.texts if senders_path(text).is_absolute()}
        relative = {text for text in self.texts - absolute if os.path.exists(moved(text))}  # noqa: PTH110
        # The worker's own folder is kept if it can be, for the files that no option names.
        folder = moved(self.folder) if relative else str(Path.cwd())

        def found(place: str) -> str:
            path, was_sent = senders_path(place), os.path.exists(moved(place))  # noqa: PTH110
            if not was_sent and path.is_relative_to(self.folder):
                return str(Path(folder, *path.relative_to(self.folder).parts))
            return moved(place) if was_sent else place

        def origin(place: str) -> str:
            if (path := Path(place)).is_relative_to(scratch):
                drive, *parts = path.relative_to(scratch).parts
                return str(senders_path(bytes.fromhex(drive.removeprefix(_DRIVE)).decode(), *parts))
            if path.is_relative_to(folder):
                return str(senders_path(self.folder, *path.relative_to(folder).parts))
            return place

        site, named = self.site, {found(place): digest for place, digest in self.named.items()}
        renamed = {text: text.replace(str(senders_path("/")), "/") for text in relative}
        return replace(
            self,
            folder=folder,
            path=tuple(map(moved, self.path)),
            renamed=renamed | {text: found(text) for text in absolute},
            code={moved(file): source for file, source in self.code.items()},
            named={place: digest for place, digest in named.items() if digest_at(place) != ABSENT},
            site=site and site._replace(file=moved(site.file), root=moved(site.root)),
        ), origin
