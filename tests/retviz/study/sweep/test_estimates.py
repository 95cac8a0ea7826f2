import numpy as np
import pytest
from scipy import stats

import retviz
from retviz.study.sweep.estimates import estimate, paired_difference, summarise
from retviz.study.sweep.report import means_table


def test_the_interval_of_a_mean_is_students():
    samples = np.array([0.21, 0.25, np.nan, 0.19, 0.30])
    found = estimate(samples)
    expected = stats.ttest_1samp(samples, 0, nan_policy="omit").confidence_interval()
    assert (found.runs, found.mean) == (4, pytest.approx(0.2375))
    assert found.ci95 == pytest.approx(tuple(expected))


def test_a_paired_difference_cancels_shared_luck_and_may_be_negative():
    first, second = np.array([0.1, 0.5, 0.8]), np.array([0.12, 0.53, 0.825])
    found = paired_difference(first, second)
    assert found.ci95 == pytest.approx(tuple(stats.ttest_rel(first, second).confidence_interval()))
    assert found.ci95[1] < 0


@pytest.mark.parametrize(
    ("samples", "mean"), [([np.nan], None), ([0.4], 0.4), ([0.0, 0.0, 0.0], 0.0)]
)
def test_runs_that_do_not_vary_give_no_interval(samples, mean):
    found = estimate(np.array(samples))
    assert (found.mean, found.ci95) == (mean, None)


def test_a_summary_puts_each_row_with_its_point_and_policy(make_sweep):
    sweep = make_sweep("sac", "sw", rate=[2, 100], capture_radius=[0, 0.1], runs=3)

    def label(spec, scenario):
        return scenario.rate / 1000 + scenario.capture_radius + 0.5 * (spec == "sw")

    tasks = map(sweep.task, range(len(sweep)))
    fractions = np.array([label(policy.spec, setup.scenario) for policy, setup in tasks])
    points = list(summarise(sweep, fractions))
    assert len(points) == 4
    for point in points:
        scenario = point.setup.scenario
        assert point.means["sac"].mean == label("sac", scenario)
        assert point.differences["sw", "sac"].mean == pytest.approx(0.5)
        covered = scenario.capture_radius == 0
        assert point.upper_bound == (retviz.bounds(scenario).upper_bound if covered else None)


def test_differences_that_vary_only_by_rounding_give_no_interval():
    first, second = np.array([0.3, 0.2, 0.8]), np.array([0.2, 0.1, 0.7])
    assert np.ptp(first - second) > 0
    assert paired_difference(first, second).ci95 is None


def test_a_narrow_interval_is_printed_with_ends_that_differ(make_sweep):
    points = list(summarise(sweep := make_sweep(), np.array([0.2500001, 0.2500002])))
    low, high = means_table(sweep, points).rows[1][5].split(" to ")
    assert float(low) < float(high)
