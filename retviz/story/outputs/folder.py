"""A story as numbered clips and stills, for Keynote or Beamer."""

import re
from pathlib import Path

from retviz.errors import InputError, log
from retviz.files.output import claiming, prepare_output, replacing
from retviz.story.outputs.shooting import Shooting
from retviz.story.outputs.slides import Slide, slides_in

_NUMBERED = re.compile(r"\d{2,3}\.(mp4|png)")


def write_folder(folder: Path, shooting: Shooting, *, force: bool) -> None:
    if folder.is_file():
        raise InputError(f"{folder} is a file: give a folder, or a name with an ending.")
    slides, notes = slides_in(folder, shooting), folder / "speaker-notes.txt"
    files = [file for slide in slides for file in (slide.clip, slide.image)]
    with claiming(notes, force=force):  # It stands for the folder: a lock on each file is too many.
        for file in files:
            prepare_output(file, force=force)
        with replacing(notes) as scratch:
            scratch.write_text("\n\n".join(map(_entry, slides)) + "\n", "utf-8")
        try:
            for index, slide in enumerate(slides):
                shooting.write_clip(index, slide.clip)
                shooting.write_still(index, slide.image)
        finally:
            log.info("Wrote %s.", folder)
    names = {file.name for file in folder.iterdir() if _NUMBERED.fullmatch(file.name)}
    if others := sorted(names - {file.name for file in files}):
        log.warning("%s also holds %s, not from this story.", folder, ", ".join(others))


def _entry(slide: Slide) -> str:
    shot = slide.shot
    heading = f"{slide.stem.name}  {shot.label} ({slide.seconds:g} s{', loops' * shot.loop})"
    return "\n".join(filter(None, (heading, shot.notes)))
