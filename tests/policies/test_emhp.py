"""The EMHP planner returns a short visiting order, whatever the points."""

import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from policies.emhp import shortest_path
from policies.emhp.exact import exact_order
from policies.emhp.neighbours import neighbour_lists
from retviz import InputError

HIGH = 30
EAST = (1.0, 0.0)
seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
coordinates = st.one_of(
    st.integers(-4, 4).map(float),
    st.floats(-1, 1),
    st.floats(allow_nan=False, allow_infinity=False),
)
any_point = st.tuples(coordinates, coordinates)
lattice_point = st.tuples(st.integers(-5, 5), st.integers(-5, 5))


def length(points, order, start, end):
    path = np.vstack([start, np.reshape(points, (-1, 2))[list(order)], end])
    return np.hypot(*np.diff(path, axis=0).T).sum()


def planned_length(points, start, end, **options):
    order = shortest_path(points, start, end, **options)
    assert np.array_equal(np.sort(order), np.arange(len(points)))
    return length(points, order, start, end)


def uniform(count, seed=0):
    return np.random.default_rng(seed).random((count, 2))


def ring(count, width, seed=0):
    turn, depth = uniform(count, seed).T
    angle = 2 * np.pi * turn
    return (1 - width * depth)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


@pytest.mark.parametrize(
    ("points", "order"),
    [([], []), (np.empty((0, 2)), []), ([(5, 5)], [0]), ([(2, 0), (1, 0)], [1, 0])],
)
def test_orders_none_one_and_two_points(points, order):
    found = shortest_path(points, (0, 0), (3, 0))
    assert found.tolist() == order
    assert found.dtype == np.intp


@seeded
@given(st.lists(lattice_point, max_size=6), lattice_point, lattice_point)
def test_no_order_of_a_handful_is_shorter(points, start, end):
    orders = itertools.permutations(range(len(points)))
    best = min(length(points, order, start, end) for order in orders)
    assert planned_length(points, start, end) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_high_effort_finds_the_optimum_just_past_the_exact_size(seed):
    nodes = uniform(15, seed)
    best = length(nodes, exact_order(nodes), nodes[0], nodes[1])
    assert planned_length(nodes[2:], nodes[0], nodes[1], effort=HIGH) == pytest.approx(best)


@seeded
@given(st.lists(any_point, min_size=11, max_size=60), any_point, any_point, st.integers(0, 8))
def test_visits_each_point_once_whatever_the_coordinates(points, start, end, effort):
    order = shortest_path(points, start, end, effort=effort)
    assert sorted(order) == list(range(len(points)))


@pytest.mark.parametrize("count", [8, 500])
@pytest.mark.parametrize("scale", [1, 1024, 1 / 1024, 2.0**900, 2.0**-900])
def test_the_order_is_repeatable_at_any_scale(count, scale):
    points, start, end = uniform(count), np.array([0.1, 0.2]), np.array([0.9, 0.4])
    scaled = shortest_path(points * scale, start * scale, end * scale)
    assert np.array_equal(scaled, shortest_path(points, start, end))


def test_takes_any_array_layout_and_leaves_it_unchanged():
    points = np.asfortranarray(uniform(200))[::2]
    points.flags.writeable = False
    expected = shortest_path(points.tolist(), EAST, EAST)
    assert np.array_equal(shortest_path(points, EAST, EAST), expected)


def test_identical_points_keep_their_order():
    assert shortest_path(np.ones((5000, 2)), (1, 1), (1, 1)).tolist() == list(range(5000))


def test_duplicates_add_no_length():
    points = uniform(40)
    repeated = np.random.default_rng(0).permutation(np.repeat(points, 200, axis=0))
    assert planned_length(repeated, EAST, EAST) == pytest.approx(planned_length(points, EAST, EAST))


