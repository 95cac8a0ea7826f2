"""Type: Source Sans Pro, which has λ, ρ and digits of equal width."""

import logging
import threading
from functools import lru_cache

import font_source_sans_pro

from retviz.render.canvas import Colour
from retviz.render.install import pygame
from retviz.sim.shapes import printable

REGULAR: str = font_source_sans_pro.SourceSansPro
BOLD: str = font_source_sans_pro.SourceSansProSemibold
_NO_LETTER = "\U0010fffd"

# A recording draws on its own thread, and FreeType is not safe across threads.
_lock = threading.RLock()


@lru_cache(maxsize=64)
def _font(size: int, bold: bool) -> pygame.font.Font:
    pygame.font.init()
    return pygame.font.Font(BOLD if bold else REGULAR, max(size, 4))


@lru_cache(maxsize=512)
def lettering(text: str, size: int, colour: Colour, bold: bool, room: int | None) -> pygame.Surface:
    """One line of text. If wider than `room`, it shrinks a little and then loses its middle."""
    text = printable(text if len(text) <= 300 else f"{text[:200]}…{text[-99:]}")
    with _lock:
        if room is not None and width(text, size, bold) > room:
            size = max(int(size * room / width(text, size, bold)), int(0.75 * size))
            whole, kept = text, len(text)
            while kept > 0 and width(text, size, bold) > room:
                kept -= 1
                text = f"{whole[: kept - kept // 2]}…{whole[len(whole) - kept // 2 :]}"
        if not width(text, size, bold):  # Such as a lone combining mark, which SDL refuses.
            text = " "
        return _font(size, bold).render(text, True, colour)


def width(text: str, size: float, bold: bool = False) -> int:
    with _lock:
        return _font(round(size), bold).size(printable(text))[0]


def warn_of_missing_letters(title: str) -> None:
    with _lock:
        shape_of = _font(100, True).metrics
        missing = {c for c in title if c.isprintable() and shape_of(c) == shape_of(_NO_LETTER)}
    if missing:
        message = "The font lacks %s, so the title shows a box there."
        logging.getLogger("retviz").warning(message, " ".join(sorted(missing)))


def wrap(text: str, size: float, room: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and width(f"{lines[-1]} {word}", size) > room:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def write(
    surface: pygame.Surface,
    text: str,
    at: tuple[float, float],
    size: float,
    colour: Colour,
    *,
    align: str = "left",
    bold: bool = False,
    room: float | None = None,
    opacity: float = 1.0,
) -> pygame.Rect:
    """Draw a line whose vertical middle is at `at`, aligned "left", "centre" or "right" to it."""
    image = lettering(text, round(size), colour, bold, None if room is None else int(room))
    shift = {"left": 0.0, "centre": 0.5, "right": 1.0}[align] * image.get_width()
    place = image.get_rect(topleft=(round(at[0] - shift), round(at[1] - image.get_height() / 2)))
    if opacity < 1:
        image = image.copy()
        image.set_alpha(round(255 * max(opacity, 0)))
    surface.blit(image, place)
    return place
