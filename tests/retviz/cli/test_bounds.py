import pytest
from core_cli import cli
from core_runs import DATA, reference


@pytest.mark.parametrize("row", reference("theory.csv")[::3], ids=lambda row: str(row["speed"]))
def test_json_has_the_keys_and_values_of_the_reference(row):
    flags = [part for name in ("rate", "speed", "radius") for part in (f"--{name}", row[name])]
    (printed,) = cli("bounds", *flags, "--json").rows
    assert list(printed) == list(row)
    assert printed == pytest.approx(row, abs=1e-6)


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
    assert [key for key in row if row[key] is not None] == ["rate", "speed", "radius", "x_star"]


def test_listed_arrivals_bring_a_warning():
    assert "may not apply" in cli("bounds", "--arrivals", DATA / "arrivals.csv").err


def test_a_value_out_of_range_is_refused():
    assert "speed must be" in cli("bounds", "--speed", 1.2).refusal