@pytest.mark.parametrize("direction", [(1, 0), (0, 1), (0.6, -0.8)])
@pytest.mark.parametrize("count", [20, 100, 3000])
def test_collinear_points_take_the_shortest_path(direction, count):
    for seed in range(10):
        along = uniform(count, seed)[:, 0]
        start, end, *points = np.outer(along, direction)
        best = 2 * np.ptp(along) - abs(along[0] - along[1])
        assert planned_length(points, start, end) == pytest.approx(best)


@pytest.mark.parametrize("count", [12, 300, 5000])
def test_points_on_a_circle_are_taken_in_turn(count):
    points = ring(count, width=0)
    around = np.argsort(np.arctan2(points[:, 1], points[:, 0]) % (2 * np.pi))
    assert planned_length(points, EAST, EAST) == pytest.approx(length(points, around, EAST, EAST))


@pytest.mark.parametrize("count", [1000, 20_000])
@pytest.mark.parametrize("spacings", [2, 4, 8])
def test_a_thin_ring_beats_the_best_zigzag_around_it(count, spacings):
    width = 2 * np.pi * spacings**2 / count
    points = ring(count, width)
    turn, depth = uniform(count).T

    def zigzag(sectors):
        sector = (turn * sectors).astype(int)
        order = np.lexsort([np.where(sector % 2, depth, -depth), sector])
        return length(points, order, EAST, EAST)

    best = min(zigzag(count // (spacings * share)) for share in (0.5, 1, 1.5, 2, 3))
    assert planned_length(points, EAST, EAST) < 0.92 * best


@pytest.mark.parametrize("seed", range(5))
def test_tight_clusters_are_toured_like_their_centres(seed):
    centres = uniform(10, seed)
    points = np.repeat(centres, 100, axis=0) + 1e-6 * uniform(1000)
    assert planned_length(points, (0, 0), (1, 1)) < 1.03 * planned_length(centres, (0, 0), (1, 1))


@pytest.mark.parametrize(("effort", "excess"), [(1, 0.03), (HIGH, 0.005)])
def test_a_grid_comes_close_to_one_step_a_point(effort, excess):
    start, *points = np.indices((30, 30)).reshape(2, -1).T
    assert planned_length(points, start, start, effort=effort) <= 900 * (1 + excess)


def test_more_effort_gives_a_shorter_path():
    low, default, high = (planned_length(uniform(1000), EAST, EAST, effort=e) for e in (0, 1, HIGH))
    assert high < default < low
    assert default < 1.03 * high


def test_memory_grows_in_step_with_the_points():
    points = uniform(20_000)
    shortest_path(points[:200], EAST, EAST)  # Compiling has its own appetite.
    tracemalloc.start()
    try:
        shortest_path(points, EAST, EAST)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1000 * len(points)


def test_neighbour_lists_begin_with_the_nearest_points():
    points = uniform(300)
    gaps = cdist(points, points)
    neighbours, distances = neighbour_lists(points)
    assert np.array_equal(neighbours[:, :5], np.argsort(gaps)[:, 1:6])
    assert np.array_equal(distances, np.sort(distances))
    listed = np.isfinite(distances)
    assert distances[listed] == pytest.approx(np.take_along_axis(gaps, neighbours, 1)[listed])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"points": [(0, np.nan)]}, "points must have finite"),
        ({"points": [1, 2]}, r"shape \(n, 2\)"),
        ({"points": np.zeros((4, 3))}, r"shape \(n, 2\)"),
        ({"points": [(0, 1), (2,)]}, "points must be given as real"),
        ({"points": [(1j, 0)]}, "points must be given as real"),
        ({"points": None}, "points must be given as real"),
        ({"start": (np.inf, 0)}, "start must have finite"),
        ({"start": "home"}, "start must be given as real"),
        ({"end": 3}, "end must be one pair"),
        *[({"effort": bad}, "effort must be a number") for bad in (-1, np.nan, np.inf, "high")],
    ],
)
def test_bad_input_is_refused_with_the_reason(change, message):
    with pytest.raises(InputError, match=message):
        shortest_path(**{"points": [(0, 1)], "start": EAST, "end": EAST, **change})
