"""Running a plan on a Dask cluster."""

import inspect
import logging
import pickle
import queue
import sys
import time
import uuid
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import retviz
from retviz.errors import InputError
from retviz.study.sweep.tasks import Backlog, Outcome, Plan, WorkersLost
from retviz.study.sweep.values import spelled
from retviz.temporary import ignored_warnings

_CONNECTING_SECONDS = 5.0
_DASK_LOGS = ("distributed", "distributed.client", "distributed.batched", "distributed.core")
_SECONDS_BETWEEN_COUNTS = 2.0
_PYTHON = "{}.{}".format(*sys.version_info)


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A Dask client, of a cluster that runs this version of Python."""
    option = spelled("scheduler")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f'{option} needs the cluster extra: pip install "dask[distributed]".'
        ) from None
    if not (isinstance(address, str) and address.strip()):  # Dask would start its own cluster.
        raise InputError(f"{option} needs an address, such as tcp://127.0.0.1:8786.")
    with ExitStack() as stack:
        # Dask logs tracebacks for failures that are reported here in a sentence.
        for log in map(logging.getLogger, _DASK_LOGS):
            log.addFilter(silence := logging.Filter("nothing by this name"))
            stack.callback(log.removeFilter, silence)
        try:
            client = Client(
                address, timeout=_CONNECTING_SECONDS, set_as_default=False, direct_to_workers=False
            )
            versions = stack.enter_context(client).get_versions()
        except Exception as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}: {_one_line(error)}."
            ) from error
        workers = {f"the worker at {at}": found for at, found in versions["workers"].items()}
        for machine, found in {"the scheduler": versions["scheduler"], **workers}.items():
            if (theirs := ".".join(found["packages"]["python"].split(".")[:2])) != _PYTHON:
                raise InputError(
                    f"This machine has Python {_PYTHON}, and {machine} has Python {theirs}: "
                    "use the same version on both."
                )
        yield client


def run_on_cluster(client: Any, plan: Plan, rows: Iterable[int]) -> Generator[Outcome, None, None]:
    """Yield outcomes a chunk at a time. The scheduler repeats a chunk whose worker is lost."""
    from distributed import KilledWorker

    backlog = Backlog(rows, seconds=0.5, largest=256)
    running: dict[str, tuple[Any, list[int]]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    # Sent as text, since another Python's bytecode would crash a worker that joins later.
    source, name = inspect.getsource(_run_if_alike), uuid.uuid4().hex
    task = f"exec({source!r}, globals()) or _run_if_alike(*arguments)"
    threads, counted_at = 1, -_SECONDS_BETWEEN_COUNTS

    def submit(chunk: list[int]) -> None:
        arguments = [_PYTHON, retviz.__version__, name, shared_plan, chunk]
        future = client.submit(eval, task, {"arguments": arguments}, pure=False)
        running[future.key] = future, chunk
        future.add_done_callback(finished.put)

    try:
        # A task, since scattered data would be lost with the worker that held it.
        with ignored_warnings("Sending large graph"):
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


def _run_if_alike(python: str, release: str, *arguments: object) -> object:
    """Runs on a worker, which may have any retviz or none, so it uses nothing from this module."""
    import socket
    import sys
    from importlib import import_module, util

    def require(name: str, ours: str, theirs: str) -> None:
        if theirs != ours:
            raise RuntimeError(
                f"this machine has {name} {ours}, and {worker} has {theirs}: use the same on both"
            )

    worker, found = f"the worker on {socket.gethostname()}", util.find_spec("retviz")
    require("Python", python, "{}.{}".format(*sys.version_info))
    if found and found.origin and not found.submodule_search_locations:
        raise RuntimeError(f"for {worker}, {found.origin} shadows retviz: rename it")
    require("retviz", release, getattr(found and import_module("retviz"), "__version__", "none"))
    return import_module("retviz.study.sweep.remote").run_chunk(*arguments)


def _count_threads(client: Any, before: int) -> int:
    threads = sum(client.nthreads().values())
    if before and not threads:
        logging.getLogger("retviz").info("The scheduler has no workers: waiting for one.")
    return threads


def _one_line(error: BaseException) -> str:
    return " ".join(str(error).split()).rstrip(".")[:300] or type(error).__name__
