"""Against a real scheduler and workers, all on loopback."""

import json
import os
import pickle
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from core_cli import cli
from distributed import LocalCluster
from sweeps import use_inline_workers

import retviz
from retviz.api.grids import recipes_of
from retviz.study.sweep import cluster, remote
from retviz.study.sweep.tasks import WorkersLost, run_row

RUNS = 16
SWEEP = f"sweep --policy gated.py:Gated --policy sac --evade 0,0.3 --duration 20 --runs {RUNS // 2}"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def sweep(*flags):
    return cli(*SWEEP.split(), *flags)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@use_inline_workers
def test_a_sweep_outlives_a_worker_and_keeps_its_rows_if_the_scheduler_goes(gate, start, until):
    # Dask works in a folder of its own, from which the policy's file is out of sight.
    (home := Path("cluster").resolve()).mkdir()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": home}
    quiet["env"] = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(home)}
    card = ["--scheduler-file", "scheduler.json"]
    scheduler = start("dask", "scheduler", *LOOPBACK, "--port", "0", *card, **quiet)
    for _ in range(2):
        start("dask", "worker", *card, *LOOPBACK, "--nthreads=1", "--no-nanny", **quiet)
    written = home / card[1]
    until(lambda: written.exists() and written.read_text().rstrip().endswith("\n}"))
    remotely = ["--scheduler", json.loads(written.read_text())["address"], "--out"]

    def while_held(workers, action, *flags):
        def act():
            until(lambda: len(gate.held()) == workers)
            try:
                action()
            finally:
                gate.open()

        with ThreadPoolExecutor(1) as pool:
            acting = pool.submit(act)
            done = sweep(*flags)
            acting.result()
        return done

    def lose_a_worker():
        workers = [psutil.Process(pid).parent() for pid in gate.held()]
        for process in [psutil.Process(scheduler.pid), *workers]:
            assert {each.laddr.ip for each in process.net_connections()} <= {"127.0.0.1"}
        workers[0].kill()

    done = while_held(2, lose_a_worker, *remotely, "remote.csv")
    assert done.status == 0, done.err
    assert gate.runs_begun() > RUNS  # The lost worker's run was made again.
    assert sweep("--jobs", 1, "--out", "local.csv").out == done.out
    assert Path("remote.csv").read_bytes() == Path("local.csv").read_bytes()

    def lose_the_scheduler():
        until(lambda: Path("cut.csv").read_bytes().count(b"\n") > 1)
        scheduler.kill()
        scheduler.wait()

    gate.shut()
    done = while_held(1, lose_the_scheduler, *remotely, "cut.csv")
    assert done.status == 1
    assert "connection to the scheduler was lost" in done.err
    assert "Resuming" in sweep("--jobs", 1, "--out", "cut.csv").err
    assert Path("cut.csv").read_bytes() == Path("local.csv").read_bytes()


def test_an_absent_scheduler_is_refused_in_a_sentence(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING_SECONDS", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        refusal = cli("sweep", "--scheduler", address, "--out", "remote.csv").refusal
    assert refusal.startswith(f"retviz: Cannot reach a Dask scheduler at {address}")
    assert not list(Path().iterdir())


def test_a_worker_of_another_release_says_which_side_has_which(monkeypatch):
    ours = retviz.__version__
    monkeypatch.setattr(retviz, "__version__", "0.0.7")
    with pytest.raises(RuntimeError, match=f"this machine has retviz {ours}.* worker .* 0.0.7"):
        cluster._run_if_alike(cluster._PYTHON, ours, "sweep", b"", [0])


@pytest.fixture
def local_cluster(tmp_path):
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, local_directory=tmp_path, **loopback) as own:
        yield own


def test_a_cluster_on_another_python_is_sent_nothing(local_cluster, monkeypatch):
    ours = cluster._PYTHON
    monkeypatch.setattr(cluster, "_PYTHON", "3.1")
    done = cli("sweep", "--scheduler", local_cluster.scheduler_address, "--out", "remote.csv")
    assert done.status == 2 and f"Python 3.1, and the scheduler has Python {ours}:" in done.err
    assert not local_cluster.scheduler.transition_log and not Path("remote.csv").exists()


def test_a_worker_that_joins_later_with_another_python_stops_the_sweep(
    local_cluster, monkeypatch, make_sweep
):
    with cluster.connect(local_cluster.scheduler_address) as client:
        monkeypatch.setattr(cluster, "_PYTHON", "3.1")
        with pytest.raises(WorkersLost, match=r"has Python 3\.1, and the worker on"):
            list(cluster.run_on_cluster(client, make_sweep(), [0]))


PROJECT = {
    "mine/__init__.py": "",
    "mine/tools.py": "import pathlib\ndef number(name): return int(pathlib.Path(name).read_text())",
    "mine/chosen.py": "PICK = 1",
    "lib/distant.py": "PICK = 1",
    "w.txt": "1",
    "far.txt": "1",
    "mine/pol.py": """
import importlib, pathlib, sys
sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / "lib"))

class Mine:
    def __init__(self, scenario, weights, far):
        self.files = weights, far

    def command(self, view):
        from .tools import number
        import distant
        pick = distant.PICK + importlib.import_module("mine.chosen").PICK
        ids = view.soonest(5).tolist()
        pick += sum(map(number, self.files))
        return view.intercept(ids[pick % len(ids)]) if ids else view.wait()
""",
}


def test_a_worker_that_lacks_the_users_files_is_sent_them(tmp_path, monkeypatch):
    home = tmp_path / "project"
    for name, text in PROJECT.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    monkeypatch.chdir(home)
    spec = f"mine/pol.py,weights=w.txt,far={home / 'far.txt'}"
    recipes = recipes_of(
        spec, preset="drift", arrivals=None, runs=1, seed=0, vary=None, duration=15
    )
    plan = recipes[0].sweep
    (policy,) = plan.policies
    sent = pickle.dumps(replace(plan, policies=(policy.packed(),)))
    expected = run_row(plan, 0)

    monkeypatch.chdir(tmp_path)
    shutil.rmtree(home)
    for name in ("distant", "numpy", "policies", "random", "retviz"):
        Path(f"{name}.py").write_text("raise RuntimeError('the wrong module ran')")
    monkeypatch.setattr(remote, "_IDLE_SECONDS", 0)
    (outcome,), _ = remote.run_chunk("sweep", sent, [0])
    assert outcome[:3] == expected[:3] and outcome.fields["captured"]
    named = {item for item in policy.bundle.named.items() if item[1]}
    assert len(named) == 2 and named <= outcome.seen
