import math

import numpy as np
import pytest
from core_runs import listed, view_of

from retviz import Scenario, best_station
from retviz.theory.disk import capturable_chance, mean_intercept_time


@pytest.mark.parametrize("v", [0.1, 0.5, 0.51, 0.55, 0.8, 0.999])
def test_no_station_is_better_than_the_best(v):
    x, chance = best_station(Scenario(1, v))
    assert chance == pytest.approx(capturable_chance(x, v))
    assert chance >= max(capturable_chance(other, v) for other in np.linspace(0, 1, 201)) - 1e-12


def test_the_station_leaves_the_centre_at_half_speed():
    assert best_station(Scenario(1, 0.5)) == (0, 0.25)
    assert best_station(Scenario(1, 0.501))[0] > 0.1


@pytest.mark.parametrize(("x", "v"), [(0.0, 0.3), (0.6, 0.4), (0.95, 0.9)])
def test_the_integrals_agree_with_the_engine_on_random_targets(x, v):
    area, turn = np.random.default_rng(1).random((2, 20_000))
    arrivals = listed(*zip(0 * area, np.sqrt(area), math.tau * turn, strict=True))
    view = view_of(Scenario(1, v), (x, 0), arrivals=arrivals)
    times = np.array([view.intercept_time(target) for target in view.ids])
    caught = times[times < math.inf]

    chance = capturable_chance(x, v)
    error = math.sqrt(chance * (1 - chance) / len(times))
    assert len(caught) / len(times) == pytest.approx(chance, abs=4 * error)
    error = caught.std() / math.sqrt(len(caught))
    assert caught.mean() == pytest.approx(mean_intercept_time(x, v), abs=4 * error)
