"""Shows finished traces to a caller that lives on afterwards, such as a notebook."""

import math
import os
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from retviz.app.appearance import Appearance
from retviz.app.display import Display, has_display, window_size
from retviz.app.playhead import checked_playback
from retviz.app.session import Session
from retviz.app.window import Window
from retviz.errors import InputError
from retviz.render.camera import Camera
from retviz.render.style import Style
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race


def watch_traces(
    traces: Sequence[Trace],
    *,
    theme: str = "dark",
    title: str | None = None,
    hide: Iterable[str] = (),
    show: Iterable[str] = (),
    playback: float = 1.0,
    zoom: float | None = None,
    follow: bool = False,
    size: str | tuple[int, int] | None = None,
    paused: bool = False,
    recordings: str | os.PathLike[str] = "recordings",
) -> None:
    """Returns when the window is closed. An interrupt closes it and raises KeyboardInterrupt."""
    playback, pixels = checked_playback(playback), window_size(size)
    style = Style.of(theme, title, hide, show, playback)
    appearance = Appearance(style, camera=Camera.of(zoom, follow))
    if not has_display():
        raise InputError("There is no display to open a window on: use `record` for a video.")
    session = Session(partial(Race, traces), playback)
    session.playhead.paused = paused
    session.history_bytes = math.inf  # The traces are the caller's, and must stay whole.
    Window(Display(pixels), session, appearance, Path(recordings).absolute()).run()
