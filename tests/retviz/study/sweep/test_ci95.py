"""The interval of a single run."""

import pytest
from core_cli import cli

import retviz

# A true 95% then has a standard error of 0.9%, so 92% and 98% are each over three away.
SEEDS = 600


@pytest.mark.parametrize(
    ("rate", "speed", "radius", "duration"),
    [(2, 0.3, 1, 100), (2, 0.3, 1, 400), (2, 0.1, 1, 100), (0.5, 0.25, 1, 200), (5, 0.6, 3, 200)],
)
def test_it_covers_the_exact_value_of_sac_about_95_times_in_100(rate, speed, radius, duration):
    scenario = retviz.Scenario(rate, speed, radius)
    exact = retviz.bounds(scenario).sac_exact
    runs = (retviz.simulate(scenario, "sac", duration=duration, seed=n) for n in range(SEEDS))
    covered = sum(run.ci95[0] <= exact <= run.ci95[1] for run in runs)
    assert 0.92 <= covered / SEEDS <= 0.98


@pytest.mark.parametrize(
    ("rate", "speed", "duration"),
    [
        pytest.param(100, 0.3, 20, id="under five round trips"),
        pytest.param(100, 0.02, 250, id="under five crossings"),
        pytest.param(0.01, 0.3, 500, id="too few outcomes"),
    ],
)
def test_a_short_run_has_a_fraction_and_no_interval(rate, speed, duration):
    scenario = retviz.Scenario(rate, speed)
    short = retviz.simulate(scenario, "sac", duration=duration)
    assert short.capture_fraction is not None
    assert short.ci95 is None
    assert retviz.simulate(scenario, "sac", duration=20 * duration).ci95 is not None


def test_the_command_says_that_a_run_is_too_short():
    _, out, err = cli("run", "--duration", "8", "--json")
    assert '"ci95": null' in out
    assert "too short" in err
