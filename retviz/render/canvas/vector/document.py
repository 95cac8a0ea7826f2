"""Marks, as a finished SVG or PDF file."""

import io
import re
import tempfile
import threading
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from retviz.render.canvas import fonts
from retviz.render.canvas.install import pygame
from retviz.render.canvas.theme import Colour
from retviz.render.canvas.vector.embedding import cut_down, font_face
from retviz.temporary import ignored_warnings, matplotlib_style

POINTS = 0.75
"""In a pixel, as in CSS, so that a browser shows an SVG at the size of the PNG."""

_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "retviz", "pdf.fonttype": 42}
# With no date, remaking a figure does not change it.
_METADATA = {
    ".svg": {"Creator": "retviz", "Date": None},
    ".pdf": {"Creator": "retviz", "CreationDate": None},
}
# Always kept, so that labels can be edited, and so that one cut of the font serves most pictures.
_USUAL = "".join(map(chr, range(32, 127))) + "λρ·×–−…"
# The font by both its names, and then common ones of nearly its width, or labels would collide.
_STAND_INS = ("Source Sans Pro", "Source Sans 3", "Calibri", "Carlito", "Arial")
_WEIGHTS = {400: "normal", 600: "semibold", 700: "bold"}
# A run of dots, each of which repeats one style.
_CROWD = re.compile(rb'<use [^>]*( style="[^"]*")/>(?:\s*<use [^>]*\1/>)+')
_settings_lock = threading.Lock()  # Matplotlib's settings belong to the whole process.


class Mark(NamedTuple):
    artist: Artist
    clip: Outline | None
    font: Path | None = None


@contextmanager
def own_settings() -> Iterator[None]:
    """Keep out the user's matplotlib style, which might ask for LaTeX or a tight box."""
    with _settings_lock, matplotlib_style(_SETTINGS):
        yield


def document(marks: Sequence[Mark], page: pygame.Rect, paper: Colour | None, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        rules = _embed_fonts(marks, Path(folder))
        inches = page.width * POINTS / 72, page.height * POINTS / 72
        figure = Figure(
            inches, facecolor=f"#{bytes(paper).hex()}" if paper else "none", frameon=bool(paper)
        )
        on_page = Affine2D().translate(-page.left, -page.bottom).scale(1 / page.w, -1 / page.h)
        transform = on_page + figure.transFigure
        for artist, clip, _ in marks:
            artist.set(transform=transform, zorder=1, snap=False)
            if clip is not None:
                artist.set_clip_path(clip, transform)
            figure.add_artist(artist)
        with ignored_warnings("Glyph .* missing"):  # We have said so already.
            figure.savefig(file := io.BytesIO(), format=suffix[1:], metadata=_METADATA[suffix])
    if suffix == ".pdf":
        return file.getvalue()
    # Matplotlib has escaped the users' text, so these can only be its own tags.
    svg = file.getvalue().replace(b"<text ", b'<text xml:space="preserve" ')
    svg = _CROWD.sub(_styled_once, svg)
    return svg.replace(b"</style>", f"{rules}</style>".encode(), 1)


def _styled_once(crowd: re.Match[bytes]) -> bytes:
    return b"<g%s>%s</g>" % (crowd[1], crowd[0].replace(crowd[1], b"").replace(b"  ", b""))


def _embed_fonts(marks: Sequence[Mark], folder: Path) -> str:
    """Give each text a font file in `folder`, and return the same fonts as CSS."""
    users: dict[Path, list[Text]] = defaultdict(list)
    for artist, _, source in marks:
        if source is not None and isinstance(artist, Text):
            users[source].append(artist)
    rules = []
    for source, texts in users.items():
        own = source in (fonts.bundled(False), fonts.bundled(True))
        letters = "".join(sorted(set(_USUAL * own).union(*(text.get_text() for text in texts))))
        font = cut_down(source.with_suffix(".ttf") if own else source, letters)
        # Named by its letters, so that two pictures in one web page do not share a font.
        family = f"retviz-{zlib.crc32(f'{source.name}{letters}'.encode()):08x}"
        font.save(file := folder / f"{family}.ttf")
        heaviness = font["OS/2"].usWeightClass if "OS/2" in font else 400
        weight = min(_WEIGHTS, key=lambda known: abs(known - heaviness))
        # Drawing programs ignore embedded fonts, and go by the names that follow.
        names = [family, *(_STAND_INS if own else [font["name"].getDebugName(1)]), "sans-serif"]
        for text in texts:
            size = text.get_fontsize()
            text.set_fontproperties(
                FontProperties(family=names, weight=_WEIGHTS[weight], size=size, fname=file)
            )
        rules.append(font_face(family, weight, font))
    return "".join(rules)
