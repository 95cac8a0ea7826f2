"""The geometry of interception, as a policy sees it."""

import math

import numpy as np
import pytest
from core_runs import Run, Steer, idle, intercept_time, listed, seeded, view_of
from hypothesis import given
from hypothesis import strategies as st

from retviz import Command, Scenario
from retviz.sim.targets import motion

SPEEDS = st.floats(0.001, 0.999)
ANGLES = st.floats(0, math.tau)
RADII = st.floats(0.01, 0.99)


def point(r, angle):
    return r * math.cos(angle), r * math.sin(angle)


def time_to(p, r, angle, v, reach=0.0):
    (x, y), heading = point(r, angle), point(1.0, angle)
    return motion.intercept_time(x - p[0], y - p[1], *heading, v, reach)


@seeded(300)
@given(RADII, RADII, ANGLES, SPEEDS)
def test_definition_3_1_the_intercept_time(x, r, angle, v):
    expected = intercept_time((x, 0), point(r, angle), v)
    assert time_to((x, 0), r, angle, v) == pytest.approx(expected, abs=1e-10)


@seeded(300)
@given(RADII, RADII, ANGLES, SPEEDS)
def test_lemma_3_2_bounds_the_intercept_time(x, r, angle, v):
    factor = 1 / math.sqrt(1 - v * v) + (0 if r <= x * math.cos(angle) else 2 * v / (1 - v * v))
    assert time_to((x, 0), r, angle, v) <= factor * math.dist((x, 0), point(r, angle)) + 1e-12


@seeded(200)
@given(RADII, ANGLES, SPEEDS, st.sampled_from([0, 0.1]))
def test_definition_3_3_is_the_edge_of_what_can_be_caught(x, angle, v, reach):
    edge = max(0, 1 - v * max(math.sqrt(1 + x * x - 2 * x * math.cos(angle)) - reach, 0))
    for r in (edge - 1e-4, edge + 1e-4):
        if 0 < r < 1 and abs(r - x) > 1e-6:
            scenario, arrivals = Scenario(1, v, 1, reach), listed((0, r, angle))
            chase = Steer(lambda w: w.intercept(0) if len(w.ids) else w.wait(), (x, 0))
            assert Run(scenario, chase, arrivals=arrivals).result.captured == (r < edge)


@seeded(100)
@given(st.lists(st.tuples(RADII, ANGLES), min_size=1, max_size=6), st.floats(0.01, 0.6), RADII)
def test_theorems_3_9_and_3_10_bound_a_path_through_moving_targets(targets, v, start):
    """The path starts on a target of its own, which moves out like the rest."""
    roomy = Scenario(1e-6, v, radius=1e5)
    view = view_of(roomy, (start, 0), arrivals=listed(*((0, *target) for target in targets)))
    served, times, _ = view.route(view.ids)
    assert served.tolist() == view.ids.tolist()
    total, stops = max(times, default=0), [(start, 0), *(targets[target] for target in served)]

    def static_length(time):
        corners = [point(r + v * time, angle) for r, angle in stops]
        return sum(map(math.dist, corners, corners[1:]))

    assert static_length(0) / (1 + v) - 1e-3 <= total <= static_length(total) / (1 - v) + 1e-3


@seeded(150)
@given(
    st.sampled_from([3, 300, 3000]),
    st.sampled_from([0.05, 0.5, 0.95]),
    st.sampled_from([0, 0.05]),
    st.floats(0, 1),
    ANGLES,
    st.sampled_from([1, 5, 200]),
)
def test_the_indexed_search_finds_what_a_full_search_does(population, v, reach, x, angle, count):
    scenario = Scenario(3 * v * population, v, 1, reach)
    view = view_of(scenario, point(x**2, angle), time=0.3)
    times = np.array([view.intercept_time(target) for target in view.ids])
    order = np.argsort(times, kind="stable")[: min(count, np.isfinite(times).sum())]
    assert view.soonest(count).tolist() == view.ids[order].tolist()


@seeded(100)
@given(st.floats(0, 0.5), ANGLES, ANGLES, st.floats(0, 1), st.sampled_from([0.003, 0.03]), SPEEDS)
def test_a_leg_catches_exactly_what_comes_within_reach(x, angle, heading, pace, reach, v):
    span, start, velocity = 0.45, point(x, angle), np.array(point(pace, heading))
    area, turn = np.random.default_rng(1).random((2, 3000))
    r, units = 0.5 * np.sqrt(area), np.array([np.cos(math.tau * turn), np.sin(math.tau * turn)]).T
    arrivals = listed(*zip(0 * r, r, math.tau * turn, strict=True))
    straight = Steer(lambda view: Command(velocity, math.inf), start)
    run = Run(Scenario(1, v, 1, reach), straight, arrivals=arrivals, duration=span)

    offsets, closing = r[:, None] * units - start, v * units - velocity
    nearest = (-(offsets * closing).sum(axis=1) / (closing**2).sum(axis=1)).clip(0, span)
    misses = np.hypot(*(offsets + closing * nearest[:, None]).T)
    assert sorted(run.captures) == np.flatnonzero(misses <= reach).tolist()


@pytest.mark.parametrize("start", [0.0, 0.1, 0.6])
def test_a_waiting_vehicle_catches_old_targets_that_drift_into_it(start):
    arrivals = listed((0, 0, 0), *((t / 10, 0.9, 2) for t in range(100)))
    run = Run(Scenario(1, 0.1), idle((start, 0)), arrivals=arrivals)
    assert run.captures == pytest.approx({0: 10 * start})
