import math

import pytest
from core_runs import Run, intercept_time, listed

from policies.sw import SectorWise
from retviz import Scenario, bounds, simulate


def test_it_takes_the_least_angle_in_the_sector():
    behind, beyond, further_round, first = (
        (0, 0.5, -0.05),
        (0, 0.8, 0.1),
        (0, 0.2, 1),
        (0, 0.5, 0.3),
    )
    run = Run(Scenario(1, 0.6), "sw", arrivals=listed(behind, beyond, further_round, first))
    expected = intercept_time((0.8, 0), (0.5 * math.cos(0.3), 0.5 * math.sin(0.3)), 0.6)
    assert next(iter(run.captures.items())) == pytest.approx((3, expected))
    assert not run.captures.keys() & {0, 1}


def test_it_returns_radially_to_the_ring_and_rests():
    v = 0.1
    ring = math.sqrt(1 - v * v)
    run = Run(Scenario(1, v), "sw", arrivals=listed((0, 0.6, 0.5), (0.1, 0.1, 0.9)))
    caught = run.captures[0]
    back = caught + ring - (0.6 + v * caught)
    leaves = back + ring * (1 / (4 * v) - math.sqrt(2))
    spot = pytest.approx((ring * math.cos(0.5), ring * math.sin(0.5)))
    assert run.position(back) == spot
    assert run.position(leaves) == spot
    assert run.position(leaves + 0.001) != spot


def test_a_target_on_its_own_ray_is_in_the_sector():
    run = Run(Scenario(1, 0.3), "sw", arrivals=listed((0, 0.5, 0.7), (5, 0.5, 0.7), (9, 0.5, 0.7)))
    assert list(run.captures) == [0, 1, 2]


@pytest.mark.parametrize(("rate", "v"), [(20, 0.3), (100, 0.5), (1000, 0.8), (10_000, 0.5)])
def test_the_guarantee_holds_where_it_is_claimed(rate, v):
    scenario = Scenario(rate, v)
    assert simulate(scenario, "sw", duration=500).ci95[0] > SectorWise(scenario).guarantee()


@pytest.mark.parametrize(
    ("scenario", "duration", "bound"),
    [(Scenario(2, 0.2), 6000, "sw_lemma_bound"), (Scenario(1e5, 0.5), 30, "sw_theorem_bound")],
)
def test_it_falls_below_the_bounds_marked_as_not_holding(scenario, duration, bound):
    assert simulate(scenario, "sw", duration=duration).ci95[1] < getattr(bounds(scenario), bound)
    assert SectorWise(scenario).guarantee() is None
