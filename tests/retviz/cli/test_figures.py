import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from retviz.plugins.loading import built_in_policies
from retviz.study.figures import FIGURES

THEORY = Path(__file__).parents[2] / "data" / "theory.csv"


def retviz(*arguments):
    command = [sys.executable, "-m", "retviz", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def rows_of(path):
    def number(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    with path.open(encoding="utf-8", newline="") as file:
        return [{key: number(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures") / "new földer"
    done = retviz("figures", folder, "--quick", "--jobs", 2, "--seed", 3)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert "Warning" not in done.stderr
    return folder


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_has_its_data_a_pdf_and_an_unclipped_png(folder, name):
    assert len(rows_of(folder / f"{name}.csv")) > 10
    assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(folder / f"{name}.png") as picture:
        left, top, right, bottom = picture.convert("L").point(lambda grey: grey < 200).getbbox()
        assert min(left, top, picture.width - right, picture.height - bottom) >= 5


def test_the_station_matches_the_reference(folder):
    drawn = {row["speed"]: row for row in rows_of(folder / "station.csv")}
    for row in rows_of(THEORY):
        own = drawn[row["speed"]]
        assert own["x_star"] * row["radius"] == pytest.approx(row["x_star"], abs=1e-4)
        assert own["rho_star"] == pytest.approx(row["rho_star"], abs=2e-6)


def test_the_means_of_fig_6_lie_between_their_bounds(folder):
    rows = rows_of(folder / "sac_sw.csv")
    assert {(row["policy"], row["rate"]) for row in rows} == {("sac", 2), ("sw", 10)}
    for row in rows:
        slack = 4 * row["deviation"] / row["runs"] ** 0.5
        assert (row["lower_bound"] or 0) - slack < row["mean"] < row["upper_bound"] + slack
        if row["policy"] == "sac":
            assert row["mean"] == pytest.approx(row["exact"], abs=slack)


def test_theorem_4_4_is_given_as_a_bound_only_within_its_range(folder):
    rows = [row for row in rows_of(folder / "sac_sw.csv") if row["policy"] == "sw"]
    assert [row["speed"] for row in rows if row["lower_bound"]] == [0.2, 0.3]


def test_sw_falls_below_lemma_4_3_and_at_the_highest_rate_below_theorem_4_4(folder):
    rows = {row["rate"]: row for row in rows_of(folder / "sw_bounds.csv") if row["speed"] == 0.5}
    assert rows[1000]["sw_theorem_bound"] < rows[1000]["ci95_low"]
    assert rows[1000]["ci95_high"] < rows[1000]["travel_bound"] < rows[1000]["sw_lemma_bound"]
    assert rows[100_000]["ci95_high"] < rows[100_000]["sw_theorem_bound"]


def test_the_papers_band_falls_short_of_theorem_4_5_for_fast_targets(folder):
    rows = [row for row in rows_of(folder / "snb.csv") if row["speed"] == 0.5]
    tuned, paper = (row for row in rows if row["rate"] == 1000)
    assert paper["ci95_high"] < min(paper["snb_theorem_bound"], tuned["ci95_low"]) / 3


def test_every_built_in_policy_is_drawn_against_the_rate(folder):
    assert {row["policy"] for row in rows_of(folder / "policies.csv")} == set(built_in_policies())


def test_the_map_names_the_policy_with_the_highest_mean(folder):
    rows = rows_of(folder / "regimes.csv")
    for row in rows:
        assert row[row["winner"]] == max(row["sac"], row["sw"], row["snb"])
    winners = {(row["rate"], row["speed"]): row["winner"] for row in rows}
    assert (winners[0.1, 0.1], winners[1000, 0.1]) == ("sac", "snb")


def test_sweep_reproduces_a_point_from_its_row(folder):
    row = rows_of(folder / "sac_sw.csv")[-1]
    flags = [f"--{name}={row[name]:g}" for name in ("rate", "speed", "duration", "runs", "seed")]
    found = json.loads(retviz("sweep", "--policy", row["policy"], *flags, "--json").stdout)
    assert found["mean"] == pytest.approx(row["mean"], rel=1e-5)


def test_files_are_replaced_only_by_force_and_the_same_data_gives_the_same_bytes(folder, tmp_path):
    (tmp_path / "station.pdf").write_text("mine")
    refused = retviz("figures", tmp_path, "--only", "sw_factor,station")
    assert refused.returncode == 2
    assert "station.pdf already exists" in refused.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

    assert retviz("figures", tmp_path, "--only", "station", "--force").returncode == 0
    assert len(list(tmp_path.iterdir())) == 3
    assert all(
        each.read_bytes() == (folder / each.name).read_bytes() for each in tmp_path.iterdir()
    )


@pytest.mark.parametrize(
    ("flags", "cause"), [("--only=fig9", "station"), ("--jobs=0", "--jobs"), ("--seed=-1", "seed")]
)
def test_bad_input_is_refused_before_the_folder_is_made(tmp_path, flags, cause):
    done = retviz("figures", tmp_path / "new", flags)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr
    assert not list(tmp_path.iterdir())
