"""What runs inside a local worker process."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from retviz.study.sweep.tasks import run_row


def serve(pipe: Connection, announce: bool) -> None:
    """Take a plan, then chunks of rows, and send each outcome as soon as it is known."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides when to stop.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(OSError):
        os.dup2(2, 1)  # Even a C library's output must stay out of the data.
    sys.stdout = sys.stderr
    if announce:
        notices = logging.getLogger("retviz")
        notices.addHandler(logging.StreamHandler())
        notices.setLevel(logging.INFO)
        notices.propagate = False
    with suppress(EOFError, OSError):
        plan = pipe.recv()
        pipe.send(None)
        while True:
            for row in pipe.recv():
                pipe.send(run_row(plan, row))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
