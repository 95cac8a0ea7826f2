"""One player's try at a round, as the text that a page hands out. docs/formats.md has the format.

script/attempt.js writes the same text.
"""

import base64
import re
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from retviz.page.moves import GRID, Chase, Go, Move, Steer
from retviz.page.round import IDENTITY_BYTES

VERSION = 1
MARK = "retviz-result-"
LONGEST_NAME = 40
"""In code points."""

_GO, _CHASE, _KINDS = 9, 10, 11
"""Kinds 0 to 8 are the nine ways to steer."""
_GROUP = 40
_LONGEST_NUMBER = 7
_MOST_LETTERS = 1_000_000
# What chats and mail put inside a long word: spaces, quote marks, and invisible breaks.
_FILLER = re.compile(r"[\s>\u00ad\u200b-\u200f\u2060\ufeff]+")
_RESULT = re.compile(rf"{MARK}(\d{{1,9}})\(((?:(?!{MARK})[a-z0-9])*)(\))?", re.I | re.A)
_REORDERING = re.compile("[\u202a-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class Attempt:
    name: str
    round: str
    """The identity of the round that was played."""
    moves: tuple[Move, ...]
    stated: int = 0
    """The captures that the page counted. Only the engine's count is a score."""
    tries: int = 1
    """How often this browser had started the round, with this time included."""
    pauses: int = 0
    paused_seconds: float = 0.0
    played_seconds: float = 0.0
    """By the player's clock, less the pauses. At full pace it is the round's own length."""


class Found(NamedTuple):
    """A result in a text: either its `attempt`, or the `problem` with it."""

    line: int
    attempt: Attempt | None
    problem: str = ""
    name: str = ""
    """As far as it can be read."""


def clean_name(name: str) -> str:
    """One short line, without what would steer a terminal or reorder the text around it."""
    unfit = ("Cc", "Cs", "Zl", "Zp")
    letters = (" " if unicodedata.category(c) in unfit else c for c in _REORDERING.sub("", name))
    return " ".join("".join(letters).split())[:LONGEST_NAME].strip()


def encode(attempt: Attempt) -> str:
    name, previous = attempt.name.encode(), 0
    times = (round(1000 * attempt.paused_seconds), round(1000 * attempt.played_seconds))
    numbers = [attempt.stated, attempt.tries, attempt.pauses, *times, len(attempt.moves)]
    tail = bytearray(b"".join(map(_number_bytes, numbers)))
    for move in attempt.moves:
        if isinstance(move, Steer):
            kind, rest = 3 * (move.x + 1) + move.y + 1, b""
        elif isinstance(move, Go):
            kind, rest = _GO, bytes([move.x + GRID, move.y + GRID])
        else:
            kind, rest = _CHASE, _number_bytes(move.target)
        tail += _number_bytes((move.tick - previous) * _KINDS + kind) + rest
        previous = move.tick
    body = _number_bytes(len(name)) + name + bytes.fromhex(attempt.round) + tail
    letters = base64.b32encode(body + zlib.crc32(body).to_bytes(4, "big")).decode().rstrip("=")
    groups = (letters[k : k + _GROUP] for k in range(0, len(letters), _GROUP))
    return f"{MARK}{VERSION}({' '.join(groups)})"


def find_attempts(text: str) -> Iterator[Found]:
    """Every result in a text, such as a file or a whole chat, however its lines are broken."""
    lines = [_FILLER.sub("", line) for line in text.splitlines()]
    ends, line = [*accumulate(map(len, lines))], 0
    for match in _RESULT.finditer("".join(lines)):
        while ends[line] <= match.start():
            line += 1
        yield _decode(line + 1, int(match[1]), match[2].upper(), is_closed=bool(match[3]))


def _decode(line: int, version: int, letters: str, *, is_closed: bool) -> Found:
    if version > VERSION:
        return Found(line, None, f"it is a version {version} result: upgrade retviz")
    if len(letters) > _MOST_LETTERS:
        return Found(line, None, "it is longer than any round's result")
    content, name = _from_base32(letters), ""
    reader = _Reader(content[:-4])
    try:
        name = clean_name(reader.take(reader.number()).decode())
        if version == VERSION and zlib.crc32(content[:-4]).to_bytes(4, "big") == content[-4:]:
            return Found(line, _attempt(name or "Anonymous", reader), name=name)
    except ValueError:
        pass
    return Found(line, None, "it is damaged" if is_closed else "it is damaged or cut short", name)


def _attempt(name: str, reader: "_Reader") -> Attempt:
    identity = reader.take(IDENTITY_BYTES).hex()
    stated, tries, pauses, paused, played, count = (reader.number() for _ in range(6))
    moves: list[Move] = []
    tick = 0
    for _ in range(count):
        wait, kind = divmod(reader.number(), _KINDS)
        tick += wait
        if kind == _CHASE:
            moves.append(Chase(tick, reader.number()))
        elif kind == _GO:
            x, y = reader.take(2)
            moves.append(Go(tick, x - GRID, y - GRID))
        else:
            moves.append(Steer(tick, kind // 3 - 1, kind % 3 - 1))
    if not reader.is_spent:
        raise ValueError("It goes on after its last move.")
    return Attempt(
        name, identity, tuple(moves), stated, tries, pauses, paused / 1000, played / 1000
    )


def _from_base32(letters: str) -> bytes:
    """As many whole bytes as there are. A wrong letter spoils only its own place."""
    letters = re.sub("[0189]", "A", letters)
    return base64.b32decode(letters + "A" * (-len(letters) % 8))[: len(letters) * 5 // 8]


def _number_bytes(number: int) -> bytes:
    """Seven bits a byte, the lowest first. The top bit says that more follow."""
    if number < 128:
        return bytes([number])
    return bytes([number & 127 | 128]) + _number_bytes(number >> 7)


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content, self._at = content, 0

    @property
    def is_spent(self) -> bool:
        return self._at == len(self._content)

    def take(self, count: int) -> bytes:
        self._at += count
        if self._at > len(self._content):
            raise ValueError("It is cut short.")
        return self._content[self._at - count : self._at]

    def number(self) -> int:
        total = 0
        for place in range(_LONGEST_NUMBER):
            (byte,) = self.take(1)
            total |= (byte & 127) << 7 * place
            if byte < 128:
                return total
        raise ValueError("A number is too long.")
