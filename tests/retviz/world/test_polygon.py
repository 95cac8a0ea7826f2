import cmath
import math

import numpy as np
import pytest
import shapely
from core_runs import Run, Steer, idle, seeded
from hypothesis import given
from hypothesis import strategies as st
from worlds import BAY, SQUARE, Greedy, arrivals_at, numbers

from retviz import Command, PolicyError, Scenario

ANGLES = st.floats(0, math.tau)
SHIFTS = st.complex_numbers(max_magnitude=1000)
SCALES = st.sampled_from([1e-3, 1.0, 7.0, 1e4])
NOTCHED = np.array([0, 4, 4 + 3j, 3 + 3j, 3 + 1j, 1 + 1j, 1 + 3j, 3j])
"""A U: two arms, with a bay between x = 1 and 3 above y = 1."""


def pairs(points):
    return np.column_stack([points.real, points.imag])


def moving(time, places, velocities):
    return arrivals_at(time, places.real, places.imag, velocities.real, velocities.imag)


@seeded(25)
@given(ANGLES, SHIFTS, SCALES, st.sampled_from([0, 0.5]))
def test_outcomes_do_not_change_when_a_world_is_rotated_shifted_or_scaled(
    angle, shift, scale, sight
):
    time, x, y, vx, vy = numbers("bay_arrivals.csv")[:30].T

    def outcomes(turn, shift, scale):
        def move(points):
            return (points * turn + shift) * scale

        corners = pairs(move(BAY @ (1, 1j)))
        scenario = Scenario(
            1,
            None,
            boundary=corners,
            heading="file",
            capture_radius=0.01 * scale,
            evade=sight * scale,
        )
        arrivals = moving(time * scale, move(x + 1j * y), (vx + 1j * vy) * turn)
        rows = Run(
            scenario, Greedy(None, (move(0j).real, move(0j).imag)), arrivals=arrivals
        ).outcomes
        return rows[rows[:, 0].argsort(), :3] / (1, 1, scale)

    assert outcomes(cmath.exp(1j * angle), shift, scale) == pytest.approx(
        outcomes(1, 0, 1), abs=1e-6
    )


@pytest.mark.parametrize("evade", [0, 0.4])
def test_a_many_sided_polygon_tends_to_the_disk(evade):
    arrivals = arrivals_at(*numbers("inward_arrivals.csv")[:40].T)

    def times(**world):
        rows = Run(
            Scenario(1, 0.3, evade=evade, **world), idle((0.3, 0.1)), arrivals=arrivals
        ).outcomes
        return rows[rows[:, 0].argsort(), 2]

    errors = [
        abs(times(boundary=pairs(np.exp(1j * np.arange(sides) * math.tau / sides))) - times()).max()
        for sides in (100, 1000, 10_000)
    ]
    assert errors[2] < errors[1] / 3 < errors[0] / 9
    assert errors[2] < (1e-3 if evade else 1e-6)


@seeded(40)
@given(ANGLES, SHIFTS, SCALES)
def test_a_path_through_a_corner_or_along_an_edge_has_one_deadline(angle, shift, scale):
    places, headings, lengths = np.array(
        [
            (3.5 + 0.5j, 1 - 1j, math.sqrt(0.5)),  # Out through a corner.
            (0.5 + 1.5j, 1 - 1j, math.sqrt(0.5)),  # Grazing the bay's corner, and on inside.
            (0.5 + 1j, 1, 0.5),  # In line with the bay's floor.
            (2 + 1j, 1, 0),  # Born on that floor, going along it.
            (1 + 1j, 1, 0),  # From its corner, along it.
            (3 + 1j, 1, 1),  # From its other corner, on inside.
            (2 + 1j, -1j, 1),  # From the floor, inward.
            (2 + 1j, 1j, 0),  # From the floor, outward.
            (1 + 2j, 1, 0),  # Out across the bay, toward the other arm.
            (1 + 2j, 2 - 1j, 0),  # Out across the bay, toward a corner.
            (0, 1 + 1j, math.sqrt(2)),  # From corner to corner.
            (0, -1 + 1j, 0),  # Only touching at a corner.
            (0.5 + 2j, 1, 0.5),  # It has escaped, though its line comes back in.
        ]
    ).T
    turn = cmath.exp(1j * angle)
    scenario = Scenario(1e-6, 0.3, boundary=pairs((NOTCHED * turn + shift) * scale))
    stays = scenario.stays(
        pairs((places * turn + shift) * scale), pairs(headings / abs(headings) * turn)
    )
    assert stays / scale == pytest.approx(lengths.real, abs=1e-7)


