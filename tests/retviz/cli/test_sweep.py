import json
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import pytest
from core_runs import DATA
from sweeps import rows_of, use_inline_workers

import retviz
from retviz.cli import _dispatch

GRID = "--policy sac --policy sw --rate 2,10 --speed 0.2:0.6:0.2 --runs 5 --duration 60"

# The version 1 file of a user's policy holds a digest of both texts, so they must never change.
DRIFT = b"""class Drift:
    def __init__(self, scenario, gain=1.0):
        self.gain = gain

    def command(self, view):
        return 0.1 * self.gain, 0.0
"""
ARRIVALS = b"time,r,theta\n0.5,0.25,0\n1,0.5,2\n2,0.125,-1\n"

FLAKY = """
import os

class Flaky:
    def __init__(self, scenario):
        self.rate = scenario.rate

    def command(self, view):
        if self.rate == 2 and os.path.exists("broken"):
            raise ValueError("no plan")
        if self.rate == 3 and os.path.exists("broken"):
            os._exit(7)
        print("chatter")
        return view.wait(wake_on_arrival=False)
"""


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Run a command in this process, in an empty folder: its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def cli(line, *more):
        monkeypatch.setattr(sys, "argv", ["retviz", *line.split(), *more])
        return _dispatch(), *capfd.readouterr()

    return cli


def test_rows_and_summary_are_the_same_for_any_number_of_jobs(cli):
    one, three = (cli(f"sweep {GRID} --jobs {jobs} --out {jobs}.csv") for jobs in (1, 3))
    assert one[:2] == three[:2]
    assert Path("1.csv").read_bytes() == Path("3.csv").read_bytes()
    assert len(rows_of("1.csv")) == 2 * 2 * 3 * 5
    for heading in ("95% interval", "of the paper's bound", "paired difference", "sw - sac"):
        assert heading in one[1]


@use_inline_workers
def test_run_reproduces_every_row(cli):
    Path("drift.py").write_bytes(DRIFT)
    cli(
        "sweep --policy nearest --policy drift.py:Drift,gain=0.5 --rate 3,7 --radius 2 --dt 0.05 "
        "--capture-radius 0.3 --warmup 4 --duration 90 --runs 2 --seed 5 --jobs 1 --out rows.csv"
    )
    rows = rows_of("rows.csv")
    assert len(rows) == 8
    flags = ["policy", "rate", "speed", "radius", "capture_radius", "seed", "duration", "warmup"]
    for row in rows:
        typed = [f"--{name.replace('_', '-')}={row[name]}" for name in [*flags, "dt"]]
        result = json.loads(cli("run --json", *typed)[1])
        result["ci95_low"], result["ci95_high"] = result.pop("ci95") or ("", "")
        assert {name: row[name] for name in result} == {k: str(v) for k, v in result.items()}


def test_the_summary_follows_from_the_rows(cli):
    out = cli(f"sweep {GRID} --jobs 1 --out rows.csv --json")[1]
    summaries = list(map(json.loads, out.splitlines()))
    assert len(summaries) == 12

    def fractions(policy, point):
        return [
            float(row["capture_fraction"])
            for row in rows_of("rows.csv")
            if (row["policy"], float(row["rate"]), float(row["speed"])) == (policy, *point)
        ]

    for found in summaries:
        point = found["rate"], found["speed"]
        own = fractions(found["policy"], point)
        upper = retviz.bounds(retviz.Scenario(*point)).upper_bound
        assert found["mean"] == pytest.approx(statistics.mean(own))
        assert found["deviation"] == pytest.approx(statistics.stdev(own))
        assert found["share_of_upper_bound"] == pytest.approx(found["mean"] / upper)
        if found["policy"] == "sw":
            gaps = [a - b for a, b in zip(own, fractions("sac", point), strict=True)]
            assert found["differences"]["sac"]["deviation"] == pytest.approx(statistics.stdev(gaps))


def test_failed_runs_are_reported_stop_no_others_and_are_tried_again(cli):
    Path("flaky.py").write_text(FLAKY)
    Path("broken").touch()
    # Named as a module, which the workers must find in the current folder.
    line = (
        "sweep --policy flaky:Flaky --rate 1:4:1 --runs 2 --jobs 1 --out rows.csv --plot plot.svg"
    )
    status, out, err = cli(line)
    assert status == 1
    assert [row["rate"] for row in rows_of("rows.csv")] == ["1.0", "4.0"] * 2
    assert err.count("ValueError: no plan (flaky.py, line 10)") == 1
    assert "--rate 3" in err and "exit code 7" in err and "4 of 8 runs failed" in err
    assert "chatter" in err and "chatter" not in out
    assert "Traceback" not in err

    Path("broken").unlink()
    partial_plot = Path("plot.svg").read_bytes()
    assert cli(line)[0] == 0
    assert [row["rate"] for row in rows_of("rows.csv")] == ["1.0", "2.0", "3.0", "4.0"] * 2
    assert Path("plot.svg").read_bytes() != partial_plot


