"""What a recording shows, and the making of it from a race that is live or already over."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from retviz.api.keywords import with_keywords_of
from retviz.api.still import write_still
from retviz.errors import InputError, log
from retviz.files.output import claiming, prepare_output
from retviz.files.video import STILLS, VideoFormat, video_format, write_video
from retviz.limits import MAX_FRAMES
from retviz.render.canvas.sizes import frame_size
from retviz.render.canvas.text import warn_of_missing_letters
from retviz.render.film import Film
from retviz.render.look import Look, LookKeywords, checked_switch
from retviz.render.rounds import RESULT_SECONDS, is_decided, pace_of
from retviz.render.scene import Scene
from retviz.render.timeline import Timeline
from retviz.sim.history.trace import Trace
from retviz.sim.race import Race
from retviz.sim.setup import Setup
from retviz.world.checks import checked, positive
from retviz.world.presets import natural_pace

DEFAULT_SECONDS = 10.0

_LOOP_SECONDS = 0.6
_LOOP_BYTES = 250e6
"""The frames into which a loop dissolves are kept until the end."""


@dataclass(frozen=True)
class Recording:
    format: VideoFormat
    look: Look
    seconds: float | None
    start: float | None
    loop: bool = False

    @classmethod
    @with_keywords_of(Look)
    def of(
        cls,
        path: Path,
        *,
        seconds: float | None = None,
        start: float | None = None,
        fps: float | None = None,
        size: str | tuple[int, int] = "720p",
        loop: bool = False,
        **look: Unpack[LookKeywords],
    ) -> "Recording":
        format = video_format(path, frame_size(size), fps)
        seconds = None if seconds is None else positive("length in seconds", seconds)
        if start is not None:
            start = checked("start time", start, "0 or more", lambda time: time >= 0)
        recording = cls(format, Look.of(**look), seconds, start, checked_switch("loop", loop))
        if not recording.is_still:
            recording.look.check_opaque()
        if recording.is_still and fps is not None:
            log.warning("A still is one frame, so fps has no effect.")
        if recording.is_still and recording.loop:
            log.warning("A still is one frame, so loop has no effect.")
        return recording

    @property
    def is_still(self) -> bool:
        return self.format.suffix in STILLS

    def pace(self, setup: Setup, traces: Sequence[Trace] = ()) -> float:
        """Simulated time in a second of the clip. A person's run has the pace it was played at."""
        shown, scenario = [*traces, *(guest.trace for guest in self.look.guests)], setup.scenario
        usual = pace_of(shown) if shown else natural_pace(scenario.rate, scenario.radius)
        return self.look.playback * usual

    def check(self, path: Path, setup: Setup, panels: int, *, force: bool) -> float:
        """Refuse now what `take` would, since starting a policy can take seconds.

        Returns the last time that it will show.
        """
        self.look.check_names(panels)
        timeline, step, count = self._schedule(setup, 0.0, self.pace(setup))
        prepare_output(path, force=force)
        return timeline.time((count - 1) * step)

    def of_endless_run(self) -> "Recording":
        """With the length that it would have, even if a policy gives the run an end."""
        is_settled = self.seconds is not None or (self.is_still and self.start is not None)
        return self if is_settled else replace(self, seconds=DEFAULT_SECONDS)

    def take(
        self,
        path: Path,
        race: Race,
        *,
        force: bool = False,
        progress: Callable[[float], None] | None = None,
    ) -> tuple[Path, float]:
        """Film `race`, which forgets its past. Returns the file, and the last time shown."""
        progress = checked_progress(progress)
        self.look.check_names(len(race.traces))
        pace = self.pace(race.setup, race.traces)
        timeline, step, count = self._schedule(race.setup, race.earliest, pace)
        has_result = is_decided(race.traces, race.finish) or any(
            not guest.ghost for guest in self.look.guests
        )
        if has_result and self.seconds is None and not self.is_still:
            count += round(RESULT_SECONDS * self.format.fps)
        with claiming(path, force=checked_switch("force", force)) as claim:
            self._give_notices(race.setup, timeline, (count - 1) * step, pace)
            people = (trace.policy for trace in race.traces if trace.person is not None)
            warn_of_missing_letters(" ".join([self.look.words, *people]))
            look = replace(self.look, playback=0.0) if count == 1 else self.look
            size = self.format.size
            most = min(_LOOP_SECONDS * self.format.fps, _LOOP_BYTES / (4 * math.prod(size)))
            overlap = min(math.ceil(most), count // 2) * self.loop
            film = Film(race, look, Scene(size), timeline, step, count, overlap)
            try:
                self._shoot(film, path, progress)
            finally:  # An interrupted or failed run leaves a file too.
                if claim.written:
                    log.info("Wrote %s.", claim.written)
        return claim.written or path, timeline.time((count - 1) * step)

    def _schedule(self, setup: Setup, earliest: float, pace: float) -> tuple[Timeline, float, int]:
        """What is played from the first frame on, the time between frames, and their count."""
        fps, still = self.format.fps, self.is_still
        timeline = Timeline(setup, self.start, earliest)
        first, end = timeline.first, setup.duration
        if not earliest <= first <= end:
            raise InputError(
                f"The start time must be from {earliest:.12g} to {end:.12g}, not {first:.12g}."
            )
        whole = self.seconds is None and end < math.inf
        if self.seconds is not None:
            seconds = self.seconds
        elif still and self.start is not None:
            seconds = 0.0
        else:
            seconds = timeline.played(end) / pace if whole else DEFAULT_SECONDS
        last = min(timeline.time(seconds * pace), end)
        setup.check_span(last)
        if still:
            return Timeline(setup, last), 0.0, 1
        if seconds * fps > MAX_FRAMES:
            raise InputError(
                f"A clip of {seconds:g} seconds is {seconds * fps:.3g} frames and the limit is "
                f"{MAX_FRAMES:,}: shorten it, or raise the playback speed."
            )
        # A whole run gets one frame more, so that the clip ends on the final score.
        count = math.ceil(seconds * fps) + 1 if whole else max(round(seconds * fps), 1)
        return timeline, pace / fps, count

    def _give_notices(self, setup: Setup, timeline: Timeline, length: float, pace: float) -> None:
        first, end, last = timeline.first, setup.duration, timeline.time(length)
        if self.seconds is not None and last > end:
            seconds = timeline.played(end) / pace
            log.warning("The run ends %.3g s into the clip, and its last frame holds.", seconds)
        if self.is_still and self.seconds is not None and first == end:
            log.warning("The run is over within %g s, so the still shows its end.", self.seconds)
        is_fixed = self.seconds is None and (self.start is not None or end < math.inf)
        if self.is_still and is_fixed and self.look.playback != 1:
            log.warning("This still is of t = %.12g, so playback has no effect.", first)
        if self.start is not None and self.start < setup.begin:
            message = "The start is t = %.12g, but nothing arrives until t = %.12g."
            log.warning(message, self.start, setup.begin)
        if cuts := sum(start < last for start, _ in timeline.cuts):
            log.warning("The clip skips %d long gap%s in the arrivals.", cuts, "s" * (cuts > 1))

    def _shoot(self, film: Film, path: Path, progress: Callable[[float], None]) -> None:
        # Winding draws nothing, so it weighs far less than the same time filmed.
        ahead = max(film.timeline.first - max(film.race.reach, film.race.setup.begin), 0.0)
        winding = ahead / (ahead + 20 * film.step * film.count) if ahead else 0.0
        film.wind(lambda share: progress(share * winding))
        if self.is_still:
            time = min(film.timeline.first, film.race.finish)
            write_still(path, film.race.traces, time, film.look, self.format.size)
        else:
            frames = film.frames(lambda share: progress(winding + share * (1 - winding)))
            write_video(path, self.format, frames, film.samples, self.look.colours.palette)
        progress(1.0)


def checked_progress(progress: Callable[[float], None] | None) -> Callable[[float], None]:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of the share done, not {progress!r}.")
    return progress or (lambda _share: None)


class RecordingKeywords(LookKeywords, total=False):
    """The keywords of `Recording.of`, for the signatures that pass them on."""

    seconds: float | None
    start: float | None
    fps: float | None
    size: str | tuple[int, int]
    loop: bool
