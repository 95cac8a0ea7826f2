"""Running a plan on a Dask cluster."""

import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import retviz
from retviz.errors import InputError
from retviz.study.sweep.tasks import Backlog, Outcome, Plan, WorkersLost
from retviz.study.sweep.values import spelled

_CONNECTING_SECONDS = 5.0
_SECONDS_BETWEEN_COUNTS = 2.0


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A Dask client."""
    option = spelled("scheduler")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f'{option} needs the cluster extra: pip install "dask[distributed]".'
        ) from None
    if not (
        isinstance(address, str) and address.strip()
    ):  # Given no address, Dask would start a cluster of its own.
        raise InputError(f"{option} needs an address, such as tcp://127.0.0.1:8786.")
    with ExitStack() as stack:
        # Dask logs tracebacks for failures that are reported here in a sentence.
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(
                address, timeout=_CONNECTING_SECONDS, set_as_default=False, direct_to_workers=False
            )
        except Exception as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}: {_one_line(error)}."
            ) from error
        yield stack.enter_context(client)


def run_on_cluster(client: Any, plan: Plan, rows: Iterable[int]) -> Generator[Outcome, None, None]:
    """Yield outcomes a chunk at a time. The scheduler repeats a chunk whose worker is lost."""
    from distributed import KilledWorker

    backlog = Backlog(rows, seconds=0.5, largest=256)
    running: dict[str, tuple[Any, list[int]]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    task, name = _task(), uuid.uuid4().hex
    threads, counted_at = 1, -_SECONDS_BETWEEN_COUNTS

    def submit(chunk: list[int]) -> None:
        future = client.submit(task, retviz.__version__, name, shared_plan, chunk, pure=False)
        running[future.key] = future, chunk
        future.add_done_callback(finished.put)

    try:
        # A task, since scattered data would be lost with the worker that held it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared_plan = client.submit(bytes, pickle.dumps(plan), pure=False)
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


def _task() -> Callable[..., Any]:
    """A nested function travels in full, so it runs whatever retviz the worker has, if any."""

    def run_chunk(version: str, *arguments: Any) -> Any:
        import socket
        from importlib.util import find_spec

        worker, found = f"the worker on {socket.gethostname()}", find_spec("retviz")
        if found is None or found.origin is None:
            raise RuntimeError(f"this machine has retviz {version}, and {worker} has none")
        if not found.submodule_search_locations:
            raise RuntimeError(f"for {worker}, {found.origin} shadows retviz: rename it")
        import retviz

        theirs = getattr(retviz, "__version__", "of no version")
        if theirs != version:
            raise RuntimeError(
                f"this machine has retviz {version}, and {worker} has retviz {theirs}: install "
                "the same release on both"
            )
        from retviz.study.sweep.remote import run_chunk

        return run_chunk(*arguments)

    return run_chunk


def _count_threads(client: Any, before: int) -> int:
    threads = sum(client.nthreads().values())
    if before and not threads:
        logging.getLogger("retviz").info("The scheduler has no workers: waiting for one.")
    return threads


def _one_line(error: BaseException) -> str:
    return " ".join(str(error).split()).rstrip(".")[:300] or type(error).__name__
