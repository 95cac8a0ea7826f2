import os
import sys
import time

import numba
import pytest

from retviz import compiled
from retviz.kernels import ahead
from retviz.render.canvas import raster
from retviz.render.rehearsal import rehearse

# It loads no part of retviz, to be quick.
REHEARSAL = "import os, random, sys; os.mkdir(f'ran with {os.environ[\"RETVIZ_COMPILE_AHEAD\"]}')"


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    def make(module="retviz.example"):
        def kernel():
            return 1

        kernel.__module__ = module
        return compiled(kernel)

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(ahead, "_offers", [])
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setitem(sys.modules, "retviz.example", sys.modules["retviz"])
    monkeypatch.delenv("RETVIZ_COMPILE_AHEAD", raising=False)
    return make


def test_a_cold_cache_starts_a_process_that_ignores_the_working_folder(
    fresh_kernel, tmp_path, monkeypatch
):
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / "practice.py").write_text(REHEARSAL)
    (tmp_path / "random.py").write_text("raise SystemExit")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "library"))
    monkeypatch.chdir(tmp_path)
    ahead.compile_ahead("practice", until=fresh_kernel())
    fresh_kernel()()
    deadline = time.monotonic() + 60
    while not (tmp_path / "ran with 0").exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("case", ["wanted", "loaded", "one core", "switched off", "a user's"])
def test_no_process_is_started_that_could_not_help(fresh_kernel, monkeypatch, case):
    started, wanted = [], fresh_kernel(__name__)
    monkeypatch.setattr(ahead, "_start", started.append)
    if case == "loaded":
        wanted()
    elif case == "one core":
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    elif case == "switched off":
        monkeypatch.setenv("RETVIZ_COMPILE_AHEAD", "0")
    ahead.compile_ahead("practice", until=wanted)
    (wanted if case == "a user's" else fresh_kernel())()
    assert started == ["practice"] * (case == "wanted")


def test_the_rehearsal_runs_and_no_drawing_kernel_needs_a_second_form():
    rehearse()
    kernels = (raster.stroke, raster.fill, raster.rings, raster.splat)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * 4
