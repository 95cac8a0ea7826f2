"""Sweeps of other worlds that release 0.2.0 wrote, with the commands. Never write them again."""

import json
import shutil
from pathlib import Path

import pytest
from core_cli import cli
from core_runs import DATA
from sweeps import rows_of, use_inline_workers

STORED = DATA / "sweeps-0.2.0"
COMMANDS = json.loads((STORED / "commands.json").read_text())
REREAD = DATA / "sweeps-0.2.0-other-meaning"
REREAD_COMMANDS = json.loads((REREAD / "commands.json").read_text())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def resume(name, *flags, runs=2):
    return cli("sweep", *COMMANDS[name].split(), *flags, "--runs", runs, "--jobs", 1, "--out", name)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_finished_sweep_opens_whole(name):
    stored = Path(name).read_bytes()
    count, done = len(stored.splitlines()) - 1, resume(name)
    assert done.status == 0
    assert f"{count} of {count} runs are already done" in done.err
    assert Path(name).read_bytes() == stored


@pytest.mark.parametrize("name", COMMANDS)
@use_inline_workers
def test_more_runs_go_under_the_same_columns(name):
    stored = Path(name).read_text().splitlines()
    assert resume(name, runs=4).status == 0
    lines = Path(name).read_text().splitlines()
    assert (lines[: len(stored)], len(lines)) == (stored, 2 * len(stored) - 1)


def test_its_ledger_still_notices_a_changed_module():
    Path("eastward.py").write_text("VELOCITY = 0.5, 0.0\n")
    assert "before a change to eastward.py" in resume("own.csv").refusal


def test_another_world_is_still_another_sweep():
    assert "different sweep" in resume("ring.csv", "--inner-radius", "0.2,0.5").refusal


@pytest.mark.parametrize("name", COMMANDS)
@use_inline_workers
def test_it_is_extended_by_a_policy_and_keeps_its_results(name):
    old = rows_of(name)
    default = [] if "--policy" in COMMANDS[name] else ["--policy", "nearest"]
    done = resume(name, *default, "--policy", "sac,backlog=true", "--extend")
    assert f"Extending {name}: {len(old)} of" in done.err
    kept = [row for row in rows_of(name) if row["policy"] != "sac,backlog=true"]
    assert [row | {"key": ""} for row in kept] == [row | {"key": ""} for row in old]


@pytest.mark.parametrize("name", REREAD_COMMANDS)
def test_a_command_that_now_means_something_else_goes_on_as_it_began(name):
    shutil.copytree(REREAD, ".", dirs_exist_ok=True)
    command = ["sweep", *REREAD_COMMANDS[name].split(), "--jobs", 1, "--runs", 3, "--out"]
    old, done = rows_of(name), cli(*command, name)
    assert f"{len(old)} of {len(old) * 3 // 2} runs are already done" in done.err
    assert f"{name} goes on as it began" in done.err
    assert cli(*command, name, "--policy", "sac", "--extend").status == 0
    assert cli(*command, "new.csv").status == 0

    def worlds(rows):
        return {(row["rate"], row.get("evade"), row.get("hotspots")) for row in rows}

    assert worlds(old) == worlds(rows_of(name)) != worlds(rows_of("new.csv"))
