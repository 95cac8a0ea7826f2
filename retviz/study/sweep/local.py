"""Running a plan on this machine's cores.

The standard pools cannot say which task killed a worker, carry on after it, or stop a running
task. A sweep needs all three, so each worker here has a pipe of its own.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any

from retviz.errors import InputError
from retviz.study.sweep.tasks import Backlog, Outcome, Plan, WorkersLost
from retviz.study.sweep.worker import serve

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_MOST_WINDOWS_JOBS = 60  # Windows waits on at most 63 handles.


def job_count(asked: int | None) -> int:
    """Check `--jobs`. The default is every core that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    most = max(16, 4 * cores)
    if sys.platform == "win32":
        most = min(most, _MOST_WINDOWS_JOBS)
    if asked is not None and not 1 <= asked <= most:
        raise InputError(f"--jobs must be from 1 to {most} on this machine, not {asked}.")
    return asked or min(cores, most)


def run_locally(plan: Plan, rows: Iterable[int], jobs: int) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the generator ends the workers."""
    backlog = Backlog(rows, seconds=0.2, largest=32)
    workers: dict[Any, _Worker] = {}

    def hire(count: int, *, announce: bool = False) -> None:
        with _inherited_settings():
            hired = [_Worker(announce and number == 0) for number in range(count)]
            workers.update((worker.pipe, worker) for worker in hired)
        for worker in hired:
            worker.send(plan)

    try:
        hire(min(jobs, len(backlog)), announce=True)
        while workers:
            # The timeout lets Ctrl-C through on Windows.
            for pipe in wait(list(workers), timeout=0.25):
                worker = workers[pipe]
                try:
                    outcome = worker.receive(backlog)
                except (EOFError, OSError):
                    yield workers.pop(pipe).casualty(backlog)
                    hire(min(1, len(backlog)))
                    continue
                if not worker.rows and backlog:
                    worker.assign(backlog.take(jobs))
                if outcome is not None:
                    yield outcome
                if not worker.rows:
                    workers.pop(pipe).stop()
    finally:
        for worker in workers.values():
            worker.stop()


class _Worker:
    def __init__(self, announce: bool) -> None:
        # Spawn on every platform: forking a process that has threads can deadlock.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.rows: deque[int] = deque()
        self._chunk = (0, 0.0)
        self._process = context.Process(target=serve, args=(far_end, announce))
        try:
            self._process.start()
        except OSError as error:
            raise WorkersLost(f"Cannot start a worker: {error}.") from error
        far_end.close()

    def send(self, message: object) -> None:
        with suppress(OSError):  # If the worker has died, the next read says so.
            self.pipe.send(message)

    def assign(self, rows: list[int]) -> None:
        self.rows.extend(rows)
        self._chunk = (len(rows), time.monotonic())
        self.send(rows)

    def receive(self, backlog: Backlog) -> Outcome | None:
        """None means that the worker has started and is ready."""
        outcome = self.pipe.recv()
        if outcome is not None:
            self.rows.popleft()
            if not self.rows:
                size, began = self._chunk
                backlog.timed(size, time.monotonic() - began)
        return outcome

    def casualty(self, backlog: Backlog) -> Outcome:
        """Blame the run that was under way when the process died, and return the others."""
        self._process.join(1)
        cause = f"ended with exit code {self._process.exitcode}"
        self.stop()
        if not self.rows:
            raise WorkersLost(f"A worker {cause} before its first run.")
        row = self.rows.popleft()
        backlog.put_back(self.rows)
        return Outcome(row, None, f"Its process {cause}: it crashed or was killed.")

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _inherited_settings() -> Iterator[None]:
    """What a worker needs before it runs any code of ours: one BLAS thread, and no Ctrl-C."""
    added = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    try:
        with _interrupts_deferred(), _interrupts_masked():
            yield
    finally:
        for name in added:
            del os.environ[name]


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """A worker abandoned halfway through its start would print a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received = []
    previous = signal.signal(signal.SIGINT, lambda number, _frame: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if received:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _interrupts_masked() -> Iterator[None]:
    if sys.platform == "win32":
        import ctypes

        ignore_ctrl_c = ctypes.windll.kernel32.SetConsoleCtrlHandler
        ignore_ctrl_c(None, True)
        try:
            yield
        finally:
            ignore_ctrl_c(None, False)
    else:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Starting it later would lift the mask.
        previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous)
