import numpy as np
import pygame
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.canvas.protocol import circle

WHITE, BLUE = (255, 255, 255), (0, 0, 255)


def area_of_blue(canvas):
    return canvas.frame()[..., 0].sum() / 255


def draw_everything(canvas):
    crowd = np.column_stack([np.random.default_rng(1).random((400, 2)), np.arange(400) % 2])
    canvas.rectangle((5, 5, 70, 40), (90, 0, 0), 0.5)
    canvas.polygon(circle((50, 50), 45), (0, 90, 0), 0.5)
    for radius in (0.4, 0.9, 4):
        canvas.dots(crowd, (-10, 110), 120, radius, (WHITE, BLUE))
    canvas.line([(0, 0), (99, 80), (0, 60)], 3, WHITE, [1, 0.5, 1], dash=4)
    canvas.rings([(30, 30), (70, 65)], 14, BLUE, width=3)
    canvas.text("Some text", (50, 50), 24, WHITE, align="centre")


def test_lines_are_smooth_and_keep_their_area():
    canvas = PixelCanvas((100, 100))
    canvas.line([(10, 20), (90, 80)], 3, BLUE)
    assert area_of_blue(canvas) == pytest.approx(3 * 100 + np.pi * 1.5**2, rel=0.02)
    assert len(np.unique(canvas.frame()[..., 0])) >= 5


def test_a_translucent_rectangle_covers_its_area_evenly():
    canvas = PixelCanvas((100, 100))
    canvas.rectangle((10, 10, 80, 60), BLUE, 0.5)
    assert area_of_blue(canvas) == pytest.approx(80 * 60 / 2, rel=0.01)
    assert canvas.frame()[..., 0].max() == 127


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 2**32), st.integers(3, 12))
def test_a_polygon_covers_the_pixel_centres_that_are_inside_by_the_even_odd_rule(seed, count):
    corners = np.random.default_rng(seed).uniform(-30, 160, (count, 2))
    canvas = PixelCanvas((128, 70))
    canvas.polygon(corners, BLUE)
    x, y = np.meshgrid(np.arange(128) + 0.5, np.arange(70) + 0.5)
    inside = shapely.contains_xy(shapely.make_valid(shapely.Polygon(corners)), x, y)
    assert np.array_equal(canvas.pixels != 0, inside)


def test_a_clip_changes_nothing_inside_it_and_allows_nothing_outside():
    whole, clipped = PixelCanvas((100, 100)), PixelCanvas((100, 100))
    for canvas in (whole, clipped):
        canvas.clear((0, 0, 0))
    draw_everything(whole)
    with clipped.clipped((21, -5, 200, 70)), clipped.clipped((0, 23, 77, 200)):
        draw_everything(clipped)
    expected = np.full_like(whole.pixels, 0xFF000000)
    expected[23:65, 21:77] = whole.pixels[23:65, 21:77]
    assert np.array_equal(clipped.pixels, expected)


def test_an_oval_clip_keeps_its_area_even_when_half_off_the_canvas():
    canvas = PixelCanvas((100, 100))
    with canvas.clipped((60, 10, 80, 60), oval=True):
        canvas.rectangle((0, 0, 100, 100), BLUE)
    assert area_of_blue(canvas) == pytest.approx(np.pi * 40 * 30 / 2, rel=0.005)


def test_part_of_a_backdrop_can_be_restored():
    canvas = PixelCanvas((100, 100))
    canvas.clear(BLUE)
    canvas.keep_backdrop()
    canvas.clear((0, 0, 0))
    canvas.restore_backdrop(pygame.Rect(-10, 90, 30, 30))
    assert area_of_blue(canvas) == 20 * 10 and canvas.frame()[95, 5, 0] == 255


def test_wild_coordinates_stay_within_the_clip():
    canvas = PixelCanvas((50, 50))
    wild = np.array([(-1e300, 25), (1e300, 25), (np.nan, 0), (np.inf, -np.inf)])
    with canvas.clipped((10, 10, 30, 30)):
        canvas.line(wild, 4, WHITE)
        canvas.polygon(wild, WHITE)
        canvas.polygon(wild[[0, 1, 3]], WHITE)
        canvas.rings(wild, 1e9, WHITE)
        canvas.dots(np.column_stack([wild, np.ones(4)]), (0, 0), 1, 3, (WHITE, WHITE))
    assert canvas.pixels[10:40, 10:40].any()
    canvas.pixels[10:40, 10:40] = 0
    assert not canvas.pixels.any()
