"""Runs a race on a thread of its own, so that no planner or compiler can hold up the window."""

import ctypes
import threading
import time
from collections.abc import Callable

from retviz.kernels.compiled import compiling
from retviz.render.scene import load_kernels
from retviz.sim.race import Race

_PATIENCE_SECONDS = 2.0


class Runner:
    def __init__(self, start: Callable[[], Race]) -> None:
        self.race: Race | None = None
        """Set once it can be drawn with nothing left to compile."""
        self.error: Exception | None = None
        self._goal = 0.0
        self._stopping = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, args=(start,), daemon=True)
        self._thread.start()

    def aim_for(self, time: float) -> None:
        self._goal = time
        self._wake.set()

    def stop(self) -> None:
        """Returns at once."""
        self._stopping = True
        self._wake.set()
        threading.Thread(target=self._evict, daemon=True).start()

    def join(self) -> None:
        """Wait out a compilation, which an exiting interpreter would crash, but not a hang."""
        self._thread.join(_PATIENCE_SECONDS)
        while self._thread.is_alive() and compiling.is_set():
            self._thread.join(_PATIENCE_SECONDS)

    def _evict(self) -> None:
        """A user's endless loop would otherwise slow every later run."""
        self.join()
        while self._thread.is_alive():
            if not compiling.is_set():
                thread = ctypes.c_ulong(self._thread.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Evicted))
            time.sleep(_PATIENCE_SECONDS)

    def _work(self, start: Callable[[], Race]) -> None:
        try:
            race = start()
            load_kernels(race.traces)
            self.race = race
            while not self._stopping:
                if not race.step_toward(self._goal):
                    self._wake.wait()
                    self._wake.clear()
            race.retire()
        except _Evicted:
            pass
        except Exception as error:
            self.error = error


class _Evicted(BaseException):
    pass
