"""Claims of docs/findings.md that the quick figures are too rough to show."""

import pytest

import retviz
from retviz.theory.paper import SW_THEOREM_CHECKED_LOAD, sw_theorem_least_load


@pytest.mark.parametrize(
    ("rate", "speed"),
    [
        pytest.param(SW_THEOREM_CHECKED_LOAD, 0.4, id="where it is tightest"),
        *((1.01 * sw_theorem_least_load(v), v) for v in (0.18, 0.5, 0.95)),
    ],
)
def test_theorem_4_4_holds_at_the_edges_of_the_range_that_has_no_caveat(rate, speed):
    scenario = retviz.Scenario(rate, speed)
    bound = retviz.bounds(scenario).reliable("sw_theorem_bound")
    assert retviz.simulate(scenario, "sw", duration=350).ci95[0] > bound


def test_lemma_4_3_is_above_sw_even_at_light_load():
    scenario = retviz.Scenario(2, 0.2)
    result = retviz.simulate(scenario, "sw", duration=8000)
    assert result.ci95[1] < retviz.bounds(scenario).sw_lemma_bound
