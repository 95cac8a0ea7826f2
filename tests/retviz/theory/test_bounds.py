import math

import pytest
from core_runs import reference
from scipy import special

from retviz import Scenario, bounds


@pytest.mark.parametrize("row", reference("theory.csv"), ids=lambda r: f"{r['rate']}-{r['speed']}")
def test_reference_values_are_reproduced(row):
    found = bounds(Scenario(row["rate"], row["speed"], row["radius"]))
    for name in row.keys() - {"rate", "speed", "radius"}:
        assert getattr(found, name) == pytest.approx(row[name], abs=1e-6), name


@pytest.mark.parametrize("v", [0.001, 0.2, 0.5])
def test_sac_has_a_closed_form_for_slow_targets(v):
    rho = (1 - v) ** 2
    assert bounds(Scenario(3, v, 2)).sac_exact == pytest.approx(rho / (1 + 4 * 3 * rho * 2 / 3))


@pytest.mark.parametrize(("rate", "v"), [(0.1, 0.1), (2, 0.5), (30, 0.7)])
def test_lemma_4_3_agrees_with_bessel_and_struve_functions_where_they_do_not_cancel(rate, v):
    k = rate * (1 - v * v) ** 1.5 / (72 * math.pi * v)
    plain = {n: special.iv(0, n * k) - special.modstruve(0, n * k) for n in (8, 12, 20)}
    sine = {n: special.modstruve(-1, n * k) - special.iv(1, n * k) for n in (8, 20)}
    wait = max(0, math.sqrt(1 - v * v) * (1 / (4 * v) - math.sqrt(2)))
    travel = math.pi / 4 * (3 * (sine[8] - sine[20]) + plain[8] - plain[20])
    empty = 8 / (1 - v * v) * (1 - math.pi / 2 * (plain[12] - plain[20]))
    expected = 1 / (rate * (wait + travel) + empty)
    assert bounds(Scenario(rate, v)).sw_lemma_bound == pytest.approx(expected, rel=1e-9)


def test_lemma_4_3_reaches_its_limit_at_huge_rates():
    """I₀ − L₀ tends to 2/πz, and the weighted integral falls faster."""
    v, slack = 0.5, 0.75
    limit = 1 / (72 * math.pi * v / slack**1.5 * (1 / 8 - 1 / 20) / 2 + 8 / slack)
    assert bounds(Scenario(5e6, v)).sw_lemma_bound == pytest.approx(limit, rel=1e-4)


def test_theorem_4_5_is_a_share_of_the_travel_bound():
    found = bounds(Scenario(1000, 0.3, 2))
    assert found.snb_theorem_bound / found.travel_bound == pytest.approx(1 / 2.492)


def test_the_upper_bound_is_the_smaller_of_the_two():
    light, heavy = bounds(Scenario(1, 0.3)), bounds(Scenario(1000, 0.3))
    assert light.upper_bound == light.rho_star < light.travel_bound
    assert heavy.upper_bound == heavy.travel_bound < heavy.rho_star


@pytest.mark.parametrize("v", [1e-6, 0.001, 0.5, 0.500001, 0.999, 0.999999])
@pytest.mark.parametrize(("rate", "radius"), [(1e-12, 1e-9), (1e-3, 1e3), (1e4, 1e-3), (10, 1)])
def test_extreme_scenarios_keep_the_bounds_in_order(rate, v, radius):
    found = bounds(Scenario(rate, v, radius))
    assert 0 < found.sac_bound <= found.sac_exact <= found.upper_bound < 1
    assert 0 < found.sw_lemma_bound < math.inf
    assert 0 <= found.x_star < radius


@pytest.mark.parametrize(
    ("rate", "v", "caveat"),
    [(100, 0.1, "needs v >"), (10, 0.5, "needs λ > 16.93"), (1e5, 0.5, "known not to hold")],
)
def test_theorem_4_4_is_marked_outside_its_range(rate, v, caveat):
    found = bounds(Scenario(rate, v))
    assert caveat in found.caveats["sw_theorem_bound"]
    assert found.reliable("sw_theorem_bound") is None


def test_only_the_unsound_bounds_are_marked_in_an_ordinary_scenario():
    unsound = {"travel_bound", "upper_bound", "sw_lemma_bound", "snb_theorem_bound"}
    assert bounds(Scenario(100, 0.5)).caveats.keys() == unsound


def test_no_bound_covers_a_capture_radius():
    found = bounds(Scenario(100, 0.5, capture_radius=0.01))
    names = vars(found).keys() - {"x_star", "station", "stations", "caveats"} | {"upper_bound"}
    assert all(found.reliable(name) is None for name in names)


def test_the_proven_bound_is_rho_star_or_else_1_7_times_the_travel_bound():
    light, heavy = bounds(Scenario(1, 0.3)), bounds(Scenario(500, 0.3, 2))
    assert light.reliable("proven_upper_bound") == light.rho_star
    assert heavy.reliable("proven_upper_bound") == pytest.approx(math.e / 2 / math.sqrt(300))
    assert heavy.proven_upper_bound / heavy.travel_bound == pytest.approx(1.70, abs=0.005)


def test_charts_keep_the_papers_bound_under_that_name():
    found = bounds(Scenario(1000, 0.3))
    assert found.ceiling == (found.travel_bound, "the paper's bound")
    assert bounds(Scenario(1000, 0.3, capture_radius=0.01)).ceiling is None


def test_a_capture_radius_keeps_the_papers_station_and_values():
    plain, wide = bounds(Scenario(9, 0.7)), bounds(Scenario(9, 0.7, capture_radius=0.1))
    assert plain.station == (plain.x_star, 0)
    assert vars(wide) == vars(plain) | {"caveats": wide.caveats}
