"""Work on a thread of its own, so that no planner or compiler can hold up the window."""

import ctypes
import threading
import time
from abc import ABC, abstractmethod

from retviz.kernels.compiled import compiling
from retviz.sim.policy.foresight import reporting

_PATIENCE_SECONDS = 2.0


class SideThread(ABC):
    """It starts at once, so a subclass sets its own attributes first."""

    def __init__(self) -> None:
        self.error: Exception | None = None
        self.search: tuple[str, float] | None = None
        """The last policy to plan from the future, and the share of that which it has done."""
        self._stopping = False
        self._thread = threading.Thread(target=self._guarded, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Returns at once."""
        self._stopping = True
        threading.Thread(target=self._evict, daemon=True).start()

    def join(self) -> None:
        """Wait out a compilation, which an exiting interpreter would crash, but not a hang."""
        self._thread.join(_PATIENCE_SECONDS)
        while self._thread.is_alive() and compiling.is_set():
            self._thread.join(_PATIENCE_SECONDS)

    @abstractmethod
    def _work(self) -> None: ...

    def _end_if_stopped(self) -> None:
        if self._stopping:
            raise _Evicted

    def _guarded(self) -> None:
        try:
            with reporting(self._hear_of_search):
                self._work()
        except _Evicted:
            pass
        except Exception as error:
            self.error = error

    def _hear_of_search(self, policy: str, share: float) -> None:
        self._end_if_stopped()
        self.search = policy, share

    def _evict(self) -> None:
        """A user's endless loop would otherwise slow every later run."""
        self.join()
        while self._thread.is_alive():
            if not compiling.is_set():
                thread = ctypes.c_ulong(self._thread.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Evicted))
            time.sleep(_PATIENCE_SECONDS)


class _Evicted(BaseException):
    pass
