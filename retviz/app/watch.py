"""Opens the window, for a command or for a caller that lives on afterwards, such as a notebook."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from retviz.app.appearance import Appearance
from retviz.app.display import Display, has_display, window_size
from retviz.app.playhead import checked_playback
from retviz.app.session import Session
from retviz.app.shell import Shell
from retviz.app.window import Window
from retviz.errors import InputError
from retviz.files.output import claiming
from retviz.render.canvas.text import warn_of_missing_letters
from retviz.render.look import Look, LookKeywords, checked_switch
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race


def window_look(**keywords: Unpack[LookKeywords]) -> Look:
    checked_playback(keywords.get("playback", 1))  # First, since a clip's range is wider.
    look = Look.of(**keywords)
    look.check_opaque()
    return look


def watch(
    start: Callable[[float], Session],
    look: Look,
    *,
    instead: str,
    size: str | tuple[int, int] | None = None,
    present: bool = False,
    paused: bool = False,
    recordings: Path = Path("recordings"),
    save: Path | None = None,
    force: bool = False,
    kind: Callable[..., Shell] = Window,
    on_close: Callable[[Session], None] = lambda _session: None,
) -> None:
    """Show the session that `start(playback)` makes. `instead` says what to use with no display.

    Returns when the window is closed. An interrupt closes it and raises KeyboardInterrupt.
    """
    pixels, paused = window_size(size), checked_switch("paused", paused)
    if not has_display():
        raise InputError(f"There is no display to open a window on: use {instead} for a video.")
    warn_of_missing_letters(look.words)
    # Absolute before any policy runs, since one may change the working folder.
    folder, save = recordings.absolute(), save and save.absolute()
    with nullcontext() if save is None else claiming(save, force=force):
        session = start(look.playback)
        session.playhead.paused = paused
        try:
            kind(
                Display(pixels, large=present), session, Appearance(look, present), folder, save
            ).run()
        finally:
            on_close(session)


def watch_traces(traces: Sequence[Trace], look: Look, **window: Any) -> None:
    look.check_names(len(traces))
    watch(partial(Session, partial(Race, traces)), look, instead="`record`", **window)