def test_a_target_that_leaves_by_the_bay_cannot_be_caught_beyond_it():
    arrivals = moving([0], np.array([0.5 + 2j]), np.array([0.5]))
    scenario = Scenario(1, boundary=pairs(NOTCHED), heading="file", capture_radius=0.1)
    run = Run(scenario, idle((3.5, 2)), arrivals=arrivals, duration=20)
    assert run.outcomes == pytest.approx(np.array([(0, 0, 1, 1, 2)]))


def test_a_listed_birth_may_be_a_hair_outside_the_edge():
    arrivals = moving([0, 0], np.array([-1 - 5e-7, 1 + 5e-7 + 0.5j]), np.array([0.5, 0.5]))
    run = Run(Scenario(1, boundary=SQUARE, heading="file"), idle((0, -0.5)), arrivals=arrivals)
    assert run.outcomes[:, 2] == pytest.approx([0, 4])


def test_distances_agree_with_shapely_on_a_ragged_coast():
    random = np.random.default_rng(3)
    corners = pairs(random.uniform(0.4, 1, 301) * np.exp(1j * np.arange(301) * math.tau / 301))
    scenario, polygon = Scenario(1, 0.3, boundary=corners), shapely.Polygon(corners)
    points = random.uniform(-1, 1, (600, 2))
    inside = shapely.contains_xy(polygon, *points.T)
    gaps = shapely.distance(polygon.exterior, shapely.points(points))
    assert scenario.clearance(points) == pytest.approx(np.where(inside, gaps, -gaps))
    points, ways = points[inside], pairs(np.exp(1j * random.uniform(0, math.tau, inside.sum())))
    hits = shapely.intersection(
        polygon.exterior, shapely.linestrings(np.stack([points, points + 3 * ways], 1))
    )
    assert scenario.stays(points, ways) == pytest.approx(
        shapely.distance(hits, shapely.points(points))
    )


@seeded(30)
@given(st.lists(st.tuples(ANGLES, st.floats(0.05, 4)), min_size=1, max_size=5))
def test_the_vehicle_stays_in_the_hull_and_under_its_top_speed(moves):
    commands = iter(moves)

    def command(view):
        angle, span = next(commands, (0.0, math.inf))
        return Command((2 * math.cos(angle), 2 * math.sin(angle)), view.time + span)

    run = Run(Scenario(1e-3, 0.3, boundary=BAY), Steer(command), duration=10, dt=0.05)
    path = run.trace.positions(np.linspace(0, 10, 400))
    assert shapely.distance(shapely.Polygon(BAY).convex_hull, shapely.points(path)).max() < 1e-8
    assert np.hypot(*np.diff(path, axis=0).T).max() <= 10 / 399 + 1e-8


def test_the_vehicle_slides_along_an_edge_and_rests_in_the_corner():
    push = Steer(lambda view: Command((0.8, 0.6), math.inf))
    run = Run(Scenario(1e-3, 0.3, boundary=SQUARE), push, duration=1000)
    assert run.position(1.5) == pytest.approx((1, 0.9))
    assert run.position(1000) == pytest.approx((1, 1))
    assert len(run.legs) < 100


def test_the_vehicle_may_cross_a_bay_but_not_start_outside_the_hull():
    scenario = Scenario(1e-3, 0.3, boundary=pairs(NOTCHED))
    across = Steer(lambda view: view.go_to((3.5, 2.5)), (0.5, 2.5))
    assert Run(scenario, across, duration=3).position(1.5) == pytest.approx((2, 2.5))
    with pytest.raises(PolicyError, match="convex hull"):
        Run(scenario, idle((5, 0)), duration=1)
