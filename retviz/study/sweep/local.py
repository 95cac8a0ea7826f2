"""Running a plan on this machine's cores."""

import logging
import os
import pickle
import queue
import time
from collections import deque
from collections.abc import Generator, Iterable

from retviz.errors import log
from retviz.study.sweep.process import Inbox, Worker
from retviz.study.sweep.tasks import Backlog, Outcome, Plan, WorkersLost
from retviz.study.sweep.values import spelled
from retviz.world.checks import whole


def job_count(asked: int | None) -> int:
    """Check `--jobs`. The default is every core that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    if asked is None:
        return cores
    return whole(f"value of {spelled('jobs')}", asked, 1, max(16, 4 * cores))


def run_locally(plan: Plan, rows: Iterable[int], jobs: int) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the generator ends the workers."""
    backlog = Backlog(rows, seconds=0.2, largest=32)
    inbox: Inbox = queue.SimpleQueue()
    in_hand: dict[Worker, deque[int]] = {}
    pickled = pickle.dumps(plan)
    try:
        for _ in range(min(jobs, len(backlog))):  # All start up while the first is sent its plan.
            in_hand[Worker(inbox)] = deque()
        verbose = log.isEnabledFor(logging.INFO)
        for number, worker in enumerate(in_hand):
            worker.send({"plan": pickled, "announce": verbose and number == 0})
        chunks: dict[Worker, tuple[int, float]] = {}  # Each one's size, and when it was sent.
        while in_hand:
            try:
                worker, reply = inbox.get(timeout=0.25)  # It lets Ctrl-C through on Windows.
            except queue.Empty:
                continue
            if (left := in_hand.get(worker)) is None:
                continue
            if reply is None:
                yield _crash_of(worker, in_hand.pop(worker), backlog)
                if backlog:
                    in_hand[replacement := Worker(inbox)] = deque()
                    replacement.send({"plan": pickled})
                continue
            outcome = pickle.loads(reply)  # None means that it has started and is ready.
            if outcome is not None:
                left.popleft()
                if not left:
                    size, sent_at = chunks[worker]
                    backlog.timed(size, time.monotonic() - sent_at)
            if not left and backlog:
                left.extend(backlog.take(jobs))
                chunks[worker] = len(left), time.monotonic()
                worker.send(left)
            if outcome is not None:
                yield outcome
            if not left:
                worker.stop()
                del in_hand[worker]
    finally:
        for worker in in_hand:
            worker.stop()


def _crash_of(worker: Worker, rows: deque[int], backlog: Backlog) -> Outcome:
    """Blame the run that was under way when the process died, and put the others back."""
    cause = worker.how_it_ended()
    worker.stop()
    if not rows:
        raise WorkersLost(f"A worker {cause} before its first run.")
    row = rows.popleft()
    backlog.put_back(rows)
    return Outcome(row, None, f"Its process {cause}: it crashed or was killed.")
