import pytest
from core_cli import cli
from core_runs import DATA, reference


@pytest.mark.parametrize("row", reference("theory.csv")[::3], ids=lambda row: str(row["speed"]))
def test_json_has_the_keys_and_values_of_the_reference(row):
    flags = [part for name in ("rate", "speed", "radius") for part in (f"--{name}", row[name])]
    (printed,) = cli("bounds", *flags, "--json").rows
    assert list(printed) == [*row, "proven_upper_bound", "station"]
    assert {key: printed[key] for key in row} == pytest.approx(row, abs=1e-6)
    assert printed["station"] == [printed["x_star"], 0]


def test_the_table_marks_the_bounds_not_to_rely_on():
    lines = cli("bounds", "--rate", 2, "--speed", 0.5).out.splitlines()
    line = {name: next(line for line in lines if name in line) for name in ("4.1", "4.3", "4.4")}
    assert line["4.1"].endswith("0.125")
    assert "known not to hold" in line["4.3"]
    assert "does not apply" in line["4.4"]


def test_json_carries_its_caveats_on_stderr():
    assert "sw_lemma_bound: known not to hold" in cli("bounds", "--json").err


def test_a_capture_radius_leaves_the_bounds_undefined():
    (row,) = cli("bounds", "--capture-radius", 0.03, "--json").rows
    given = [key for key in row if row[key] is not None]
    assert given == ["rate", "speed", "radius", "x_star", "station"]


def test_the_table_calls_the_travel_bound_the_papers_and_gives_a_proven_one():
    lines = cli("bounds", "--rate", 1000, "--speed", 0.4).out.splitlines()
    travel, papers, proven = (line for line in lines if "paper's" in line or "Proven" in line)
    assert "known not to hold" in travel
    assert "no guarantee" in papers
    assert proven.endswith("0.067957")


def test_another_world_has_null_with_a_reason_for_what_does_not_apply():
    done = cli("bounds", "--inner-radius", 0.25, "--speed", 0.3, "--json")
    (row,) = done.rows
    assert row["rho_star"] == row["proven_upper_bound"] == pytest.approx(0.954, abs=1e-4)
    assert row["travel_bound"] is None
    assert all(f"{key}: does not apply" in done.err for key in row if row[key] is None)


def test_evaders_have_a_sure_share_and_no_bound():
    (row,) = cli("bounds", "--evade", 0.3, "--speed", 0.6, "--json").rows
    given = {key: value for key, value in list(row.items())[3:] if value is not None}
    assert given == {"x_star": 0, "station": [0, 0], "sure_share": pytest.approx(0.16)}
    table = cli("bounds", "--evade", 0.3, "--speed", 0.6).out
    assert "0.16" in table
    assert "not proved for targets that evade" in table


def test_listed_arrivals_bring_a_warning():
    assert "may not apply" in cli("bounds", "--arrivals", DATA / "arrivals.csv").err


def test_a_value_out_of_range_is_refused():
    assert "speed must be" in cli("bounds", "--speed", 1.2).refusal
