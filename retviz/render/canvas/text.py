"""Measuring, fitting and drawing a line of text."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from retviz.errors import log
from retviz.render.canvas import fonts
from retviz.render.canvas.install import pygame
from retviz.render.canvas.theme import Colour
from retviz.sim.policy.shapes import printable

ALIGNMENTS = {"left": 0.0, "centre": 0.5, "right": 1.0}
"""The share of a line that lies to the left of its anchor."""

_SHAPED = range(0x590, 0x1E00)
"""From Hebrew and Arabic to the scripts of South and South-East Asia."""
_UNSPACED = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_WORDS = re.compile(f" ?(?:[{_UNSPACED}][、。，！？）」]*|[^ {_UNSPACED}]+)")


class Run(NamedTuple):
    font: Path
    text: str
    left: int


class Line(NamedTuple):
    """A line as it is set, the same on every canvas."""

    runs: tuple[Run, ...]
    size: int
    width: int
    height: int
    baseline: int

    def place(self, at: tuple[float, float], align: str) -> pygame.Rect:
        left, top = at[0] - ALIGNMENTS[align] * self.width, at[1] - self.height / 2
        return pygame.Rect(round(left), round(top), self.width, self.height)

    def draw(self, surface: pygame.Surface, place: pygame.Rect, colour: Colour) -> None:
        for run in self.runs:
            image, ascent = _lettering(run.font, run.text, self.size, colour)
            surface.blit(image, (place.left + run.left, place.top + self.baseline - ascent))


def fitted(text: str, size: float, bold: bool, room: float | None) -> Line:
    """If wider than `room`, a line shrinks a little and then loses its middle."""
    return _fitted(text, round(size), bold, None if room is None else int(room))


def width(text: str, size: float, bold: bool = False) -> int:
    return _set(printable(text), round(size), bold).width


def wrap(text: str, size: float, room: float, bold: bool = False) -> list[str]:
    """Break at line ends, between words, and round the letters of scripts that have no spaces."""
    lines = []
    for part in text.splitlines() or [""]:
        lines.append("")
        for word in _WORDS.findall(" ".join(part.split())):
            if lines[-1] and width(lines[-1] + word, size, bold) > room:
                lines.append("")
            lines[-1] = (lines[-1] + word).lstrip()
    return lines


def warn_of_missing_letters(words: str) -> None:
    if missing := {c for c in printable(words[:2000]) if not fonts.font_with(c, True)}:
        message = "No installed font has %s, so the picture shows a box there."
        log.warning(message, " ".join(sorted(missing)))


@lru_cache(maxsize=512)
def _fitted(text: str, size: int, bold: bool, room: int | None) -> Line:
    whole = printable(_shortened(text))
    line, kept = _set(whole, size, bold), len(whole)
    if room is not None and line.width > max(room, 0):
        size = max(int(size * room / line.width), int(0.75 * size))
        line = _set(whole, size, bold)
        while kept > 0 and line.width > room:
            kept -= 1
            line = _set(
                f"{whole[: kept - kept // 2]}…{whole[len(whole) - kept // 2 :]}", size, bold
            )
    return line


def _shortened(text: str) -> str:
    return text if len(text) <= 300 else f"{text[:200]}…{text[-99:]}"


@lru_cache(maxsize=512)
def _set(text: str, size: int, bold: bool) -> Line:
    runs, left, size = [], 0, max(size, 4)
    with fonts.lock:
        own = _face(fonts.bundled(bold), size, "")
        for font, whole in fonts.runs(text, bold):
            # Set from right to left, a last space would come first.
            part = whole.rstrip() if (script := _script_of(whole)) else whole
            # A lone combining mark has no width, and SDL refuses to draw it.
            if advance := _face(font, size, script).size(part)[0]:
                runs.append(Run(font, part, left))
                left += advance + own.size(whole[len(part) :])[0]
        return Line(tuple(runs), size, left, own.size(" ")[1], own.get_ascent())


@lru_cache(maxsize=512)
def _lettering(font: Path, text: str, size: int, colour: Colour) -> tuple[pygame.Surface, int]:
    with fonts.lock:
        face = _face(font, size, _script_of(text))
        return face.render(text, True, colour), face.get_ascent()


def _face(font: Path, size: int, script: str) -> pygame.font.Font:
    try:
        _opened(font, size, script).get_height()
    except pygame.error:  # The program has called pygame.quit(), which ends every font.
        _opened.cache_clear()
    return _opened(font, size, script)


@lru_cache(maxsize=64)
def _opened(font: Path, size: int, script: str) -> pygame.font.Font:
    pygame.font.init()
    face = pygame.font.Font(font, size)
    if script:
        from fontTools.unicodedata import script_horizontal_direction

        face.set_script(script)
        if script_horizontal_direction(script, "LTR") == "RTL":
            face.set_direction(pygame.DIRECTION_RTL)
    return face


def _script_of(text: str) -> str:
    """Its four-letter code, without which letters would not be joined. Empty if none is needed."""
    if not any(ord(letter) in _SHAPED for letter in text):
        return ""
    from fontTools.unicodedata import script

    return script(next(letter for letter in text if ord(letter) in _SHAPED))
