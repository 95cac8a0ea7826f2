import math

import numpy as np
import pytest
import shapely
from core_runs import view_of
from scipy import stats
from worlds import BAY, EVERY_WORLD, SQUARE, WORLDS

from retviz import Scenario
from retviz.world.lines import ANGLE, BIRTH, DEADLINE, SPEED, birthplaces, join_tables
from retviz.world.streams import PoissonStream


def born(count=8000, **options):
    stream, tables = PoissonStream(Scenario(7, 0.3, **options), seed=2), []
    while sum(table.shape[1] for table in tables) < count:
        tables.append(stream.take(count)[0])
    table = join_tables(*tables)
    return table[:, table[BIRTH] > 0]


def assert_share(hits, share):
    assert hits.mean() == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / len(hits)))


def test_a_seed_keeps_its_arrivals_on_the_disk():
    """The stream is three uniform numbers an arrival: gap, area and angle."""
    gap, area, turn = np.random.default_rng(2).random((200, 3)).T
    times = np.cumsum(-np.log1p(-gap) / 7) - 1 / 0.3
    table = born()[:, : (times > 0).sum()]
    expected = np.sqrt(area) * [np.cos(math.tau * turn), np.sin(math.tau * turn)]
    assert table[BIRTH] == pytest.approx(times[times > 0], abs=1e-12)
    assert birthplaces(table) == pytest.approx(expected[:, times > 0], abs=1e-15)


@pytest.mark.parametrize("options", [*WORLDS.values(), {"births": "edge", "heading": "random"}])
def test_the_rate_is_that_of_the_births_made_however_many_are_taken_at_once(options):
    table = born(**options)
    assert stats.kstest(7 * np.diff(table[BIRTH]), "expon").pvalue > 0.001
    stream = PoissonStream(Scenario(7, 0.3, **options), seed=2)
    pieces = join_tables(*(stream.take(9)[0] for _ in range(30)))
    pieces = pieces[:, pieces[BIRTH] > 0]
    assert np.array_equal(pieces, table[:, : pieces.shape[1]])


@pytest.mark.parametrize("options", EVERY_WORLD.values(), ids=EVERY_WORLD)
def test_a_run_starts_in_its_steady_state(options):
    scenario = Scenario(3000, 0.3, **options)
    for time in (0, 5):
        count = len(view_of(scenario, time=time).ids)
        assert count == pytest.approx(scenario.population, abs=4 * math.sqrt(count))


@pytest.mark.parametrize(
    "corners",
    [BAY, [(0, 0), (0.01, 0), (9, 9), (0.01, 18), (0, 18), (8.99, 9)]],
    ids=["bay", "thin"],
)
def test_births_are_even_over_a_polygon(corners):
    x, y = birthplaces(born(boundary=corners))
    polygon = shapely.Polygon(corners)
    assert shapely.contains_xy(polygon.buffer(1e-12), x, y).all()
    left, bottom, right, top = polygon.bounds
    for share in (0.2, 0.55, 0.8):
        part = shapely.box(left, bottom, left + share * (right - left), top - (top - bottom) / 3)
        assert_share(
            shapely.contains_xy(part, x, y), part.intersection(polygon).area / polygon.area
        )


def test_births_are_even_over_a_ring():
    squares = (birthplaces(born(inner_radius=0.5)) ** 2).sum(axis=0)
    assert stats.kstest(squares, "uniform", (0.25, 0.75)).pvalue > 0.001


def test_edge_births_are_even_along_the_sides_that_lead_in():
    table = born(boundary=SQUARE * (2, 1), births="edge", heading=-45)
    x, y = birthplaces(table)
    top, left = np.isclose(y, 1), np.isclose(x, -2)
    assert (top | left).all()
    assert_share(top, 2 / 3)
    assert stats.kstest(x[top], "uniform", (-2, 4)).pvalue > 0.001


def test_a_hotspot_birth_that_falls_outside_draws_its_spot_again():
    x, _ = birthplaces(born(boundary=SQUARE, hotspots=[(-0.5, 0, 0.05), (1, 0, 0.05)]))
    assert_share(x > 0, 1 / 3)
    assert stats.kstest(x[x < 0], stats.norm(-0.5, 0.05).cdf).pvalue > 0.001


def test_random_headings_and_speeds_are_uniform():
    table = born(**WORLDS["bay"])
    assert stats.kstest(table[ANGLE], "uniform", (0, math.tau)).pvalue > 0.001
    assert stats.kstest(table[SPEED], "uniform", (0.15, 0.3)).pvalue > 0.001


def test_with_no_inner_radius_an_inward_target_leaves_on_the_far_side():
    table = born(100, heading="inward")
    assert 0.3 * (table[DEADLINE] - table[BIRTH]) == pytest.approx(
        1 + np.hypot(*birthplaces(table))
    )


@pytest.mark.parametrize("options", EVERY_WORLD.values(), ids=EVERY_WORLD)
def test_a_sample_is_like_the_arrivals_and_ends_on_the_exit(options):
    scenario, table = Scenario(7, 0.3, **options), born(**options)
    places, velocities, stays = scenario.sample(2000)
    assert stats.ks_2samp(places[:, 0], birthplaces(table)[0]).pvalue > 0.001
    assert stats.ks_2samp(stays.round(9), (table[DEADLINE] - table[BIRTH]).round(9)).pvalue > 0.001
    assert scenario.stays(places, velocities) == pytest.approx(stays)
    assert scenario.clearance(places + velocities * stays[:, None]) == pytest.approx(0, abs=1e-9)
