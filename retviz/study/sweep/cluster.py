"""Running a plan on a Dask cluster."""

import logging
import pickle
import queue
import time
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import retviz
from retviz.errors import InputError
from retviz.study.sweep.tasks import Backlog, Outcome, Plan, WorkersLost, run_row

_SECONDS_BETWEEN_COUNTS = 2.0


def connect(address: str) -> Any:
    """A Dask client, to be used in a `with` block."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs the cluster extra: pip install "dask[distributed]".'
        ) from None
    if not address.strip():  # Given no address, Dask would start a cluster of its own.
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    # Dask logs tracebacks for failures that are reported here in a sentence.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        return Client(address, timeout=5, set_as_default=False, direct_to_workers=False)
    except Exception as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {_one_line(error)}."
        ) from error


def run_on_cluster(client: Any, plan: Plan, rows: Iterable[int]) -> Generator[Outcome, None, None]:
    """Yield outcomes a chunk at a time. The scheduler repeats a chunk whose worker is lost."""
    from distributed import KilledWorker

    backlog = Backlog(rows, seconds=0.5, largest=256)
    running: dict[str, tuple[Any, list[int]]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threads, counted_at = 1, -_SECONDS_BETWEEN_COUNTS

    def submit(chunk: list[int]) -> None:
        future = client.submit(_run_chunk, shared_plan, chunk, retviz.__version__, pure=False)
        running[future.key] = future, chunk
        future.add_done_callback(finished.put)

    try:
        # A task, since scattered data would be lost with the worker that held it.
        shared_plan = client.submit(pickle.loads, pickle.dumps(plan), pure=False)
        while backlog or running:
            if time.monotonic() - counted_at >= _SECONDS_BETWEEN_COUNTS:
                threads, counted_at = _count_threads(client, threads), time.monotonic()
            while backlog and len(running) < 3 * threads:
                submit(backlog.take(threads))
            try:
                future, chunk = running.pop(finished.get(timeout=0.25).key)
            except queue.Empty:
                continue
            try:
                outcomes, seconds = future.result()
            except KilledWorker:
                if len(chunk) == 1:
                    yield Outcome(chunk[0], None, "It ended every worker that tried it.")
                else:
                    for row in chunk:
                        submit([row])
                continue
            backlog.timed(len(chunk), seconds)
            yield from outcomes
    except (Exception, CancelledError) as error:
        if client.status != "running" or isinstance(error, CancelledError | OSError):
            raise WorkersLost("The connection to the scheduler was lost.") from error
        raise WorkersLost(f"The cluster cannot run the sweep: {_one_line(error)}.") from error
    finally:
        with suppress(Exception):
            for future, _ in running.values():
                future.release()


def _run_chunk(plan: Plan, rows: list[int], version: str) -> tuple[list[Outcome], float]:
    if version != retviz.__version__:
        raise RuntimeError(f"a worker has retviz {retviz.__version__}, not {version}")
    began = time.monotonic()
    return [run_row(plan, row) for row in rows], time.monotonic() - began


def _count_threads(client: Any, before: int) -> int:
    threads = sum(client.nthreads().values())
    if before and not threads:
        logging.getLogger("retviz").info("The scheduler has no workers: waiting for one.")
    return threads


def _one_line(error: BaseException) -> str:
    return " ".join(str(error).split()).rstrip(".")[:200] or type(error).__name__
