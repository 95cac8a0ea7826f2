"""The user's files on which a sweep's rows rest, so that no change to one goes unnoticed."""

import json
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from retviz.errors import InputError
from retviz.files.output import replacing
from retviz.plugins.shipping.named_files import ABSENT, digest_at, digest_of
from retviz.study.sweep.grid import Sweep

_LONGEST_NAME = 50


class Ledger:
    """A sweep's identity covers what can be known before any run.

    What only running shows is kept here, and in a hidden file beside the results: the files that a
    policy loads by computed names, and the named ones that it writes itself. That file also lists
    the sweeps that this one extends, and serves them too, so it may be written before the rows are.
    """

    def __init__(self, sweep: Sweep, out: Path | None = None) -> None:
        self.sweep = sweep
        """The one to run. Its identity overlooks what its policies have written since it began."""
        self._known: dict[str, str] = {}
        for bundle in filter(None, (policy.bundle for policy in sweep.policies)):
            self._known |= {file: digest_of(source) for file, source in bundle.code.items()}
            self._known |= bundle.named
        self._late: dict[str, str] = {}
        self._written: dict[str, str] = {}
        self._path = None
        if out is not None:
            name = out.resolve().name
            short = name if len(name) <= _LONGEST_NAME else digest_of(os.fsencode(name))[:16]
            self._path = out.resolve().with_name(f".{short}.inputs")
            with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                self._load(self._path)

    def changed(self) -> str | None:
        """A file on which the stored rows rest, and which is now different."""
        now = ((place, digest, digest_at(place)) for place, digest in self._late.items())
        return next((place for place, then, digest in now if digest not in (then, ABSENT)), None)

    def start_afresh(self) -> None:
        self._late = {}
        self.save()

    def extended(self, sweep: Sweep) -> "Ledger":
        """That of a larger sweep, which takes over this one's rows. Nothing is written yet."""
        earlier = tuple(dict.fromkeys(self.sweep.identities()))
        later = Ledger(replace(sweep, pins=self.sweep.pins, earlier=earlier))
        later._path, later._late, later._written = self._path, self._late, self._written
        return later

    def note(self, seen: Collection[tuple[str, str]], written: Collection[str]) -> None:
        """Take in one run's files, and refuse the run if any differs from the other runs'."""
        before = len(self._late), len(self._written)
        for place in written:
            self._late.pop(place, None)
            self._written.setdefault(place, self._known.get(place, ABSENT))
        for place, digest in sorted(seen):
            if place in self._written:
                continue
            record = self._known if place in self._known else self._late
            if digest != record.setdefault(place, digest):
                raise InputError(
                    f"{shown(place)} changed during the sweep, which has stopped so as not to mix "
                    "runs from before and after: put it back to go on."
                )
        if before != (len(self._late), len(self._written)):
            self.save()

    def _load(self, path: Path) -> None:
        stored = json.loads(path.read_bytes())
        late, written = (
            {os.path.normpath(path.parent / name): digest for name, digest in stored[part].items()}
            for part in ("read", "written")
        )
        pinned = replace(self.sweep, pins=written, earlier=tuple(stored.get("extends", ())))
        if pinned.identity in (stored["sweep"], *pinned.earlier):
            self.sweep, self._late, self._written = pinned, late, written

    def save(self) -> None:
        if self._path is None:
            return
        if not (self._late or self._written or self.sweep.earlier):
            with suppress(OSError):
                self._path.unlink()
            return
        home = self._path.parent
        stored: dict[str, object] = {
            part: {_relative(place, home): digest for place, digest in sorted(digests.items())}
            for part, digests in (("read", self._late), ("written", self._written))
        }
        if self.sweep.earlier:
            stored["extends"] = self.sweep.earlier
        with replacing(self._path) as scratch:
            scratch.write_text(json.dumps({"sweep": self.sweep.identity, **stored}, indent=1))


def shown(place: str) -> str:
    inside = Path(place).is_relative_to(Path.cwd())
    return _relative(place, Path.cwd()) if inside else place


def _relative(place: str, home: Path) -> str:
    try:
        return Path(os.path.relpath(place, home)).as_posix()
    except ValueError:  # It is on another drive.
        return place
