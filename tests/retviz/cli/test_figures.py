import csv
import warnings
from functools import cache

import pytest
from core_cli import cli
from core_runs import DATA
from PIL import Image

from retviz.plugins.loading import built_in_policies
from retviz.study.figures import FIGURES
from retviz.study.figures.lab import Case, Lab


def rows_of(path):
    def number(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    with path.open(encoding="utf-8", newline="") as file:
        return [{key: number(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The path of a figure's file. Each figure is made when first asked for."""
    folder = tmp_path_factory.mktemp("figures") / "new földer"

    @cache
    def make(name):
        with warnings.catch_warnings(action="error"):
            done = cli("figures", folder, "--only", name, "--quick", "--jobs", 1, "--seed", 3)
        assert (done.status, done.out) == (0, ""), done.err

    def path(file):
        make(file.partition(".")[0])
        return folder / file

    return path


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_has_its_data_a_pdf_and_an_unclipped_png(made, name):
    assert len(rows_of(made(f"{name}.csv"))) > 10
    assert made(f"{name}.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(made(f"{name}.png")) as picture:
        left, top, right, bottom = picture.convert("L").point(lambda grey: grey < 200).getbbox()
        assert min(left, top, picture.width - right, picture.height - bottom) >= 5


def test_the_station_matches_the_reference(made):
    drawn = {row["speed"]: row for row in rows_of(made("station.csv"))}
    for row in rows_of(DATA / "theory.csv"):
        own = drawn[row["speed"]]
        assert own["x_star"] * row["radius"] == pytest.approx(row["x_star"], abs=1e-4)
        assert own["rho_star"] == pytest.approx(row["rho_star"], abs=2e-6)


def test_the_means_of_fig_6_lie_between_their_bounds(made):
    rows = rows_of(made("sac_sw.csv"))
    assert {(row["policy"], row["rate"]) for row in rows} == {("sac", 2), ("sw", 10)}
    for row in rows:
        slack = 4 * row["deviation"] / row["runs"] ** 0.5
        assert (row["lower_bound"] or 0) - slack < row["mean"] < row["upper_bound"] + slack
        if row["policy"] == "sac":
            assert row["mean"] == pytest.approx(row["exact"], abs=slack)


def test_theorem_4_4_is_given_as_a_bound_only_within_its_range(made):
    rows = [row for row in rows_of(made("sac_sw.csv")) if row["policy"] == "sw"]
    assert [row["speed"] for row in rows if row["lower_bound"]] == [0.2, 0.3]


def test_sw_falls_below_lemma_4_3_and_at_the_highest_rate_below_theorem_4_4(made):
    rows = {row["rate"]: row for row in rows_of(made("sw_bounds.csv")) if row["speed"] == 0.5}
    assert rows[1000]["sw_theorem_bound"] < rows[1000]["ci95_low"]
    assert rows[1000]["ci95_high"] < rows[1000]["travel_bound"] < rows[1000]["sw_lemma_bound"]
    assert rows[100_000]["ci95_high"] < rows[100_000]["sw_theorem_bound"]


def test_the_papers_band_falls_short_of_theorem_4_5_for_fast_targets(made):
    rows = [row for row in rows_of(made("snb.csv")) if row["speed"] == 0.5]
    tuned, paper = (row for row in rows if row["rate"] == 1000)
    assert paper["ci95_high"] < min(paper["snb_theorem_bound"], tuned["ci95_low"]) / 3


def test_every_causal_built_in_policy_is_drawn_against_the_rate(made):
    causal = {*built_in_policies(), "nearest,replan=true"} - {"hindsight"}
    assert {row["policy"] for row in rows_of(made("policies.csv"))} == causal


def test_no_policy_reaches_the_optimum_at_a_busy_rate(made):
    rows = {row["policy"]: row for row in rows_of(made("optimum.csv")) if row["rate"] == 10}
    best = rows.pop("hindsight")
    assert (best["proved"], best["knows_future"], best["share_mean"]) == ("True", "True", 1)
    assert all(0 < row["share_mean"] < 0.9 for row in rows.values())


def test_the_map_names_the_policy_with_the_highest_mean(made):
    rows = rows_of(made("regimes.csv"))
    for row in rows:
        assert row[row["winner"]] == max(row["sac"], row["sw"], row["snb"])
    winners = {(row["rate"], row["speed"]): row["winner"] for row in rows}
    assert (winners[0.1, 0.1], winners[1000, 0.1]) == ("sac", "snb")


def test_targets_that_dodge_from_afar_are_caught_less_often(made):
    rows = rows_of(made("evaders.csv"))
    assert {row["policy"] for row in rows} == {"sac", "nearest", "nearest,replan=true", "lookahead"}
    own = [row for row in rows if (row["policy"], row["speed"]) == ("nearest", 0.6)]
    mean = {row["evade"]: row["mean"] for row in own}
    assert mean[2] < mean[0]


def test_workers_measure_what_a_single_job_does():
    cases = [Case("sac", 2, 0.3, 20, 3), Case("sw", 10, 0.5, 20, 2)]
    one, two = ([each.row() for each in Lab("test", jobs).measure(cases)] for jobs in (1, 2))
    assert one == two


def test_with_no_name_every_figure_is_made(tmp_path, monkeypatch):
    for name in FIGURES:
        monkeypatch.setattr(f"retviz.study.figures.{name}.make", lambda lab: lab.name)
    written = []
    monkeypatch.setattr("retviz.study.figures.sheet.write_sheet", lambda *a: written.append(a[0]))
    assert cli("figures", tmp_path).status == 0
    assert written == list(FIGURES)


def test_sweep_reproduces_a_point_from_its_row(made):
    row = rows_of(made("sac_sw.csv"))[-1]
    flags = [f"--{name}={row[name]:g}" for name in ("rate", "speed", "duration", "runs", "seed")]
    (found,) = cli("sweep", "--policy", row["policy"], *flags, "--jobs=1", "--json").rows
    assert found["mean"] == pytest.approx(row["mean"], rel=1e-5)


def test_files_are_replaced_only_by_force_and_the_same_data_gives_the_same_bytes(made, tmp_path):
    (tmp_path / "station.pdf").write_text("mine")
    refused = cli("figures", tmp_path, "--only", "sw_factor,station")
    assert "station.pdf already exists" in refused.refusal
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

    assert cli("figures", tmp_path, "--only", "station", "--force").status == 0
    assert len(list(tmp_path.iterdir())) == 3
    assert all(each.read_bytes() == made(each.name).read_bytes() for each in tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "cause"), [("--only=fig9", "station"), ("--jobs=0", "--jobs"), ("--seed=-1", "seed")]
)
def test_bad_input_is_refused_before_the_folder_is_made(tmp_path, flags, cause):
    assert cause in cli("figures", tmp_path / "new", flags).refusal
    assert not list(tmp_path.iterdir())
