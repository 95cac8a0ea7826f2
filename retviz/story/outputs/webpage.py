"""Slides as one web page, which needs no other file and no network."""

import base64
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import BinaryIO

from retviz.story.outputs.slides import Slide

_CHUNK_BYTES = 3 << 18  # A multiple of 3, so that the pieces of base64 join.
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; media-src data:;
  img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
<body style="--page: #{page}">
<nav>
  <button id="back" aria-label="Previous slide" title="← or Page Up">‹</button>
  <output id="count"></output>
  <button id="next" aria-label="Next slide" title="→, Page Down or Space">›</button>
  <button id="pause" title="P">Pause</button>
  <button id="notes" title="N">Notes</button>
  <button id="full" title="F">Full screen</button>
</nav>
<main>
"""


def write_page(path: Path, slides: Sequence[Slide], _size: tuple[int, int]) -> None:
    style, script = (
        Path(__file__).with_name(name).read_text("utf-8") for name in ("deck.css", "deck.js")
    )
    first = slides[0].shot
    colour = bytes(first.look.colours.page).hex()
    with path.open("wb") as page:
        page.write(_HEAD.format(title=escape(first.label), style=style, page=colour).encode())
        for slide in slides:
            _write_slide(page, slide, slide is slides[0])
        page.write(f'</main>\n<script type="module">\n{script}</script>\n</html>\n'.encode())


def _write_slide(page: BinaryIO, slide: Slide, is_first: bool) -> None:
    """The first one shows while the rest of the page loads."""
    shot = slide.shot
    page.write(
        f'<section class="{"current" * is_first}" '
        f'style="--page: #{bytes(shot.look.colours.page).hex()}">'
        f"<header><h1>{escape(shot.label)}</h1><p>{escape(shot.text)}</p></header>\n"
        f'<video muted playsinline preload="none"{" loop" * shot.loop}'.encode()
    )
    _embed(page, "poster", "image/png", slide.image)
    _embed(page, "src", "video/mp4", slide.clip)
    page.write(f"></video>\n<aside>{escape(shot.notes)}</aside></section>\n".encode())


def _embed(page: BinaryIO, attribute: str, kind: str, path: Path) -> None:
    page.write(f' {attribute}="data:{kind};base64,'.encode())
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            page.write(base64.b64encode(chunk))
    page.write(b'"')
