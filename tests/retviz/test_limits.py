"""Past a limit, input is refused before the work or the memory is spent."""

import sys
import zipfile

import numpy as np
import pytest
from core_cli import Outcome, cli, spawn
from core_runs import DATA, ROOT

from retviz import Arrivals, InputError, Scenario, limits
from retviz.sim.setup import Setup

# Counts from what the libraries have already mapped, which grows with the number of cores.
UNDER_A_CAP = """
import json, resource, sys
import retviz.cli, retviz.files.replay.archive, retviz.api.simulate
from core_cli import cli
with open("/proc/self/statm") as pages:
    cap = int(pages.read().split()[0]) * resource.getpagesize() + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print(json.dumps({command: cli(*command.split()) for command in sys.argv[1:]}))
"""
TOO_LARGE = {
    "run --rate 1e9": "population λD/3v is 1.11e+09 targets and the limit is 5,000,000",
    "run --dt 1e-9": "1e+11 ticks and the limit is 10,000,000,000",
    "run --rate 1e6 --duration 1e5": "1e+11 arrivals and the limit is 10,000,000,000",
    "run --rate 1e6 --save run.retviz": "the limit is 500 MB",
    "run --arrivals ../many.csv": "2,000,000",
    "run --boundary ../corners.csv": "more rows than the limit of 200,00",
    "run --boundary ../wide.geojson": "the limit is 50,000,000",
    "replay ../targets.retviz --json": "too large",
    "replay ../overlays.retviz --json": "too large",
}


def write_swollen_replay(path, member, megabytes):
    with (
        zipfile.ZipFile(DATA / "version1.retviz") as sound,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
    ):
        for name in sound.namelist():
            with big.open(name, "w") as stored:
                stored.writelines(
                    [bytes(10**6)] * megabytes if name == member else [sound.read(name)]
                )


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """How each command ends. They share one process, since starting one is most of the cost."""
    folder = tmp_path_factory.mktemp("limits")
    rows = b"1,0,0\n" * (limits.MAX_FILE_ARRIVALS + 1)
    (folder / "many.csv").write_bytes(b"time,r,theta\n" + rows)
    (folder / "corners.csv").write_bytes(b"x,y,z\n" + rows)
    with (folder / "wide.geojson").open("wb") as wide:
        wide.truncate(limits.MAX_OUTLINE_FILE_BYTES + 1)
    megabytes = limits.MAX_REPLAY_BYTES // 10**6
    write_swollen_replay(folder / "targets.retviz", "0/targets.f64", megabytes + 1)
    write_swollen_replay(folder / "overlays.retviz", "0/overlays.json", megabytes // 10 + 1)
    (empty := folder / "empty").mkdir()
    command = [sys.executable, "-c", UNDER_A_CAP, *TOO_LARGE]
    (outcomes,) = spawn(command, cwd=empty, env={"PYTHONPATH": str(ROOT / "tests/support")}).rows
    assert not list(empty.iterdir())
    return outcomes


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize("command", TOO_LARGE)
def test_too_large_an_input_is_refused_under_a_memory_cap(capped, command):
    assert TOO_LARGE[command] in Outcome(*capped[command]).refusal


def test_values_at_the_limits_are_accepted_and_just_past_them_are_not():
    def population(share):
        return Scenario(share * 1.5 * limits.MAX_POPULATION, 0.5)

    def ticks(share):
        return Setup.of(Scenario(1, 0.5), duration=share * limits.MAX_TICKS / 128, dt=1 / 128)

    def arrivals(share):
        return Setup.of(Scenario(1000, 0.5), duration=share * limits.MAX_RUN_ARRIVALS / 1000)

    def listed(share):
        return Arrivals(*np.zeros((3, int(share * limits.MAX_FILE_ARRIVALS))))

    def clock(share):
        return Setup.of(Scenario(1, 0.5), duration=share * limits.MAX_CLOCK, dt=2)

    for build in (population, ticks, arrivals, listed, clock):
        build(1)
        with pytest.raises(InputError, match=r"limit|at most|from 1 to 2,000,000"):
            build(1.000001)


def test_a_replay_holds_four_policies_and_a_plain_run_more(tmp_path):
    five = ["--policy", "sac"] * 5
    assert "at most 4" in cli("run", *five, "--save", tmp_path / "run.retviz").refusal
    assert len(cli("run", *five, "--json").rows) == 5


def test_the_manual_states_each_limit():
    manual = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper() and isinstance(value, int):
            stated = f"{value // 10**6} MB" if name.endswith("BYTES") else f"{value:,}"
            assert stated in manual, name
