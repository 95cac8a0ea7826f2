"""Runs a race beside the window, as far ahead as it is asked to."""

import threading
from collections.abc import Callable

from retviz.app.side_thread import SideThread
from retviz.render.scene import load_kernels
from retviz.sim.race import Race


class Runner(SideThread):
    def __init__(self, start: Callable[[], Race]) -> None:
        self.race: Race | None = None
        """Set once it can be drawn with nothing left to compile."""
        self._start, self._goal, self._wake = start, 0.0, threading.Event()
        super().__init__()

    def aim_for(self, time: float) -> None:
        self._goal = time
        self._wake.set()

    def stop(self) -> None:
        super().stop()
        self._wake.set()

    def _work(self) -> None:
        race = self._start()
        load_kernels(race.traces)
        race.traces[0].targets(race.earliest)  # A click on a target needs its kernels.
        self.race = race
        while not self._stopping:
            if not race.step_toward(self._goal):
                self._wake.wait()
                self._wake.clear()
        race.retire()
