import math

import numpy as np
import pytest
from core_runs import Run, view_of
from scipy import stats

from retviz import Arrivals, InputError, Scenario
from retviz.world.lines import ALONG, ANGLE, BIRTH
from retviz.world.streams import ListedStream, PoissonStream


def test_arrivals_are_poisson_and_even_by_area():
    table, _ = PoissonStream(Scenario(7, 0.5, 3), seed=1).take(20_000)
    time, r, theta = table[[BIRTH, ALONG, ANGLE]][:, table[BIRTH] > 0]
    assert stats.kstest(7 * np.diff(time), "expon").pvalue > 0.001
    assert stats.kstest((r / 3) ** 2, "uniform").pvalue > 0.001
    assert stats.kstest(theta / math.tau, "uniform").pvalue > 0.001


@pytest.mark.parametrize("time", [0, 3])
@pytest.mark.parametrize(("a", "b"), [(0.2, 1.0), (1.5, 2.0)])
def test_lemma_3_6_an_unserviced_annulus_holds_a_poisson_count(a, b, time):
    scenario, runs = Scenario(30, 0.4, 2), 1000
    radii = [view_of(scenario, time=time, seed=seed).radii for seed in range(runs)]
    counts = np.array([((a <= r) & (r <= b)).sum() for r in radii])
    mean = 30 * (b**3 - a**3) / (3 * 0.4 * 2**2)
    assert counts.mean() == pytest.approx(mean, abs=4 * math.sqrt(mean / runs))
    assert counts.var() == pytest.approx(mean, abs=4 * math.sqrt((mean + 2 * mean**2) / runs))


def test_lemma_3_6_the_density_grows_as_the_square_of_the_radius():
    radii = view_of(Scenario(10_000, 0.4, 2)).radii
    assert stats.kstest((radii / 2) ** 3, "uniform").pvalue > 0.001


def test_arrivals_do_not_depend_on_how_many_are_taken_at_once():
    whole, _ = PoissonStream(Scenario(50, 0.3), seed=5).take(3000)
    stream = PoissonStream(Scenario(50, 0.3), seed=5)
    pieces = np.concatenate([stream.take(7)[0] for _ in range(500)], axis=1)
    assert np.array_equal(pieces[:, : whole.shape[1]], whole)


def test_arrivals_depend_on_the_seed_and_not_on_the_policy():
    def escapes(policy, seed):
        outcomes = Run(Scenario(50, 0.3), policy, duration=60, seed=seed).outcomes
        return {row[0]: row[2:] for row in outcomes.tolist() if not row[1]}

    sac, sw, other = escapes("sac", 1), escapes("sw", 1), escapes("sw", 2)
    shared = sac.keys() & sw.keys()
    assert len(shared) > 2000
    assert all(sac[target] == sw[target] != other.get(target) for target in shared)


def test_a_list_is_sorted_and_ties_keep_their_order():
    arrivals = Arrivals([2, 1, 1], [0.1, 0.3, 0.2], [0, 0, 0])
    assert arrivals.r.tolist() == [0.3, 0.2, 0.1]


def test_simultaneous_arrivals_are_handed_out_together():
    stream = ListedStream(Scenario(1, 0.5), Arrivals([1, 2, 2, 2, 3], [0] * 5, [0] * 5), seed=0)
    table, covered = stream.take(2)
    assert (table.shape[1], covered) == (4, 2)


@pytest.mark.parametrize(
    "columns",
    [([], [], []), ([1, 2], [0], [0]), (["a"], [0], [0]), ([-1], [0], [0]), ([0], [0], [math.nan])],
)
def test_a_bad_list_is_refused(columns):
    with pytest.raises(InputError, match="Arrivals"):
        Arrivals(*columns)
