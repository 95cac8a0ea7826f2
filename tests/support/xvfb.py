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
    if not (all(map(shutil.which, ("Xvfb", "xdotool", "setxkbmap")))):
        (pytest.fail if os.environ.get("RETVIZ_REQUIRE_XVFB") else pytest.skip)(
            "The real window needs Xvfb, xdotool and setxkbmap."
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
            self.find()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    @property
    def title(self):
        return self.do("getwindowname", self._id)

    @property
    def geometry(self):
        return self.do("getwindowgeometry", self._id)

    def find(self):
        self._id = wait_for(self._showing_a_run)
        self.do("windowfocus", "--sync", self._id)

    def next_line(self):
        return self.process.stdout.readline().strip()

    def press_on(self, layout, *codes):
        """Switch to a keyboard layout, and press together the keys with these X key codes."""
        # The first fake key swaps the server's keyboard, and so would undo the layout.
        self.do("key", "shift")
        subprocess.run(["setxkbmap", layout], env=self._env, check=True, timeout=PATIENCE)
        downs = (word for code in codes for word in ("keydown", code))
        ups = (word for code in reversed(codes) for word in ("keyup", code))
        self.do("sleep", 0.2, *downs, *ups, "sleep", 0.2)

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
