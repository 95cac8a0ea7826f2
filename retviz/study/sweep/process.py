"""One worker process, and the messages to and from it.

It is a fresh interpreter with pipes of its own. A standard pool would run the caller's script
again, import from the working folder, and be unable to say which run killed it.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from retviz.study.sweep.tasks import WorkersLost

GREETING = b"retviz worker\n"

_START = "import sys; sys.path[:] = sys.argv[1:]; import retviz.study.sweep.worker as w; w.serve()"
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

Inbox = SimpleQueue[tuple["Worker", bytes | None]]
"""Takes each message with its sender. None says that the process has ended."""


class Worker:
    def __init__(self, inbox: Inbox) -> None:
        # A group of its own keeps Ctrl-C from it, and lets its policy's children be ended with it.
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *_import_path()],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if sys.__stderr__ is None else None,
                env=dict.fromkeys(_THREAD_LIMITS, "1") | os.environ,
                **apart,
            )
        except OSError as error:
            raise WorkersLost(f"Cannot start a worker: {error}.") from error
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, message: object) -> None:
        with suppress(OSError):  # If the worker has died, its inbox says so.
            write_message(self._process.stdin, message)

    def how_it_ended(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        return f"ended with exit code {self._process.returncode}"

    def stop(self) -> None:
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]

    def _listen(self, inbox: Inbox) -> None:
        with self._process.stdout as pipe:  # type: ignore[union-attr]
            # Whatever the interpreter's start-up prints comes before the greeting.
            if any(line.endswith(GREETING) for line in pipe):
                while (message := read_message(pipe)) is not None:
                    inbox.put((self, message))
        inbox.put((self, None))


def write_message(pipe: Any, message: object) -> None:
    pickled = pickle.dumps(message)
    pipe.write(len(pickled).to_bytes(8) + pickled)
    pipe.flush()


def read_message(pipe: IO[bytes]) -> bytes | None:
    size = int.from_bytes(pipe.read(8))
    message = pipe.read(size)
    return message if len(message) == size > 0 else None


def _import_path() -> list[str]:
    """Ours, with the working folder and the script's last, so that they stand in for nothing."""
    root = str(Path(__file__).parents[3])
    entries = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]  # noqa: PTH100
    script = getattr(sys.modules.get("__main__"), "__file__", None) or ""
    users = {str(Path.cwd()), str(Path(script).resolve().parent) if script else ""} - {root}
    return sorted(dict.fromkeys([*entries, root]), key=users.__contains__)
