"""Fonts cut down to the letters that a picture uses, in the forms that SVG and PDF can hold."""

import base64
import io
import logging
from functools import lru_cache
from pathlib import Path
from typing import Any

from fontTools import subset
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

_log = logging.getLogger("fontTools.subset")
_log.setLevel(_log.level or logging.ERROR)  # It names each table that it drops.


def cut_down(path: Path, letters: str) -> TTFont:
    """Always with TrueType outlines, which are the only kind that matplotlib embeds soundly."""
    return TTFont(io.BytesIO(_cut_down(path, letters)), recalcTimestamp=False)


@lru_cache(maxsize=8)
def _cut_down(path: Path, letters: str) -> bytes:
    with TTFont(path, lazy=True, fontNumber=0, recalcTimestamp=False) as font:
        cutter = subset.Subsetter(subset.Options(notdef_outline=True, hinting=False))
        cutter.populate(text=letters)
        cutter.subset(font)
        if "glyf" not in font:
            _make_quadratic(font)
        return _bytes(font)


def font_face(family: str, weight: int, font: TTFont) -> str:
    """The CSS rule that carries a font inside an SVG."""
    font.flavor = "woff"
    source = f"url(data:font/woff;base64,{base64.b64encode(_bytes(font)).decode()})"
    return f"@font-face{{font-family:'{family}';font-weight:{weight};src:{source}}}"


def _make_quadratic(font: TTFont) -> None:
    outlines: dict[str, Any] = {}
    for name, glyph in font.getGlyphSet().items():
        pen = TTGlyphPen(None)
        glyph.draw(Cu2QuPen(pen, max_err=font["head"].unitsPerEm / 1000, reverse_direction=True))
        outlines[name] = pen.glyph()
    for table in ("CFF ", "CFF2", "VORG"):
        if table in font:
            del font[table]
    font.sfntVersion = "\0\1\0\0"
    builder = FontBuilder(font=font)
    builder.isTTF = True
    builder.setupGlyf(outlines)
    builder.setupMaxp()
    builder.setupPost()


def _bytes(font: TTFont) -> bytes:
    font.save(file := io.BytesIO())
    return file.getvalue()
