"""What runs inside a worker process."""

import logging
import os
import pickle
import shutil
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from retviz.plugins.isolating.streams import data_output, reserved_streams, secure_streams
from retviz.study.sweep.process import GREETING, read_message, write_message
from retviz.study.sweep.tasks import Outcome, run_row


def serve() -> None:
    """Take a plan, then chunks of rows, and send each outcome as soon as it is known."""
    del sys.argv[1:]
    orders = os.fdopen(os.dup(0), "rb")
    with reserved_streams():
        secure_streams()
        replies = os.fdopen(data_output().fileno(), "wb")
        _keep_from_children(orders.fileno(), replies.fileno())
        inbox: SimpleQueue[bytes] = SimpleQueue()
        scratch: list[str] = []
        threading.Thread(target=_listen, args=(orders, inbox, scratch), daemon=True).start()
        with suppress(BrokenPipeError):
            replies.write(GREETING)
            runner = _Runner(**pickle.loads(inbox.get()))
            scratch += filter(None, [runner.scratch])
            write_message(replies, None)
            while True:
                for row in pickle.loads(inbox.get()):
                    write_message(replies, runner.run(row))
        _end(scratch)


class _Runner:
    def __init__(self, plan: bytes, announce: bool = False, scratch: str | None = None) -> None:
        """`plan` is pickled. `scratch` is given on a machine that may lack the user's files."""
        self._plan, self.scratch = pickle.loads(plan), scratch
        self._usages: dict[str, Any] = {}
        if announce:
            notices = logging.getLogger("retviz")
            notices.addHandler(logging.StreamHandler())
            notices.setLevel(logging.INFO)
            notices.propagate = False

    def run(self, row: int) -> Outcome:
        try:
            policy = self._plan.task(row)[0]
        except ValueError as error:
            return Outcome(row, None, str(error))
        if policy.bundle is None:
            return run_row(self._plan, row)
        if policy.spec not in self._usages:
            self._usages[policy.spec] = self._usage_of(policy)
        usage = self._usages[policy.spec]
        with usage.watching():
            outcome = run_row(self._plan, row)
        seen, written = usage.report()
        return outcome._replace(seen=seen, written=written)

    def _usage_of(self, policy: Any) -> Any:
        from retviz.plugins.shipping.usage import Usage

        if self.scratch is None or policy.bundle.is_at_home():
            return Usage(policy.bundle)
        Path(self.scratch).mkdir(0o700, exist_ok=True)
        origin = policy.unpack(Path(self.scratch).resolve())
        return Usage(policy.bundle, origin)


def _listen(orders: IO[bytes], inbox: SimpleQueue[bytes], scratch: list[str]) -> None:
    with suppress(OSError):
        while (message := read_message(orders)) is not None:
            inbox.put(message)
    _end(scratch)


def _end(scratch: list[str]) -> None:
    """The sweep has gone, so clear up, and take the policy's own processes along."""
    for folder in scratch:
        shutil.rmtree(folder, ignore_errors=True)
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _keep_from_children(*descriptors: int) -> None:
    """A forked child that held the pipes open would hide this process's death."""

    def close() -> None:
        with Path(os.devnull).open("r+b") as nothing:
            for descriptor in descriptors:
                os.dup2(nothing.fileno(), descriptor, inheritable=False)

    if sys.platform != "win32":
        os.register_at_fork(after_in_child=close)
