"""What runs in a Dask worker. Runs go to a child process, so that no policy can harm it."""

import pickle
import queue
import shutil
import tempfile
import threading
import time
import uuid
from pathlib import Path

from retviz.study.sweep.process import Inbox, Worker
from retviz.study.sweep.tasks import Outcome, WorkersLost

_IDLE_SECONDS = 10
_TRIES = 3

_idle: list["_Child"] = []
_lock = threading.Lock()


def run_chunk(sweep: str, plan: bytes, rows: list[int]) -> tuple[list[Outcome], float]:
    """The outcomes, and the time that they took. `sweep` tells one plan from another."""
    outcomes: list[Outcome] = []
    seconds, tries = 0.0, 0
    while len(outcomes) < len(rows):
        child = _take_idle_child(sweep) or _Child(sweep, plan)
        left, began = rows[len(outcomes) :], time.monotonic()
        made = child.run(left)
        seconds += time.monotonic() - began
        outcomes += made
        if len(made) == len(left):
            child.keep_idle()
        elif (tries := 1 if made else tries + 1) == _TRIES:  # Machines have their own mishaps.
            cause = f"Its process {child.ending} each time: it crashed or was killed."
            outcomes.append(Outcome(rows[len(outcomes)], None, cause))
            tries = 0
    return outcomes, seconds


def _take_idle_child(sweep: str) -> "_Child | None":
    with _lock:
        child = next((child for child in _idle if child.sweep == sweep), None)
        if child:
            _idle.remove(child)
            child.timer.cancel()
        return child


class _Child:
    def __init__(self, sweep: str, plan: bytes) -> None:
        self.sweep, self.ending = sweep, ""
        self._scratch = Path(tempfile.gettempdir(), f"retviz-{uuid.uuid4().hex}")  # Made if needed.
        self._inbox: Inbox = queue.SimpleQueue()
        self._worker = Worker(self._inbox)
        self._worker.send({"plan": plan, "scratch": str(self._scratch)})
        if self._receive() is None:
            raise WorkersLost(f"a worker's process {self.ending} before its first run")

    def run(self, rows: list[int]) -> list[Outcome]:
        """Fewer than were asked for if the process died."""
        self._worker.send(rows)
        outcomes: list[Outcome] = []
        while len(outcomes) < len(rows) and (reply := self._receive()) is not None:
            outcomes.append(pickle.loads(reply))
        return outcomes

    def keep_idle(self) -> None:
        """Wait for the sweep's next chunk, and end if none comes."""
        self.timer = threading.Timer(_IDLE_SECONDS, self._stop_if_idle)
        self.timer.daemon = True
        self.timer.start()
        with _lock:
            _idle.append(self)

    def _stop_if_idle(self) -> None:
        with _lock:
            if self not in _idle:
                return
            _idle.remove(self)
        self._stop()

    def _receive(self) -> bytes | None:
        if (reply := self._inbox.get()[1]) is None:
            self.ending = self._worker.how_it_ended()
            self._stop()
        return reply

    def _stop(self) -> None:
        self._worker.stop()
        shutil.rmtree(self._scratch, ignore_errors=True)
