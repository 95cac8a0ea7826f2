"""The frames, clips and stills of a story's shots, in order, with progress."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from retviz.api.still import write_still
from retviz.files.video import Frame, VideoFormat, write_video
from retviz.render.dissolve import dissolve
from retviz.story.performance import Performance
from retviz.story.projector import Projector
from retviz.story.shots import Story

_WINDING_SHARE = 0.05


class Shooting:
    def __init__(
        self, story: Story, format: VideoFormat, progress: Callable[[float], None]
    ) -> None:
        self.story, self.format = story, format
        self.performance = Performance(story, rewinds=False)
        self._projector, self._progress = Projector(format.size), progress
        self._counts = [shot.frame_count(format.fps) for shot in story.shots]
        self._begins = [0, *accumulate(self._counts)]

    def film(self) -> Iterator[Frame]:
        """Every shot, each fading in over the one before."""
        show, last = self.performance, None
        for index, shot in enumerate(self.story.shots):
            before = last
            for second in self._seconds(index):
                # By the frame's end, so that even a shot of one frame is seen.
                arrival = show.arrival(index, second + 1 / self.format.fps)
                leaving = show.leaving(index, second) if shot.carries_on else None
                last = self._projector.draw(show.picture(index, second), leaving, arrival)
                if before is not None and arrival < 1 and not shot.carries_on:
                    last = dissolve(before, last, arrival)
                yield last

    def write_clip(self, index: int, path: Path, poster: Path | None = None) -> None:
        """One shot by itself, so that slides can be reordered. The poster is its first frame."""
        write_video(path, self.format, self._clip(index, poster), list)

    def write_still(self, index: int, path: Path) -> None:
        """The shot's last moment, on which it holds."""
        seconds = self.story.shots[index].seconds
        for share in self.performance.winding(index, seconds):
            self._report(index, share if path.suffix == ".pdf" else 1.0)
        traces, times, look = self.performance.picture(index, seconds)
        write_still(path, traces, times, replace(look, playback=0.0), self.format.size, crop=False)

    def _clip(self, index: int, poster: Path | None) -> Iterator[Frame]:
        show, shot, first = self.performance, self.story.shots[index], None
        length = self._counts[index] / self.format.fps
        for second in self._seconds(index):
            frame = self._projector.draw(show.picture(index, second))
            if first is None:
                first = frame
                if poster is not None:
                    write_video(poster, replace(self.format, suffix=".png"), [frame], list)
            if shot.loop and (staying := show.arrival(index, length - second)) < 1:
                frame = dissolve(first, frame, staying)
            yield frame

    def _seconds(self, index: int) -> Iterator[float]:
        for share in self.performance.winding(index, 0.0):
            self._report(index, _WINDING_SHARE * share)
        for frame in range(count := self._counts[index]):
            yield frame / self.format.fps
            self._report(index, _WINDING_SHARE + (1 - _WINDING_SHARE) * (frame + 1) / count)

    def _report(self, index: int, share: float) -> None:
        self._progress(
            min((self._begins[index] + share * self._counts[index]) / self._begins[-1], 1)
        )
