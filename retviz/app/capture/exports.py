"""The files that the window's keys write: screenshots, clips and replays."""

import math
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

from retviz.app.capture.clip import Clip
from retviz.app.notices import log
from retviz.app.session import Session
from retviz.errors import InputError
from retviz.files.output import prepare_output
from retviz.files.replay import write_replay
from retviz.files.video import Frame, VideoFormat, write_video
from retviz.render.style import Style
from retviz.sim.race import Race


class Exports:
    """Nothing is written on the window's thread."""

    def __init__(self, session: Session, folder: Path, save_to: Path | None = None) -> None:
        self._session, self._folder, self._save_to = session, folder, save_to
        self._writer = ThreadPoolExecutor(max_workers=1)
        self._named: set[Path] = set()
        self.clips: list[Clip] = []

    @property
    def recording(self) -> Clip | None:
        return next((clip for clip in self.clips if clip.rolling), None)

    def screenshot(self, frame: Frame) -> None:
        path, still = self._fresh(".png"), VideoFormat(".png", frame.shape[1::-1], 1.0)
        self._write(path, lambda: write_video(path, still, [frame], list))

    def save(self) -> None:
        if (run := self._session.latest_run) is None:
            raise InputError("There is nothing to save yet.")
        path = self._fresh(".retviz")
        self._write(path, lambda: write_replay(path, run[0].traces, run[1]))

    def toggle_recording(self) -> None:
        if self.recording is not None:
            self.recording.stop()
        else:
            self.clips.append(Clip(self._fresh(".mp4"), self._session.notices))

    def follow(self, style: Style) -> None:
        session = self._session
        self.clips = [clip for clip in self.clips if clip.thread.is_alive()]
        if (clip := self.recording) is not None and session.race is not None:
            clip.follow(session.race, session.playhead, session.pace, style)

    def earliest_needed(self, race: Race) -> float:
        return min((clip.earliest_needed(race) for clip in self.clips), default=math.inf)

    def finish(self, impatient: Callable[[], bool]) -> None:
        """Complete every file. Once `impatient`, a clip ends at what has been encoded."""
        for clip in self.clips:
            clip.stop()
        for clip in self.clips:
            clip.thread.join(1.0)
            if clip.thread.is_alive():
                log.warning("Finishing the recording. Ctrl-C ends it here.")
            while clip.thread.is_alive():
                if impatient():
                    clip.abandon()
                clip.thread.join(0.1)
        self._writer.shutdown()
        if self._save_to is not None:
            if (run := self._session.latest_run) is None:
                log.warning("The run had not begun, so %s was not written.", self._save_to)
            else:
                prepare_output(self._save_to, force=True)  # Its folder may have gone since.
                write_replay(self._save_to, run[0].traces, run[1])
                log.warning("Saved %s", self._save_to)

    def _fresh(self, suffix: str) -> Path:
        stem = time.strftime("retviz-%Y%m%d-%H%M%S")
        names = (self._folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
        path = next(p for p in names if p not in self._named and not os.path.lexists(p))
        prepare_output(path, force=False)
        self._named.add(path)
        return path

    def _write(self, path: Path, write: Callable[[], object]) -> None:
        def job() -> None:
            try:
                write()
                outcome = f"Saved {path}"
            except (InputError, MemoryError) as error:
                outcome = str(error) or f"Not enough memory to write {path}."
            self._session.notices.post(outcome, keep=True)

        self._writer.submit(job)
