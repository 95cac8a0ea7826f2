"""Finds the results in what a class handed in: files, folders, pasted text and replays."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from retviz.errors import InputError
from retviz.files.replay.archive import read_replay
from retviz.files.text import read_text
from retviz.limits import MAX_RESULT_FILE_BYTES, MAX_RESULTS
from retviz.page.attempt import MARK, Attempt, clean_name, find_attempts
from retviz.sim.history.trace import Trace

# A line break or a space, as it is spelt in saved mail, rich text, JSON and HTML.
_SPELT_BREAK = re.compile(r"[=\\]$|=20|\\[nr]|\\par\b|</?(?:w?br|p|div) ?/?>|&nbsp;|&gt;", re.M)


class Pasted(NamedTuple):
    text: str
    label: str = "the pasted text"


class Entry(NamedTuple):
    """What one person handed in, or the `problem` that keeps it from being read."""

    source: str
    name: str = ""
    play: Attempt | Trace | None = None
    problem: str = ""


def entries_in(sources: Iterable[Path | Pasted], skipped: Collection[Path] = ()) -> Iterator[Entry]:
    """A folder is searched to any depth, but for hidden files and those that are `skipped`."""
    found = (part for source in sources for part in _parts(source, skipped))
    if len(parts := list(islice(found, MAX_RESULTS + 1))) > MAX_RESULTS:
        raise _too_many("files")
    for count, entry in enumerate((e for part in parts for e in _entries(part)), 1):
        if count > MAX_RESULTS:
            raise _too_many("results")
        yield entry


def text_in(content: bytes) -> str:
    """A result is ASCII, so it outlasts any wrong guess at the rest. UTF-16 pads it with zeros."""
    return content.replace(b"\0", b"").decode(errors="ignore")


def _too_many(what: str) -> InputError:
    return InputError(f"There are more than {MAX_RESULTS:,} {what}, which is the limit.")


def _parts(source: Path | Pasted, skipped: Collection[Path]) -> Iterator[Path | Pasted | Entry]:
    if isinstance(source, Pasted) or not os.path.isdir(source):  # noqa: PTH112 (it never raises)
        yield source
        return
    errors: list[OSError] = []
    passed_over, is_empty = {os.path.realpath(path) for path in skipped}, True
    for folder, folders, names in os.walk(source, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        linked = [name for name in folders if Path(folder, name).is_symlink()]
        for name in sorted(names + linked):
            if not _is_hidden(name) and os.path.realpath(Path(folder, name)) not in passed_over:
                is_empty = False
                yield Path(folder, name)
    for error in errors:
        yield Entry(str(error.filename), problem=f"it cannot be read ({error.strerror})")
    if is_empty and not errors:
        yield Entry(str(source), problem="the folder is empty")


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name in ("__MACOSX", "Thumbs.db", "desktop.ini")


def _entries(part: Path | Pasted | Entry) -> Iterator[Entry]:
    if isinstance(part, Entry):
        yield part
    elif isinstance(part, Pasted):
        yield from _in_text(part.text, part.label)
    else:
        try:
            yield from _in_file(part)
        except InputError as error:
            yield Entry(str(part), problem=_as_problem(str(error), part))
        except OSError as error:
            yield Entry(str(part), problem=f"it cannot be read ({error.strerror})")


def _in_file(path: Path) -> Iterator[Entry]:
    if path.is_dir():
        raise InputError("it links to a folder: name that folder itself")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(4) == b"PK\x03\x04":
                yield from _in_replay(path)
                return
    try:
        text = read_text(path, MAX_RESULT_FILE_BYTES)
    except InputError:
        if not path.is_file() or path.stat().st_size > MAX_RESULT_FILE_BYTES:
            raise
        text = text_in(path.read_bytes())  # Not plain text, but a result may lie within.
    yield from _in_text(text, str(path))


def _in_replay(path: Path) -> Iterator[Entry]:
    people = [trace for trace in read_replay(path).traces if trace.person]
    if not people:
        raise InputError("it is a replay in which no person steered")
    for trace in people:
        yield Entry(str(path), clean_name(trace.policy) or "Anonymous", trace)


def _in_text(text: str, label: str) -> Iterator[Entry]:
    results = list(islice(find_attempts(_SPELT_BREAK.sub("", text)), MAX_RESULTS + 1))
    if not results:
        yield Entry(label, problem=f"it holds no result, which would begin with “{MARK}”")
    for found in results:
        source = f"{label}, line {found.line}" if len(results) > 1 else label
        yield Entry(source, found.name, found.attempt, found.problem)


def _as_problem(message: str, path: Path) -> str:
    """A reader's sentence, as words that can follow the file's name."""
    if "not a retviz replay" in message:
        return "it is a zip archive or a document: unpack it, or save it as plain text"
    return message.replace(str(path), "it").rstrip(".")
