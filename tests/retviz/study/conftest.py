import subprocess
import sys
import time

import pytest

from retviz.plugins.shipping.portable import PortablePolicy
from retviz.study.sweep.grid import AXES, Sweep

GATED = """
import os, time
from pathlib import Path

HOME = Path({home!r})


class Gated:
    def __init__(self, scenario):
        self.begun = False

    def command(self, view):
        if not self.begun:
            self.begun = True
            with (HOME / f"runs-{{os.getpid()}}").open("a") as log:
                count = log.tell()
                log.write("x")
            while count >= 3 and (HOME / "shut").exists():
                (HOME / f"held-{{os.getpid()}}").touch()
                time.sleep(0.02)
        return view.intercept(view.soonest()[0]) if len(view.soonest()) else view.wait()
"""


class Gate:
    """A user's policy that holds each process in its fourth run until the gate opens."""

    def __init__(self, folder):
        self._home = folder / "gate"
        self._home.mkdir()
        (self._home / "shut").touch()
        (folder / "gated.py").write_text(GATED.format(home=str(self._home)), encoding="utf-8")

    def held(self):
        return [int(path.name.removeprefix("held-")) for path in self._home.glob("held-*")]

    def runs_begun(self):
        return sum(path.stat().st_size for path in self._home.glob("runs-*"))

    def shut(self):
        for path in self._home.iterdir():
            path.unlink()
        (self._home / "shut").touch()

    def open(self):
        (self._home / "shut").unlink(missing_ok=True)


@pytest.fixture
def gate(tmp_path):
    gate = Gate(tmp_path)
    yield gate
    gate.open()


@pytest.fixture
def start(tmp_path):
    """Start `python -m ...` in a process group of its own, and end it with the test."""
    started = []

    def start(*arguments, **options):
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        command = [sys.executable, "-m", *arguments]
        started.append(
            subprocess.Popen(
                command, encoding="utf-8", errors="replace", start_new_session=True, **options
            )
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def until():
    def until(condition):
        give_up = time.monotonic() + 180  # Only so that a broken build cannot hang.
        while not condition():
            assert time.monotonic() < give_up
            time.sleep(0.02)

    return until


@pytest.fixture
def make_sweep():
    def make_sweep(*specs, runs=2, seed=0, arrivals=None, **values):
        usual = {"rate": [2], "speed": [0.3], "radius": [1], "capture_radius": [0]}
        given = usual | {"duration": [20]} | values
        axes = {name: tuple(map(float, given[name])) if name in given else (None,) for name in AXES}
        return Sweep(tuple(map(PortablePolicy.of, specs or ["sac"])), axes, runs, seed, arrivals)

    return make_sweep
