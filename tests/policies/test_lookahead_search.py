"""The search and its legs, against brute force and the engine."""

import itertools
import math

import numpy as np
import pytest
from core_runs import Run, Steer, intercept_time
from worlds import arrivals_at

from policies.lookahead.beam import Beam
from policies.lookahead.forecast import Forecast, as_targets
from policies.lookahead.legs import catch, meet, touch
from policies.lookahead.search import Prices
from retviz import Scenario

START = (0.1, 0.0)
COUNTING = Prices(
    horizon=100.0, toll=0.0, refund=0.0, patience=0.0, long_stay=1.0, circling=0.0, span=1.0
)
FLAT = (np.zeros((2, 2)), (0.0, 0.0, 1.0))


def scatter(seed, count, v):
    """Targets spread evenly over the paper's disk."""
    area, turn = np.random.default_rng(seed).random((3, count))[1:]
    r, way = np.sqrt(area), np.column_stack([np.cos(turn * math.tau), np.sin(turn * math.tau)])
    return np.column_stack([r[:, None] * way, v * way, (1 - r) / v])


def route(targets, *, incumbent=(), width=400, depth=8, field=FLAT, **options):
    beam = Beam(width, depth, len(targets))
    return beam.plan(START, targets, list(incumbent), COUNTING, field, **options)


def search(targets, **options):
    return route(targets, **options)[:, 3].astype(int).tolist()


def value(order, targets):
    """An order's discounted count of captures, or −∞ if a target would escape."""
    position, time, total = START, 0.0, 0.0
    for x, y, vx, vy, stay in targets[list(order)].tolist():
        time += intercept_time(position, (x + vx * time, y + vy * time), math.hypot(vx, vy))
        if time > stay:
            return -math.inf
        position = (x + vx * time, y + vy * time)
        total += math.exp(-time / COUNTING.horizon)
    return total


@pytest.mark.parametrize("seed", range(8))
def test_a_wide_search_finds_the_order_that_brute_force_does(seed):
    targets = scatter(seed, 6, 0.08)
    orders = (order for n in range(1, 7) for order in itertools.permutations(range(6), n))
    assert search(targets) == list(max(orders, key=lambda order: value(order, targets)))


@pytest.mark.parametrize("width", [1, 3, 50])
def test_a_plan_is_feasible_and_repeats_no_target(width):
    targets = scatter(width, 300, 0.1)
    order = search(targets, width=width, depth=12)
    assert len(set(order)) == len(order) == 12
    assert value(order, targets) > 0


def test_a_narrow_search_does_not_lose_a_better_incumbent():
    targets = scatter(3, 14, 0.1)
    good = search(targets)
    assert value(search(targets, width=2), targets) < value(good, targets)
    assert search(targets, width=2, incumbent=good) == good


@pytest.mark.parametrize("slope", [1.0, -1.0])
def test_of_two_equal_captures_it_takes_the_one_that_leaves_it_better_placed(slope):
    targets = np.array([(0.1, 0.3, 0, 0.1, 0.5), (0.1, -0.3, 0, -0.1, 0.5)])
    field = (np.array([[0, slope], [0, slope]]), FLAT[1])
    assert search(targets, field=field) == [0 if slope > 0 else 1]


def test_one_straight_leg_passes_several_targets():
    targets = np.array([(0.1 + 0.2 * k, 0.04 * (-1) ** k * (k < 5), 0, 0, 9) for k in range(1, 6)])
    taut, plain = (route(targets, reach=0.05, bends=bends) for bends in (True, False))
    assert taut[-1, 2] == pytest.approx(0.95, abs=1e-3)
    assert plain[-1, 2] > 0.96


@pytest.mark.parametrize("seed", range(10))
def test_a_touch_is_nearly_the_best_point_of_the_circle(seed):
    first, second = (tuple(row) for row in scatter(seed, 2, 0.3)[:, :4] * (0.3, 0.3, 1, 1))
    start, reach = (0.4, 0.0, 0.0), 0.03
    rim = reach * np.exp(1j * np.linspace(0, math.tau, 400))
    best = min(
        meet(meet(start, (first[0] + z.real, first[1] + z.imag, *first[2:]), 0.0), second, reach)[2]
        for z in rim
    )
    onward = meet(meet(start, first, reach), second, reach)
    x, y, time = chosen = touch(start, first, onward, reach)
    assert (
        math.hypot(first[0] + first[2] * time - x, first[1] + first[3] * time - y) < reach + 1e-12
    )
    assert meet(chosen, second, reach)[2] < best + 0.05 * reach


@pytest.mark.parametrize("world", [{}, {"inner_radius": 0.25}], ids=["disk", "ring"])
@pytest.mark.parametrize("sight", [0.2, 2])
def test_it_foresees_how_the_chase_of_an_evader_ends(sight, world):
    scenario, start = Scenario(1, 0.5, evade=sight, reaction=0.02, **world), (0.5, 0.0)
    wary = Forecast(scenario, as_targets(scenario, *scenario.sample(64))).wary

    def pursue(view):
        return view.intercept(0) if len(view.ids) else view.wait()

    agreed = []
    for x, y, vx, vy, stay in as_targets(scenario, *scenario.sample(30)).tolist():
        run = Run(
            scenario, Steer(pursue, start), arrivals=arrivals_at([0.01], [x], [y]), duration=4
        )
        foreseen = catch((*start, 0.0), (x, y, vx, vy), stay, 0.0, wary)[2]
        actual = run.captures.get(0, math.inf) - 0.01
        agreed.append((foreseen == pytest.approx(actual, abs=0.03), actual < math.inf))
    right, caught = np.sum(agreed, axis=0)
    assert right >= 28
    assert 3 < caught < 27