@use_inline_workers
def test_a_policy_named_like_a_formula_stays_text(cli):
    name = "=1+$_^$ é, 名.py"
    Path(name).write_bytes(DRIFT)
    line = "sweep --runs 2 --duration 5 --jobs 1 --out rows.csv --plot plot.png --policy"
    assert cli(line, name)[0] == 0
    assert [row["policy"] for row in rows_of("rows.csv")] == [f"'{name}"] * 2
    assert "2 of 2 runs are already done" in cli(line, name)[2]


def test_runs_that_end_within_the_warm_up_are_left_out_and_said_to_be(cli):
    status, out, err = cli("sweep --speed 0.1 --duration 5 --runs 2 --jobs 1 --json")
    assert (status, json.loads(out)["mean"]) == (0, None)
    assert "raise --duration" in err


@pytest.mark.parametrize(
    ("name", "flags", "kept", "total"),
    [
        (
            "sweep-v1.csv",
            "--policy sac --policy sac,backlog=true --rate 2,10 --speed 0.3 --duration 50 --seed 7",
            5,
            8,
        ),
        (
            "sweep-v1-own-policy.csv",
            "--policy drift.py:Drift --arrivals arrivals.csv --speed 0.25,0.5",
            2,
            4,
        ),
    ],
)
@use_inline_workers
def test_a_version_1_file_is_resumed(cli, name, flags, kept, total):
    """These files are as a killed sweep of release 0.1.0 left them. Never write them again."""
    Path("drift.py").write_bytes(DRIFT)
    Path("arrivals.csv").write_bytes(ARRIVALS)
    shutil.copyfile(DATA / name, name)
    old = rows_of(name)[:kept]
    status, _, err = cli(f"sweep {flags} --runs 2 --jobs 1 --out {name}")
    assert status == 0
    assert f"{kept} of {total} runs are already done" in err
    new = rows_of(name)
    assert len(new) == total
    assert all(any(row.items() <= each.items() for each in new) for row in old)
    assert len({(row["run"], row["seed"]) for row in new}) == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--speed 0.5:1:0.25", "speed"),
        ("--rate 1:2", "START:END:STEP"),
        ("--runs 0", "--runs"),
        ("--seed -1", "seed"),
        ("--jobs 0", "--jobs"),
        ("--jobs 2 --scheduler=", "not both"),
        ("--scheduler=", "needs an address"),
        ("--policy nobody", "no policy"),
        ("--policy snb,band=wide", "band"),
        ("--plot plot.bmp", ".png"),
        ("--plot old.png", "already exists"),
        ("--out same.png --plot same.png", "different file"),
        ("--out .", "folder"),
        ("--out old.csv", "different sweep"),
        ("--out old.csv --evade 0.3", "different sweep"),
        ("--reaction 0.1", "give --evade too"),
        ("--inner-radius 0.5:1:0.25", "inner radius"),
        ("--speed-spread 0,0.3", "speed spread"),
        ("--heading 0,sideways", "heading"),
        ("--preset bay --radius 2", "radius"),
        ("--boundary new.csv", "different file"),
        ("--preset drift --policy sw", "lookahead"),
    ],
)
def test_bad_input_is_refused_in_a_sentence_with_no_file_touched(cli, flags, cause):
    Path("old.png").write_bytes(b"mine")
    shutil.copyfile(DATA / "sweep-v1.csv", "old.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = cli(f"sweep --out new.csv {flags}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_missing_cluster_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = cli("sweep --scheduler=")
    assert status == 2
    assert "cluster extra" in err


@pytest.mark.parametrize(
    "flags", ["--runs 5000001", "--rate 1:9999:1 --duration 1:9999:1", "--rate 1:1e15:1"]
)
def test_an_oversized_sweep_is_refused_before_numpy_is_even_loaded(flags):
    script = "import sys; sys.modules['numpy'] = None; from retviz.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "sweep", *flags.split()], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "limit is" in done.stderr or "at most" in done.stderr


@pytest.mark.parametrize(
    ("fixed", "varied", "columns"),
    [
        ("--births edge", "--inner-radius 0.2,0.4", ["inner_radius", "heading", "births"]),
        ("--preset bay", "--speed-spread 0,0.1", ["boundary", "heading", "speed_spread"]),
        ("--preset drift", "--heading -90,random", ["boundary", "heading"]),
        ("--preset hotspots", "--radius 1,2", ["hotspots"]),
        ("", "--evade 0,0.3 --reaction 0.05,0.1", ["evade", "reaction"]),
    ],
)
def test_run_reproduces_every_row_in_another_world(cli, fixed, varied, columns):
    common = f"--policy nearest --duration 12 {fixed}"
    line = f"sweep {common} {varied} --runs 2 --jobs 1 --out rows.csv --json"
    status, out, err = cli(line)
    assert status == 0, err
    rows, flags = rows_of("rows.csv"), varied.split()[::2]
    assert list(rows[0])[17:] == ["version", *columns, "key"]
    assert len(rows) == 2 * len(out.splitlines()) == 2 * 2 ** len(flags)
    for row in rows:
        typed = [f"{flag}={row[flag[2:].replace('-', '_')]}" for flag in [*flags, "--seed"]]
        result = json.loads(cli(f"run {common} --json", *typed)[1])
        assert str(result["capture_fraction"]) == row["capture_fraction"]
    assert cli(line)[1] == out


def test_a_world_with_no_policy_gets_one_that_fits_every_point(cli):
    out = cli("sweep --speed-spread 0,0.1 --duration 8 --runs 1 --jobs 1")[1]
    header, paper, spread = out.splitlines()
    assert header.endswith("of the paper's bound  of upper bound ρ*")
    assert paper.split()[0] == spread.split()[0] != "sw"
    assert (paper.split()[-1], spread.split()[-2]) == ("none", "none")


def test_a_changed_outline_is_noticed_and_one_saved_another_way_is_not(cli):
    def sweep(corners):
        Path("edge.csv").write_text("\n".join(["x,y", *corners.split()]))
        return cli("sweep --policy sac --boundary edge.csv --runs 2 --jobs 1 --out rows.csv")

    assert sweep("0,0 2,0 0,2")[0] == 0
    assert "already done" in sweep("0,2 2,0 0,0 0,2")[2]
    assert "the outline" in sweep("0,0 2,0 0,2.1")[2]


def test_velocities_from_a_file_are_part_of_the_sweep(cli):
    def sweep(vx):
        Path("a.csv").write_text(f"time,x,y,vx,vy\n1,0,0,{vx},0")
        return cli("sweep --policy sac --heading file --arrivals a.csv --jobs 1 --out r.csv --json")

    assert json.loads(sweep(0.4)[1])["speed"] == 0.4
    assert "different sweep" in sweep(-0.4)[2]


@pytest.fixture
def held_open(monkeypatch):
    """Files that Windows would let nobody replace or write, as while a spreadsheet has them."""
    names, replace, open_path = set(), Path.replace, Path.open

    def refuse(path):
        if Path(path).name in names:
            raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", lambda old, new: refuse(new) or replace(old, new))
    monkeypatch.setattr(
        Path,
        "open",
        lambda path, mode="r", *more, **options: (
            ("a" in mode and refuse(path)) or open_path(path, mode, *more, **options)
        ),
    )
    monkeypatch.setattr("retviz.files.output._REPLACE_PAUSES", ())
    return names


def test_files_held_open_cost_neither_the_table_nor_the_rows(cli, held_open, caplog):
    line = "sweep --policy sac --duration 20 --jobs 1 --out rows.csv --plot plot.svg --runs"
    cli(line, "2")
    held_open.update(["rows.csv", "plot.svg"])
    status, out, _ = cli(line, "3")
    assert (status, out.splitlines()[1].split()[3]) == (0, "3")
    assert (len(rows_of("rows.csv")), len(rows_of("rows.new.csv"))) == (2, 3)
    assert Path("plot.new.svg").read_bytes() != Path("plot.svg").read_bytes()
    assert "rows.new.csv" in caplog.text and "plot.new.svg" in caplog.text


def test_a_plot_that_cannot_be_written_does_not_cost_the_table(cli, monkeypatch):
    def full_disk(*_arguments, **_options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full_disk)
    status, out, err = cli("sweep --policy sac --duration 20 --runs 2 --jobs 1 --plot plot.svg")
    assert status == 2
    assert "95% interval" in out and "No space left" in err
