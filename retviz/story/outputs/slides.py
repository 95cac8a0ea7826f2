"""A slide for each shot, and the making of one file from them however the work ends."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from retviz.errors import InputError
from retviz.files.output import replacing, signals_deferred, unused_name, write_errors
from retviz.story.outputs.shooting import Shooting
from retviz.story.shots import Shot


@dataclass(frozen=True)
class Slide:
    shot: Shot
    seconds: float
    stem: Path
    """Its files differ only in their endings."""

    @property
    def clip(self) -> Path:
        return self.stem.with_suffix(".mp4")

    @property
    def image(self) -> Path:
        return self.stem.with_suffix(".png")

    @property
    def page(self) -> Path:
        return self.stem.with_suffix(".pdf")


Converter = Callable[[Path, Sequence[Slide], tuple[int, int]], None]
"""Writes slides of some size in pixels as one file."""


def slides_in(folder: Path, shooting: Shooting) -> list[Slide]:
    """Named by number alone, so that a Beamer file still finds them when a title changes."""
    shots, fps = shooting.story.shots, shooting.format.fps
    digits = max(len(str(len(shots))), 2)
    return [
        Slide(shot, shot.frame_count(fps) / fps, folder / f"{shot.number:0{digits}}")
        for shot in shots
    ]


def write_slides(path: Path, shooting: Shooting, convert: Converter, *, moving: bool) -> None:
    """If the work is cut short, the file has the slides made so far, and the exception goes on."""
    with _drafting(path) as folder:
        slides = slides_in(folder, shooting)
        try:
            for index, slide in enumerate(slides):
                if moving:
                    shooting.write_clip(index, slide.clip, slide.image)
                else:
                    shooting.write_still(index, slide.page)
        except InputError:  # Such as a full disk, which must leave any old file as it was.
            raise
        except BaseException:
            _finish(path, slides, convert, shooting.format.size)
            raise
        _finish(path, slides, convert, shooting.format.size)


def _finish(path: Path, slides: list[Slide], convert: Converter, size: tuple[int, int]) -> None:
    with signals_deferred():  # An impatient Ctrl-C must not cost what has been made.
        if made := [slide for slide in slides if slide.clip.exists() or slide.page.exists()]:
            with replacing(path) as scratch:
                convert(scratch, made, size)


@contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    """A folder for the slides' files, which only a hard kill leaves behind."""
    folder = unused_name(path.resolve().with_suffix(f".{path.suffix[1:]}-slides"), "partial")
    with write_errors(path):
        folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
