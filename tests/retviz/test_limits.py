"""Past a limit, input is refused before the work or the memory is spent."""

import sys
import zipfile

import numpy as np
import pytest
from core_cli import cli, spawn
from core_runs import DATA, ROOT

from retviz import Arrivals, InputError, Scenario, limits
from retviz.sim.setup import Setup

# Counts from what the libraries have already mapped, which grows with the number of cores.
UNDER_A_CAP = """
import resource, sys
import retviz.cli, retviz.files.replay, retviz.api.simulate
with open("/proc/self/statm") as pages:
    cap = int(pages.read().split()[0]) * resource.getpagesize() + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
retviz.cli.main()
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")


def capped(*arguments, cwd):
    return spawn([sys.executable, "-c", UNDER_A_CAP, *arguments], cwd=cwd)


@on_linux
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--rate 1e9", "population λD/3v is 1.11e+09 targets and the limit is 5,000,000"),
        ("--dt 1e-9", "1e+11 ticks and the limit is 10,000,000,000"),
        ("--rate 1e6 --duration 1e5", "1e+11 arrivals and the limit is 10,000,000,000"),
        ("--rate 1e6 --save run.retviz", "the limit is 500 MB"),
    ],
)
def test_too_large_a_run_is_refused_under_a_memory_cap(tmp_path, flags, cause):
    assert cause in capped("run", *flags.split(), cwd=tmp_path).refusal
    assert not list(tmp_path.iterdir())


@on_linux
def test_too_many_arrivals_in_a_file_are_refused_under_a_memory_cap(tmp_path):
    rows = b"1,0,0\n" * (limits.MAX_FILE_ARRIVALS + 1)
    (tmp_path / "many.csv").write_bytes(b"time,r,theta\n" + rows)
    assert "2,000,000" in capped("run", "--arrivals", "many.csv", cwd=tmp_path).refusal


@on_linux
@pytest.mark.parametrize("member", ["0/targets.f64", "0/overlays.json"])
def test_a_small_replay_that_unpacks_too_large_is_refused_under_a_memory_cap(tmp_path, member):
    megabytes = limits.MAX_REPLAY_BYTES // 10**6 // (10 if member.endswith("json") else 1) + 1
    with (
        zipfile.ZipFile(DATA / "version1.retviz") as sound,
        zipfile.ZipFile(tmp_path / "big.retviz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
    ):
        for name in sound.namelist():
            with big.open(name, "w") as stored:
                stored.writelines(
                    [bytes(10**6)] * megabytes if name == member else [sound.read(name)]
                )
    assert "too large" in capped("replay", "big.retviz", "--json", cwd=tmp_path).refusal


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
        return Setup.of(Scenario(1, 0.5), duration=share * 1e9, dt=1)

    for build in (population, ticks, arrivals, listed, clock):
        build(1)
        with pytest.raises(InputError, match=r"limit|at most"):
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
