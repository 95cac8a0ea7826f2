"""The camera, under the mouse and its keys."""

import numpy as np
import pygame
import pytest
from windows import session_of

from retviz.render.camera import Camera


@pytest.fixture
def rig(show):
    return show(session_of("sw", "sac"))


def test_the_wheel_zooms_about_the_pointer(rig):
    pixel, before = rig.pixel_of((0.3, -0.2)), rig.pixel_of((0.35, -0.2))
    rig.wheel(pixel, 5)
    assert rig.place_under(pixel) == pytest.approx((0.3, -0.2), abs=1e-9)
    assert rig.pixel_of((0.35, -0.2))[0] - pixel[0] > 3 * (before[0] - pixel[0])


@pytest.mark.parametrize("button", [pygame.BUTTON_LEFT, pygame.BUTTON_RIGHT])
def test_a_drag_carries_the_field_along(rig, button):
    start = rig.pixel_of((0, 0))
    rig.wheel(start, 5)
    end = (start[0] + 60, start[1] - 45)
    rig.drag(start, end, button)
    rig.mouse(pygame.MOUSEMOTION, (0, 0))
    rig.frame(0.0)
    assert rig.place_under(end) == pytest.approx((0, 0), abs=1e-9)


def test_the_wheel_over_the_controls_leaves_the_camera(rig):
    rig.wheel(rig.places["Pause"].center, 3)
    assert rig.window.appearance.camera == Camera()


def test_one_key_follows_the_vehicle_and_another_resets(rig):
    rig.run_to(2)
    whole = rig.picture()
    rig.tap("g", *["page up"] * 4)
    vehicle = rig.pixel_of(rig.session.traces[0].positions(np.array([rig.playhead.time]))[0])
    assert rig.window.appearance.scene.layout.panels[0].area.collidepoint(vehicle)
    assert not np.array_equal(rig.picture(), whole)
    rig.tap("b")
    assert np.array_equal(rig.picture(), whole)


def test_a_pan_outlasts_a_new_run_but_not_a_move_to_other_ground(rig):
    rig.wheel(rig.pixel_of((0.6, 0.6)), 5)
    camera = rig.window.appearance.camera
    rig.tap("n")
    assert rig.window.appearance.camera == camera != Camera()
    rig.session.choose_preset("bay")
    rig.settle()
    assert rig.window.appearance.camera == Camera()
