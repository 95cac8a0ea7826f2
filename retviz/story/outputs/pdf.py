"""Slides as one PDF of vector pages."""

from collections.abc import Sequence
from pathlib import Path

from pypdf import PdfWriter

from retviz.story.outputs.slides import Slide


def write_pdf(path: Path, slides: Sequence[Slide], _size: tuple[int, int]) -> None:
    document = PdfWriter()
    for slide in slides:
        document.append(slide.page, outline_item=slide.shot.label)
    document.add_metadata({"/Title": slides[0].shot.label, "/Creator": "retviz"})
    document.compress_identical_objects()  # Most pages carry the same fonts.
    document.write(path)
