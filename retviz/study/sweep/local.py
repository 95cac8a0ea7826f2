"""Running a plan on this machine's cores."""

import logging
import os
import pickle
import queue
import time
from collections import deque
from collections.abc import Generator, Iterable
from numbers import Integral

from retviz.errors import InputError
from retviz.study.sweep.process import Inbox, Worker
from retviz.study.sweep.tasks import Backlog, Outcome, Plan, WorkersLost
from retviz.study.sweep.values import spelled


def job_count(asked: int | None) -> int:
    """Check `--jobs`. The default is every core that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    most = max(16, 4 * cores)
    if asked is not None and not (isinstance(asked, Integral) and 1 <= asked <= most):
        raise InputError(
            f"{spelled('jobs')} must be from 1 to {most} on this machine, not {asked!r}."
        )
    return asked or cores


def run_locally(plan: Plan, rows: Iterable[int], jobs: int) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the generator ends the workers."""
    backlog = Backlog(rows, seconds=0.2, largest=32)
    inbox: Inbox = queue.SimpleQueue()
    shifts: dict[Worker, _Shift] = {}
    message = pickle.dumps(plan)

    def hire(count: int, *, announce: bool = False) -> None:
        for _ in range(count):
            shifts[Worker(inbox)] = _Shift()
        for number, worker in enumerate(list(shifts)[len(shifts) - count :]):
            worker.send(message)
            worker.send(pickle.dumps({"announce": announce and number == 0}))

    try:
        hire(
            min(jobs, len(backlog)), announce=logging.getLogger("retviz").isEnabledFor(logging.INFO)
        )
        while shifts:
            try:
                worker, reply = inbox.get(timeout=0.25)  # It lets Ctrl-C through on Windows.
            except queue.Empty:
                continue
            if (shift := shifts.get(worker)) is None:
                continue
            if reply is None:
                cause = worker.ending()
                worker.stop()
                yield shifts.pop(worker).casualty(cause, backlog)
                hire(min(1, len(backlog)))
                continue
            outcome = pickle.loads(reply)  # None means that it has started and is ready.
            if outcome is not None:
                shift.finish_one(backlog)
            if not shift.rows and backlog:
                worker.send(pickle.dumps(shift.begin(backlog.take(jobs))))
            if outcome is not None:
                yield outcome
            if not shift.rows:
                worker.stop()
                del shifts[worker]
    finally:
        for worker in shifts:
            worker.stop()


class _Shift:
    """The rows that one worker has in hand."""

    def __init__(self) -> None:
        self.rows: deque[int] = deque()
        self._chunk = (0, 0.0)

    def begin(self, rows: list[int]) -> list[int]:
        self.rows.extend(rows)
        self._chunk = (len(rows), time.monotonic())
        return rows

    def finish_one(self, backlog: Backlog) -> None:
        self.rows.popleft()
        if not self.rows:
            size, began = self._chunk
            backlog.timed(size, time.monotonic() - began)

    def casualty(self, cause: str, backlog: Backlog) -> Outcome:
        """Blame the run that was under way when the process died, and return the others."""
        if not self.rows:
            raise WorkersLost(f"A worker {cause} before its first run.")
        row = self.rows.popleft()
        backlog.put_back(self.rows)
        return Outcome(row, None, f"Its process {cause}: it crashed or was killed.")
