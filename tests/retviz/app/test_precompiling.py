"""Compiling the other presets while a window is idle."""

import subprocess
import sys

import psutil
from windows import wait_for

from retviz.app.precompiling import Precompiler

WINDOW = """
import sys
from retviz.app.precompiling import Precompiler
precompiler = Precompiler()
precompiler.start()
sys.stdin.read()
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def new_child(parent, known=()):
    return wait_for(lambda: set(parent.children()) - set(known)).pop()


def test_it_gives_way_to_other_work_and_ends_when_it_is_stopped(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    me, precompiler = psutil.Process(), Precompiler()
    known = me.children()
    precompiler.start()
    precompiler.start()
    try:
        child = new_child(me, known)
        lowest = psutil.IDLE_PRIORITY_CLASS if sys.platform == "win32" else 19
        wait_for(lambda: child.nice() >= lowest)
        assert set(me.children()) - set(known) == {child}
    finally:
        precompiler.stop()
    wait_for(lambda: has_ended(child))
    assert not list(tmp_path.rglob("*.nbc"))


def test_it_ends_with_a_window_that_is_killed(monkeypatch, tmp_path):
    for name in ("NUMBA_CACHE_DIR", "TMPDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    with subprocess.Popen([sys.executable, "-c", WINDOW], stdin=subprocess.PIPE) as window:
        child = new_child(psutil.Process(window.pid))
        window.kill()
    wait_for(lambda: has_ended(child))
    assert not list(tmp_path.rglob("*.nbc"))
