"""Giving a talk, or making it into a film or slides."""

import math
import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from retviz.api.filming import checked_progress
from retviz.errors import InputError, PolicyError, log
from retviz.files.output import claiming, replacing
from retviz.files.video import video_format
from retviz.render.look import checked_switch
from retviz.story.outputs.film import write_film
from retviz.story.outputs.folder import write_folder
from retviz.story.outputs.shooting import Shooting
from retviz.story.outputs.slides import Converter, write_slides
from retviz.story.reading import PAPERS_TALK, read_story

_FRAMES_AS = {".mp4": ".mp4", ".gif": ".gif", ".pptx": ".mp4", ".html": ".mp4", ".pdf": ".pdf"}
"""Each kind of file, and the kind that its shots are drawn as."""
_DECK_BITS_A_PIXEL, _LEAST_DECK_BITRATE = 3, 2_000_000


def talk(
    story: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    size: str | tuple[int, int] | None = None,
    fps: float | None = None,
    theme: str | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Path | None:
    """Present a story file, by default the paper's talk, or write it to `out` and return the path.

    `out` is a folder, or ends in .mp4, .gif, .pptx, .html or .pdf. `size`, `fps` and `theme`
    replace those at the top of the story, and `progress` is called with the share done.
    Interrupted work leaves a usable file. If a policy fails, its panel says so, and `PolicyError`
    is raised once the file is complete.
    """
    for name, given in (("story", story), ("output", out)):
        if given == "" or not isinstance(given, str | os.PathLike | None):
            raise InputError(f"The {name} must be a path, not {given!r:.60}.")
    report, force = checked_progress(progress), checked_switch("force", force)
    if out is None:
        from retviz.app.presenter.window import present  # Against the order of layers.

        _warn_unused("Nothing is written", size=size, fps=fps, force=force, progress=progress)
        present(read_story(story, theme=theme))
        return None

    path, kind = Path(out).expanduser(), _kind(out)
    told = read_story(story, size=size, fps=fps, theme=theme)
    if kind == ".pdf":
        _warn_unused("A PDF holds stills", fps=fps)
    format = video_format(Path(f"shot{_FRAMES_AS.get(kind, '.mp4')}"), told.size, told.fps)
    if kind in (".pptx", ".html"):  # A crowd would otherwise make the file too large to open.
        bitrate = max(_DECK_BITS_A_PIXEL * math.prod(format.size), _LEAST_DECK_BITRATE)
        format = replace(format, max_bitrate=bitrate)
    shooting = Shooting(told, format, report)
    with closing(shooting.performance):
        if kind:
            path = _write_file(path, kind, shooting, force)
        else:
            write_folder(path, shooting, force=force)
    report(1.0)
    if failures := shooting.performance.failures:
        raise PolicyError(" ".join(failures))
    return path


def copy_papers_talk(path: Path, *, force: bool) -> None:
    with claiming(path, force=force) as claim, replacing(path) as scratch:
        scratch.write_bytes(PAPERS_TALK.read_bytes())
    log.info("Wrote %s.", claim.written)


def _kind(out: str | os.PathLike[str]) -> str:
    """The ending of a file's name, or nothing for a folder."""
    path = Path(out).expanduser()
    suffix = path.suffix.lower()
    if os.fspath(out).endswith(("/", os.sep)) or (suffix not in _FRAMES_AS and path.is_dir()):
        return ""
    if suffix and suffix not in _FRAMES_AS:
        raise InputError(
            f"Cannot write a talk to {path}: the name must end in {', '.join(_FRAMES_AS)}, or in / "
            "for a folder."
        )
    return suffix


def _write_file(path: Path, kind: str, shooting: Shooting, force: bool) -> Path:
    with claiming(path, force=force) as claim:
        try:
            if kind in (".mp4", ".gif"):
                write_film(path, shooting)
            else:
                write_slides(path, shooting, _converter(kind), moving=kind != ".pdf")
        finally:  # Interrupted work leaves a file too.
            if claim.written:
                log.info("Wrote %s.", claim.written)
    return claim.written or path


def _converter(kind: str) -> Converter:
    """Imported here, since the libraries of the others are slow to load."""
    if kind == ".pptx":
        from retviz.story.outputs.powerpoint import write_deck

        return write_deck
    if kind == ".pdf":
        from retviz.story.outputs.pdf import write_pdf

        return write_pdf
    from retviz.story.outputs.webpage import write_page

    return write_page


def _warn_unused(reason: str, **values: object) -> None:
    for name, value in values.items():
        if value is not None and value is not False:
            log.warning("%s, so %s has no effect.", reason, name)
