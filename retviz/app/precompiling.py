"""Fills the kernels' cache for the scenes that a window's menus offer, while the machine is idle.

It takes a process of its own. Numba compiles in Python, so a thread would make frames stutter,
and could not be ended in the middle of a kernel.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from retviz.api.scenes import setup_from
from retviz.kernels.cache import cache_works
from retviz.plugins.loading import built_in_policies, load_policy
from retviz.render.scene import load_kernels
from retviz.sim.race import Race
from retviz.world.presets import DEFAULT_PRESET, PRESETS

# It gives way before it imports anything, since that alone takes a second.
_START = (
    "import os, sys; getattr(os, 'nice', int)(19); sys.path.append(sys.argv[1]); "
    "import retviz.app.precompiling as p; p.serve()"
)
_DURATION = 3.0


class Precompiler:
    """It is only a help, so none of its failures is reported."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch: TemporaryDirectory[str] | None = None
        self._starting = threading.Thread(target=self._start, daemon=True)

    def start(self) -> None:
        """The first time that it is called."""
        if self._starting.ident is None:
            self._starting.start()

    def stop(self) -> None:
        if self._starting.ident is not None:
            self._starting.join()
        if self._process is not None:
            self._process.kill()
            # On a busy machine it may wait a while for the turn in which to die.
            threading.Thread(target=self._process.communicate, daemon=True).start()
        if self._scratch is not None:
            self._scratch.cleanup()

    def _start(self) -> None:
        idle: dict[str, Any] = {}
        if sys.platform == "win32":
            idle = {"creationflags": subprocess.IDLE_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW}
        with suppress(OSError):
            self._scratch = TemporaryDirectory(ignore_cleanup_errors=True)  # A kill leaves files.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"TMPDIR": self._scratch.name},
                **idle,
            )


def serve() -> None:
    threading.Thread(target=_end_with_the_window, daemon=True).start()
    if cache_works():
        scenes = [(name, preset.policy) for name, preset in PRESETS.items()]
        for preset, policy in scenes + [(DEFAULT_PRESET, name) for name in built_in_policies()]:
            with suppress(Exception):
                _run_briefly(preset, policy)


def _end_with_the_window() -> None:
    """The pipe closes even if the window's process is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _run_briefly(preset: str, policy: str) -> None:
    setup = setup_from(preset=preset, duration=_DURATION, warmup=0.0)
    race = Race.start(setup, [(policy, load_policy(policy))])
    race.advance(_DURATION)
    load_kernels(race.traces)
    race.retire()
