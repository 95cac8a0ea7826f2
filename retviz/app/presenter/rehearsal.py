"""Reads a story and runs all of it beside the window, so that no shot has to wait."""

from collections.abc import Callable

from retviz.app.side_thread import SideThread
from retviz.story.performance import Performance
from retviz.story.shots import Story


class Rehearsal(SideThread):
    def __init__(self, read: Callable[[], Story]) -> None:
        self.performance: Performance | None = None
        """Set once nothing is left to run or to compile."""
        self.share = 0.0
        self._read = read
        super().__init__()

    def _work(self) -> None:
        performance = Performance(self._read())
        try:
            performance.prepare(self._note)
        except BaseException:
            performance.close()
            raise
        self.performance = performance

    def _note(self, share: float) -> None:
        self._end_if_stopped()
        self.share = share
