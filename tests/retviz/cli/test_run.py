import csv
import json
import math
import os
import subprocess
from pathlib import Path

import pytest
from core_cli import COMMAND, cli, spawn
from core_runs import DATA, Run

from retviz import Scenario, simulate
from retviz.files.replay.archive import read_replay

FAULTY = """\
print("loading")

class Faulty:
    def __init__(self, scenario, at=1e9):
        print("building")
        self.at = at

    def command(self, view):
        print("thinking")
        assert view.time < self.at
        return view.wait(view.time + 1, wake_on_arrival=False)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def events(name="events.csv"):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_json_is_one_object_a_policy_and_mirrors_the_library():
    flags = "--rate 10 --speed 0.4 --radius 2 --capture-radius 0.1 --seed 7 --duration 200"
    rows = cli("run", *flags.split(), "--policy", "sw", "--policy", "sac", "--json").rows
    scenario = Scenario(10, 0.4, 2, 0.1)
    assert rows == [simulate(scenario, p, seed=7, duration=200).to_dict() for p in ("sw", "sac")]
    assert " ".join(rows[0]) == (
        "policy rate speed radius capture_radius seed duration warmup arrived captured escaped "
        "outstanding capture_fraction ci95"
    )


def test_the_table_shows_the_same_figures():
    (row,) = cli("run", "--json").rows
    cells = cli("run").out.splitlines()[-1].replace(",", "").split()
    assert cells[:4] == ["sw", *(str(row[key]) for key in ("arrived", "captured", "escaped"))]
    assert float(cells[5]) == pytest.approx(row["capture_fraction"], rel=1e-3)


@pytest.mark.parametrize(
    ("preset", "policy"), [("light", "sac"), ("moderate", "sw"), ("heavy", "snb")]
)
def test_a_preset_picks_a_policy_and_yields_to_other_flags(preset, policy):
    (row,) = cli("run", "--preset", preset, "--speed", 0.45, "--duration", 5, "--json").rows
    assert (row["policy"], row["speed"]) == (policy, 0.45)


def test_a_short_run_gives_nulls_and_says_so():
    done = cli("run", "--duration", 1, "--json")
    assert (done.rows[0]["capture_fraction"], done.rows[0]["ci95"]) == (None, None)
    assert "too short" in done.err


def test_listed_arrivals_all_resolve_and_set_the_rate():
    (row,) = cli("run", "--arrivals", DATA / "arrivals.csv", "--json").rows
    last = float((DATA / "arrivals.csv").read_text().split()[-1].split(",")[0])
    assert (row["arrived"], row["outstanding"], row["warmup"]) == (246, 0, 0)
    assert row["rate"] == pytest.approx(246 / last)


@pytest.mark.parametrize(
    ("flags", "allowed"),
    [
        ("--speed 1", "below the vehicle's speed of 1"),
        ("--speed 0", "above 0"),
        ("--speed nan", "above 0"),
        ("--rate 0", "above 0"),
        ("--rate -3", "above 0"),
        ("--rate nan", "finite"),
        ("--rate inf", "finite"),
        ("--rate many", "--rate"),
        ("--radius 0", "from 1e-9 to 1e9"),
        ("--capture-radius 1", "below the radius"),
        ("--seed -1", "whole number from 0"),
        ("--duration 0", "above 0"),
        ("--warmup -1", "from 0"),
        ("--dt 0", "above 0"),
        ("--preset huge", "light, moderate, heavy"),
        ("--policy fastest", "sac, snb, sw"),
        ("--policy snb,bend=paper", "band, g, h, n_cap"),
        (
            "--policy sw --policy snb,band=paper --rate 1 --events e.csv",
            "raise it or use band=tuned",
        ),
        ("--arrivals absent.csv", "absent.csv"),
        ("--colour red", "--rate"),
        ("--events same --save same", "different file"),
    ],
)
def test_bad_input_exits_2_with_a_sentence_and_writes_nothing(folder, flags, allowed):
    assert allowed in cli("run", *flags.split()).refusal
    assert not list(folder.iterdir())


def test_events_hold_every_outcome_at_full_precision():
    policies = ["sw", "snb,band=tuned"]
    cli("run", "--policy", policies[0], "--policy", policies[1], "--events", "new/events.csv")
    rows = events("new/events.csv")
    assert list(rows[0]) == ["policy", "id", "outcome", "time", "x", "y"]
    written = [
        [r["policy"], int(r["id"]), r["outcome"], *(float(r[key]) for key in ("time", "x", "y"))]
        for r in rows
    ]
    assert written == [
        [policy, target, "captured" if captured else "escaped", *place]
        for policy in policies
        for target, captured, *place in Run(Scenario(20, 0.3), policy).outcomes.tolist()
    ]


def test_saving_changes_no_result_and_replay_prints_the_same():
    flags = ["run", "--policy", "sac", "--policy", "snb", "--json"]
    plain, saving = cli(*flags), cli(*flags, "--save", "run.retviz")
    assert len(plain.rows) == 2
    assert plain.out == saving.out == cli("replay", "run.retviz", "--json").out


@pytest.mark.parametrize("flag", ["--events", "--save"])
def test_an_existing_file_is_replaced_only_with_force(folder, flag):
    (folder / "out").write_bytes(b"before")
    assert "--force" in cli("run", flag, "out").refusal
    assert (folder / "out").read_bytes() == b"before"
    assert cli("run", flag, "out", "--force").status == 0
    assert (folder / "out").read_bytes() != b"before"


def test_even_force_never_overwrites_the_arrivals(folder):
    (folder / "in.csv").write_text("time,r,theta\n0,0.5,0\n")
    assert (
        "different" in cli("run", "--arrivals", "in.csv", "--events", "./in.csv", "--force").refusal
    )
    assert (folder / "in.csv").read_text() == "time,r,theta\n0,0.5,0\n"


def test_a_failing_policy_costs_the_others_nothing(folder):
    (folder / "faulty.py").write_text(FAULTY)
    policies = ["--policy", "faulty.py,at=5", "--policy", "sw"]
    done = cli("run", *policies, "--json", "--save", "run.retviz", "--events", "events.csv")
    assert done.status == 1
    assert "Policy faulty.py,at=5 failed at t = 5: AssertionError (faulty.py, line 10)." in done.err
    assert [json.loads(done.out)] == cli("run", "--json").rows
    assert math.ceil(max(float(e["time"]) for e in events() if e["policy"] != "sw")) == 5

    failed, finished = read_replay(folder / "run.retviz").traces
    assert (failed.end, finished.end, finished.failure) == (5, 100, None)
    assert "line 10" in failed.failure
    assert cli("replay", "run.retviz", "--json").out == done.out


def test_only_data_reaches_stdout_and_no_window_code_loads(folder):
    (folder / "faulty.py").write_text(FAULTY)
    command = [*COMMAND, "run", "--policy", "faulty.py", "--json"]
    done = spawn(command, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert len(done.rows) == 1
    assert all(word in done.err for word in ("loading", "building", "thinking", "numpy"))
    assert "pygame" not in done.err


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe differently")
def test_a_closed_pipe_is_quiet_and_the_run_is_still_saved(folder):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "run", "--save", "run.retviz"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, timeout=300)
    os.close(writer)
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if not line.startswith("Compiling")] == []
    assert read_replay(folder / "run.retviz").results[0].policy == "sw"
