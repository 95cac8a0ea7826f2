"""Against a real scheduler and workers, all on loopback."""

import json
import os
import socket
import subprocess

import psutil
import pytest

RUNS = 16
SWEEP = f"retviz sweep --policy gated.py:Gated --policy sw --duration 20 --runs {RUNS}".split()
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """Its processes work in a folder of their own, from which the policy's file is out of sight."""

    def __init__(self, start, until, folder):
        folder.mkdir()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder}
        quiet["env"] = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
        card = folder / "scheduler.json"
        self.scheduler = start(
            "dask", "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", card.name, **quiet
        )
        until(lambda: card.exists() and card.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(card.read_text())["address"]
        for _ in range(2):
            start("dask", "worker", self.address, *LOOPBACK, "--nthreads=1", "--no-nanny", **quiet)


@pytest.fixture
def cluster(start, until, tmp_path):
    return Cluster(start, until, tmp_path / "cluster")


def test_a_sweep_outlives_a_worker_and_gives_the_local_rows(cluster, gate, start, until, tmp_path):
    sweep = start(*SWEEP, "--scheduler", cluster.address, "--out", "remote.csv")
    until(lambda: len(gate.held()) == 2)
    for pid in [cluster.scheduler.pid, *gate.held()]:
        assert {each.laddr.ip for each in psutil.Process(pid).net_connections()} <= {"127.0.0.1"}
    psutil.Process(gate.held()[0]).kill()
    gate.open()
    summary, err = sweep.communicate()
    assert sweep.returncode == 0, err
    assert gate.runs_begun() > RUNS  # The lost worker's run was made again.
    assert start(*SWEEP, "--jobs", "1", "--out", "local.csv").communicate()[0] == summary
    assert (tmp_path / "remote.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_a_lost_scheduler_ends_the_sweep_and_keeps_its_rows(cluster, gate, start, until, tmp_path):
    out = tmp_path / "remote.csv"
    sweep = start(*SWEEP, "--scheduler", cluster.address, "--out", out.name)
    until(lambda: gate.held() and out.read_bytes().count(b"\n") > 1)
    cluster.scheduler.kill()
    _, err = sweep.communicate()
    assert sweep.returncode == 1
    assert "connection to the scheduler was lost" in err
    assert "Traceback" not in err
    gate.open()
    resumed = start(*SWEEP, "--jobs", "1", "--out", out.name)
    assert "Resuming" in resumed.communicate()[1]
    assert out.read_bytes().count(b"\n") == 1 + 2 * RUNS


def test_an_absent_scheduler_is_refused_in_a_sentence(start, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        sweep = start("retviz", "sweep", "--scheduler", address, "--out", "remote.csv")
        _, err = sweep.communicate()
    assert sweep.returncode == 2
    assert err.startswith(f"retviz: Cannot reach a Dask scheduler at {address}")
    assert err.count("\n") == 1
    assert not list(tmp_path.iterdir())
