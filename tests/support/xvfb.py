"""A private X server, and a retviz window on it driven by real key and mouse events."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from windows import PATIENCE, wait_for


@contextmanager
def x_server():
    """Yields the environment for programs that should use it."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        (pytest.fail if os.environ.get("RETVIZ_REQUIRE_XVFB") else pytest.skip)(
            "The real window needs Xvfb and xdotool."
        )
    options = ["-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, text=True) as server:
        try:
            display = f":{server.stdout.readline().strip()}"
            yield {**os.environ, "DISPLAY": display, "SDL_VIDEODRIVER": "x11", "PYTHONUTF8": "1"}
        finally:
            server.terminate()


class RealWindow:
    def __init__(self, command, env, cwd):
        self._env = env
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        self.process = subprocess.Popen(list(map(str, command)), env=env, cwd=cwd, **pipes)

    def __enter__(self):
        try:
            self._id = wait_for(self._showing_a_run)
            self.do("windowfocus", "--sync", self._id)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def do(self, *words):
        command = ["xdotool", *map(str, words)]
        done = subprocess.run(command, env=self._env, capture_output=True, timeout=PATIENCE)
        return done.stdout.decode().strip()

    def drag(self, rail, start, end):
        def to(share):
            x = round(rail.left + share * rail.width)
            return "mousemove", "--window", self._id, x, rail.centery

        self.do(*to(start), "mousedown", 1, *to((start + end) / 2), *to(end), "mouseup", 1)

    def ended(self):
        """The exit status, stdout and stderr."""
        out, err = self.process.communicate(timeout=PATIENCE)
        return self.process.returncode, out, err

    def _showing_a_run(self):
        assert self.process.poll() is None, self.process.communicate()
        found = self.do("search", "--onlyvisible", "--pid", self.process.pid)
        return found if found and self.do("getwindowname", found).endswith(" - retviz") else None
