import signal
from pathlib import Path
from typing import Annotated

import typer

from retviz.cli.flags import Force, flag, warn_unused
from retviz.cli.report import progress_bar
from retviz.errors import InputError
from retviz.files.output import stop_signals


def talk(
    story: Annotated[
        Path | None,
        typer.Argument(metavar="[STORY]", help="A TOML file. Default the paper's talk."),
    ] = None,
    *,
    out: Annotated[
        str | None, flag("FILE", "Write an .mp4, .gif, .pptx, .html, .pdf, or a folder of clips.")
    ] = None,
    new: Annotated[Path | None, flag("FILE", "Copy out the paper's talk, to edit.")] = None,
    size: Annotated[str | None, flag("WxH", "Or 720p, 1080p, 4K or square.")] = None,
    fps: Annotated[float | None, flag("NUMBER", "Frames a second.")] = None,
    theme: Annotated[str | None, flag("NAME", "dark or light.")] = None,
    force: Force = False,
) -> None:
    """Present a talk from one file, or make it into a film or slides.

    --size, --fps and --theme replace the values at the top of the story.
    """
    if new is not None and (story is not None or out is not None):
        raise InputError("--new only copies out the paper's talk: give it no story and no --out.")

    from retviz.story import talk as talks

    if new is not None:
        warn_unused("--new copies the talk as it is", size=size, fps=fps, theme=theme)
        talks.copy_papers_talk(new.expanduser(), force=force)
    elif out is None:
        talks.talk(story, size=size, fps=fps, theme=theme, force=force)
    else:
        for number in stop_signals():
            signal.signal(number, signal.default_int_handler)
        with progress_bar(Path(out).name) as show:
            talks.talk(story, out, size=size, fps=fps, theme=theme, force=force, progress=show)
