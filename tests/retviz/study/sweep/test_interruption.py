import os
import signal
import sys

import psutil
import pytest
from core_cli import cli
from sweeps import use_inline_workers

RUNS = 16
SWEEP = f"retviz sweep --policy gated.py:Gated --duration 20 --runs {RUNS} --jobs 2 --out".split()


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate()
    assert process.returncode == 130
    assert f"has 6 of {RUNS} runs: the same command resumes" in err
    assert "Traceback" not in err


def kill(process):
    process.kill()
    process.wait()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Needs process groups.")


@pytest.mark.parametrize("stop", [pytest.param(press_ctrl_c, marks=posix_only), kill])
@use_inline_workers
def test_a_stopped_sweep_ends_its_workers_and_resumes(
    stop, gate, start, until, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    out = tmp_path / "stopped.csv"
    process = start(*SWEEP, out.name)
    until(lambda: len(gate.held()) == 2 and out.read_bytes().count(b"\n") == 1 + 6)
    assert "Another retviz run is writing" in cli(*SWEEP[1:], out.name, "--force").refusal
    stop(process)
    until(lambda: all(map(has_ended, gate.held())))
    out.write_bytes(out.read_bytes()[:-40])  # The sixth row is now half-written.

    gate.open()
    begun = gate.runs_begun()
    _, summary, err = cli(*SWEEP[1:], out.name)
    assert f"5 of {RUNS} runs are already done" in err
    assert gate.runs_begun() - begun == RUNS - 5
    assert cli(*SWEEP[1:], "whole.csv").out == summary
    assert out.read_bytes() == (tmp_path / "whole.csv").read_bytes()
