import shutil
import sys
from functools import cache

import pygame
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from retviz.render.canvas import fonts, text
from retviz.render.canvas.pixels import PixelCanvas

WHITE = (255, 255, 255)


@pytest.fixture
def system_fonts(tmp_path, monkeypatch):
    """A system with a damaged font, and one whose only letter, 的, is a solid square."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 500), (500, 500), (500, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "square"])
    font.setupCharacterMap({ord("的"): "square"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (500, 0), "square": (500, 0)})
    font.setupHorizontalHeader(ascent=1500, descent=-200)
    font.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    font.setupPost()
    font.save(tmp_path / "squares")
    (tmp_path / "damaged").write_text("not a font")
    monkeypatch.setattr("pygame.font.get_fonts", lambda: ["damaged", "gone", "squares"])
    monkeypatch.setattr("pygame.font.match_font", lambda name, _bold: str(tmp_path / name))
    monkeypatch.setattr(fonts, "font_with", cache(fonts.font_with.__wrapped__))


def test_the_font_has_the_models_symbols_and_a_notice_names_what_no_font_has(system_fonts, caplog):
    symbols = "λ ρ × ← → − · " + "".join(map(chr, range(32, 127)))
    assert fonts.runs(symbols, bold=True) == [(fonts.bundled(True), symbols)]
    text.warn_of_missing_letters(f"{symbols} 的")
    assert not caplog.text
    text.warn_of_missing_letters("a 的 あ")
    assert "has あ," in caplog.text


def test_a_missing_letter_is_drawn_by_a_system_font_on_the_same_baseline(system_fonts):
    canvas = PixelCanvas((100, 100))
    canvas.clear((0, 0, 0))
    place = canvas.text("H的", (10, 50), 40, WHITE)
    ink, split = canvas.frame()[..., 0] > 127, 10 + text.width("H", 40)
    assert place.right == split + 20
    assert ink[:, split:].sum() == 20 * 20
    assert ink[:, :split].nonzero()[0].max() == ink[:, split:].nonzero()[0].max()


def test_the_font_is_found_under_a_path_with_square_brackets(tmp_path, monkeypatch):
    font, package = fonts.bundled(False), tmp_path / "[old] lib" / "font_source_sans_pro"
    (package / "files").mkdir(parents=True)
    shutil.copy(font.parents[1] / "__init__.py", package)
    shutil.copy(font, package / "files")
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.delitem(sys.modules, package.name, raising=False)
    monkeypatch.setattr(fonts, "bundled", fonts.bundled.__wrapped__)
    [run] = text.fitted("in brackets", 20, False, None).runs
    assert run.font.is_relative_to(package)


def test_a_line_shrinks_and_then_loses_its_middle_to_fit_its_room():
    title = "Radially Escaping Targets"
    whole = text.width(title, 32)
    shrunk, cut = (text.fitted(title, 32, False, share * whole) for share in (0.9, 0.4))
    assert (shrunk.runs[0].text, shrunk.width <= 0.9 * whole) == (title, True)
    assert cut.width <= 0.4 * whole
    assert cut.runs[0].text[:3] + cut.runs[0].text[-3:] == "Radets" and "…" in cut.runs[0].text


def test_text_is_drawn_after_the_program_has_closed_the_fonts():
    canvas = PixelCanvas((200, 40))
    canvas.text("before", (0, 20), 20, (255, 255, 255))
    pygame.font.quit()
    assert canvas.text("and after", (0, 20), 20, (255, 255, 255)).width > 40
