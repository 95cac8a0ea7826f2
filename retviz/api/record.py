"""Recording a scene to a file, with no display."""

import logging
import math
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from retviz.api.running import choose_several
from retviz.errors import InputError, PolicyError
from retviz.files.output import claiming
from retviz.files.replay import read_replay
from retviz.files.video import VideoFormat, video_format, write_video
from retviz.limits import MAX_FRAMES
from retviz.plugins.loading import PolicyLike
from retviz.render.film import Film
from retviz.render.options import frame_size
from retviz.render.scene import Scene
from retviz.render.style import Style
from retviz.render.text import warn_of_missing_letters
from retviz.sim.race import Race, check_panels
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.presets import natural_pace
from retviz.world.scenario import Scenario, checked, positive

_DEFAULT_SECONDS = 10.0
_log = logging.getLogger("retviz")


def record(
    path: str | os.PathLike[str],
    scenario: Scenario | None = None,
    policy: PolicyLike | Sequence[PolicyLike] | None = None,
    *,
    replay: str | os.PathLike[str] | None = None,
    seconds: float | None = None,
    start: float | None = None,
    playback: float = 1.0,
    fps: float | None = None,
    size: str | tuple[int, int] = "720p",
    theme: str = "dark",
    title: str | None = None,
    hide: Iterable[str] = (),
    seed: int = 0,
    duration: float | None = None,
    warmup: float | None = None,
    dt: float | None = None,
    arrivals: Arrivals | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Path:
    """Write an .mp4, .gif or .png of one to four policies in a scenario, or of a `replay` file.

    The keywords are the flags of `retviz record`; `progress` is called with the share done.
    An interrupted recording leaves a playable file. If a policy fails, its panel says so, and
    `PolicyError` is raised once the file is complete.
    """
    output = Path(path).expanduser()
    format = video_format(output, frame_size(size), fps)
    style = Style.of(theme, title, hide)
    playback = checked("playback speed", playback, "from 1e-6 to 1e6", lambda x: 1e-6 <= x <= 1e6)
    seconds = None if seconds is None else positive("length in seconds", seconds)
    if start is not None:
        start = checked("start time", start, "0 or more", lambda time: time >= 0)

    if replay is not None:
        if seed or any(v is not None for v in (scenario, policy, duration, warmup, dt, arrivals)):
            raise InputError("A replay fixes its own scenario and policies: leave them out.")
        race = Race(read_replay(Path(replay)).traces)
        setup, earliest = race.setup, race.earliest
    elif scenario is None or policy is None:
        raise InputError("Give a scenario and a policy to record, or a replay file.")
    else:
        setup = Setup.of(
            scenario,
            seed=seed,
            duration=duration,
            warmup=warmup,
            dt=dt,
            arrivals=arrivals,
            endless=True,
        )
        choices, earliest = choose_several(policy), 0.0
        check_panels(len(choices))

    first, step, count = _schedule(setup, earliest, format, seconds, start, playback)
    with claiming(output, force=force) as claim:
        warn_of_missing_letters(style.title)
        if replay is None:
            race = Race.start(setup, [(choice.name, choice) for choice in choices])
        film = Film(race, style, Scene(format.size), first, step, count)
        try:
            _shoot(film, output, format, progress or (lambda _share: None))
        finally:  # An interrupted or failed run leaves a file too.
            if claim.written:
                _log.info("Wrote %s.", claim.written)
    last = first + (count - 1) * step
    failures = [trace.failure for trace in race.traces if trace.failure and trace.end <= last]
    if failures and replay is None:
        raise PolicyError(" ".join(failures))
    return claim.written or output


def _schedule(
    setup: Setup,
    earliest: float,
    format: VideoFormat,
    seconds: float | None,
    start: float | None,
    playback: float,
) -> tuple[float, float, int]:
    """The first frame's time, the time between frames, and their count."""
    pace = playback * natural_pace(setup.scenario.rate, setup.scenario.radius)
    first, end = earliest if start is None else start, setup.duration
    if not earliest <= first <= end:
        raise InputError(f"The start time must be from {earliest:g} to {end:g}, not {first:g}.")
    whole = seconds is None and end < math.inf
    if format.suffix == ".png" and seconds is None and start is not None:
        seconds = 0.0
    elif seconds is None:
        seconds = (end - first) / pace if whole else _DEFAULT_SECONDS
    last = min(first + seconds * pace, end)
    setup.check_span(last)
    if format.suffix == ".png":
        return last, 0.0, 1
    if seconds * format.fps > MAX_FRAMES:
        raise InputError(
            f"A clip of {seconds:g} seconds is {seconds * format.fps:.3g} frames and the limit is "
            f"{MAX_FRAMES:,}: shorten it, or raise the playback speed."
        )
    if first + (seconds - 1 / format.fps) * pace > end:
        _log.warning(
            "The run ends %.3g s into the clip, and its last frame holds.", (end - first) / pace
        )
    # A whole run gets one frame more, so that the clip ends on the final score.
    count = math.ceil(seconds * format.fps) + 1 if whole else max(round(seconds * format.fps), 1)
    return first, pace / format.fps, count


def _shoot(film: Film, path: Path, format: VideoFormat, progress: Callable[[float], None]) -> None:
    # Winding draws nothing, so it weighs far less than the same time filmed.
    winding = film.start / (film.start + 20 * film.step * film.count) if film.start else 0.0
    film.wind(lambda share: progress(share * winding))
    frames = film.frames(lambda share: progress(winding + share * (1 - winding)))
    write_video(path, format, frames, film.samples, film.style.theme.colours)
    progress(1.0)
