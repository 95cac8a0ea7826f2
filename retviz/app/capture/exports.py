"""The files that the window's keys write: screenshots, clips and replays."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from retviz.api.still import write_still
from retviz.app.capture.clip import Clip
from retviz.app.capture.new_file import NewFile
from retviz.app.session import Session
from retviz.errors import InputError, log
from retviz.files.output import claiming
from retviz.files.replay.archive import write_replay
from retviz.render.look import Look
from retviz.sim.race import Race


class Exports:
    """Nothing is written on the window's thread."""

    def __init__(self, session: Session, folder: Path, save_to: Path | None = None) -> None:
        self._session, self._folder, self._save_to = session, folder, save_to
        self._writer = ThreadPoolExecutor(max_workers=1)
        self.clips: list[Clip] = []

    @property
    def recording(self) -> Clip | None:
        return next((clip for clip in self.clips if clip.rolling), None)

    def screenshot(self, suffix: str, size: tuple[int, int], look: Look) -> None:
        traces, now = self._session.traces, self._session.playhead.time
        self._write(suffix, lambda path: write_still(path, traces, now, look, size))

    def save(self) -> None:
        if (run := self._session.outcome) is None:
            raise InputError("There is nothing to save yet.")
        self._write(".retviz", lambda path: write_replay(path, *run))

    def toggle_recording(self) -> None:
        if self.recording is not None:
            self.recording.stop()
        else:
            self.clips.append(Clip(NewFile(self._folder, ".mp4"), self._session.notices))

    def follow(self, look: Look) -> None:
        session = self._session
        self.clips = [clip for clip in self.clips if clip.thread.is_alive()]
        if (clip := self.recording) is not None and session.race is not None:
            clip.follow(session.race, session.playhead, session.pace, look)

    def earliest_needed(self, race: Race) -> float:
        return min((clip.earliest_needed(race) for clip in self.clips), default=math.inf)

    def finish(self, impatient: Callable[[], bool]) -> None:
        """Complete every file. Once `impatient`, a clip ends at what has been encoded."""
        for clip in self.clips:
            clip.stop()
            clip.thread.join(1.0)
            if clip.thread.is_alive():
                log.warning("Finishing the recording. Ctrl-C ends it here.")
            while clip.thread.is_alive():
                if impatient():
                    clip.abandon()
                clip.thread.join(0.1)
        self._writer.shutdown()
        if self._save_to is None:
            return
        if (run := self._session.outcome) is None:
            log.warning("The run had not begun, so %s was not written.", self._save_to)
            return
        with claiming(self._save_to, force=True) as claim:  # Its folder may have gone since.
            write_replay(self._save_to, *run)
        log.warning("Saved %s", claim.written)

    def _write(self, suffix: str, write: Callable[[Path], object]) -> None:
        file = NewFile(self._folder, suffix)

        def job(path: Path) -> str:
            write(path)
            return f"Saved {path}"

        self._writer.submit(lambda: self._session.notices.post(file.write(job), keep=True))
