"""Sweeps of other worlds that release 0.2.0 wrote, with the commands. Never write them again."""

import json
import shutil
from pathlib import Path

import pytest
from core_cli import cli
from core_runs import DATA
from sweeps import use_inline_workers

STORED = DATA / "sweeps-0.2.0"
COMMANDS = json.loads((STORED / "commands.json").read_text())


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
