"""Which font draws each letter: Source Sans Pro, or failing that one of the system's.

Source Sans Pro has λ, ρ and digits of equal width.
"""

import importlib.util
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from retviz.render.canvas.install import pygame
from retviz.temporary import ignored_warnings

lock = threading.RLock()
"""A recording draws on its own thread, and FreeType is not safe across threads."""

# Plain faces of wide coverage on Linux, macOS and Windows, by the start of pygame's name for them.
_PREFERRED = (
    *("notosanscjk", "sourcehansans", "pingfang", "hiraginosans", "applesdgothic"),
    *("microsoftyahei", "yugothic", "malgungothic", "segoeui", "notosans", "dejavusans"),
    *("wenquanyi", "droidsans", "arialunicode"),
)
# Pictures cannot take the text's colour, and a last resort has only boxes.
_UNFIT = ("coloremoji", "lastresort")


@cache
def bundled(bold: bool, suffix: str = ".otf") -> Path:
    """The package finds its own files by a pattern, which fails if their path has brackets."""
    spec = importlib.util.find_spec("font_source_sans_pro")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'font_source_sans_pro'")
    weight = "Semibold" if bold else "Regular"
    return Path(spec.origin).parent / "files" / f"SourceSansPro-{weight}{suffix}"


def runs(text: str, bold: bool) -> list[tuple[Path, str]]:
    """The text in stretches of one font. A letter that none has stays in the bundled one."""
    own = bundled(bold)
    if text.isascii():
        return [(own, text)]
    found: list[tuple[Path, str]] = []
    for letter in text:
        font = font_with(letter, bold) or own
        # Spaces and accents stay with their words, which keeps right-to-left ones in order.
        if found and (letter == " " or unicodedata.category(letter).startswith("M")):
            font = found[-1][0] if _has(found[-1][0], letter) else font
        if found and found[-1][0] == font:
            found[-1] = font, found[-1][1] + letter
        else:
            found.append((font, letter))
    return found


@cache
def font_with(letter: str, bold: bool) -> Path | None:
    if _has(bundled(bold), letter):
        return bundled(bold)
    return next((font for font in _system_fonts(bold) if _has(font, letter)), None)


def _system_fonts(bold: bool) -> Iterator[Path]:
    def rank(name: str) -> tuple[int, str]:
        places = (k for k, start in enumerate(_PREFERRED) if name.startswith(start))
        return next(places, len(_PREFERRED)), name

    with lock, ignored_warnings():  # There may be no fontconfig.
        names = sorted(pygame.font.get_fonts(), key=rank)
    for name in names:
        if not any(word in name for word in _UNFIT) and (
            path := pygame.font.match_font(name, bold)
        ):
            yield Path(path)


@cache
def _has(font: Path, letter: str) -> bool:
    """Asked of FreeType, since SDL gives a missing letter the measurements of its box."""
    from pygame import freetype

    with lock:
        freetype.init()
        try:
            face = freetype.Font(font, 12)
            return face.scalable and face.get_metrics(letter) != [None]
        except (OSError, ValueError, pygame.error):  # Not every file on the list is a font.
            return False
