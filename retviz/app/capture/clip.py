"""A recording of what the window shows, drawn again from the trace on a thread of its own."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from retviz.app.capture.new_file import NewFile
from retviz.app.notices import Notices
from retviz.app.playhead import Playhead
from retviz.files.video import Frame, video_format, write_video
from retviz.limits import MAX_FRAMES
from retviz.render.canvas.sizes import SIZES
from retviz.render.look import Look
from retviz.render.rounds import RESULT_SECONDS, is_decided
from retviz.render.scene import Scene
from retviz.sim.race import Race


class _Pending(NamedTuple):
    race: Race
    time: float
    look: Look


class Clip:
    """Frames are evenly spaced in simulated time, however unevenly the window showed it."""

    def __init__(self, file: NewFile, notices: Notices) -> None:
        self._file, self._notices = file, notices
        self._format = video_format(file.path, SIZES["720p"], None)
        self._pending: deque[_Pending] = deque()
        self._signals = threading.Semaphore(0)
        self._count = 0
        self._followed_to = self._frames_owed = 0.0
        self._cuts = -1
        self._abandoned = self._decided = False
        self.rolling = True
        self.thread = threading.Thread(target=self._write)
        self.thread.start()

    @property
    def seconds(self) -> float:
        return self._count / self._format.fps

    @property
    def share_written(self) -> float:
        return 1 - len(self._pending) / max(self._count, 1)

    def follow(self, race: Race, playhead: Playhead, pace: float, look: Look) -> None:
        step = pace * playhead.playback / self._format.fps
        if playhead.cuts != self._cuts:
            self._cuts, self._frames_owed = playhead.cuts, 1.0
        else:
            self._frames_owed += (playhead.time - self._followed_to) / step
        self._followed_to = playhead.time
        while self.rolling and self._frames_owed >= 1:
            self._frames_owed -= 1
            self._take(_Pending(race, playhead.time - self._frames_owed * step, look))
        was_decided, self._decided = self._decided, is_decided(race.traces, playhead.time)
        if self._decided and not was_decided:  # Time stops there, and the result must be read.
            for _ in range(round(RESULT_SECONDS * self._format.fps)):
                self._take(_Pending(race, playhead.time, look))

    def earliest_needed(self, race: Race) -> float:
        return min((s.time for s in self._pending.copy() if s.race is race), default=math.inf)

    def stop(self) -> None:
        """Take no more frames. Those already taken are still written."""
        self.rolling = False
        self._signals.release()

    def abandon(self) -> None:
        """End the file at the frame now being written."""
        self._abandoned = True
        self.stop()

    def _take(self, frame: _Pending) -> None:
        if self.rolling:
            self._pending.append(frame)
            self._signals.release()
            self._count += 1
            if self._count == MAX_FRAMES:
                self.stop()

    def _write(self) -> None:
        outcome = self._file.write(self._encode)
        self.rolling = False
        self._pending.clear()
        self._notices.post(outcome, keep=True)

    def _encode(self, path: Path) -> str:
        seconds = write_video(path, self._format, self._frames(), list) / self._format.fps
        return f"Recorded {seconds:.1f} s to {path}" if seconds else "Nothing recorded"

    def _frames(self) -> Iterator[Frame]:
        scene = Scene(self._format.size)
        while self._signals.acquire() and self._pending and not self._abandoned:
            race, time, look = self._pending[0]
            yield scene.draw(race.traces, time, look).frame()
            self._pending.popleft()
