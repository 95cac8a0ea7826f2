"""Dragging a parked vehicle and sliding v."""

import math
from dataclasses import replace

import numpy as np
import pygame
import pytest
from windows import session_of

from retviz import Arrivals, Scenario, best_station
from retviz.app.explorer.exploration import Exploration
from retviz.app.explorer.window import Explorer
from retviz.render.scene import Scene
from retviz.world.presets import PRESETS


@pytest.fixture
def explore(show):
    return lambda **settings: show(session_of("sac", kind=Exploration, **settings), kind=Explorer)


def test_a_drag_and_the_slider_change_the_picture_and_start_no_run(explore):
    rig = explore()
    race, look = rig.session.race, rig.window.appearance.look
    rig.drag(rig.pixel_of(rig.session.place), rig.pixel_of((0.5, -0.25)))
    rig.click("v", 0.5)
    rig.run_until(lambda: rig.session.is_settled)
    assert rig.session.place == pytest.approx((0.5, -0.25), abs=1e-6)
    assert (rig.session.race, rig.playhead.time) == (race, 0)
    parked = replace(look, place=rig.session.place, speed=0.5)
    scene = Scene(rig.window.appearance.scene.size)
    assert np.array_equal(rig.picture(), scene.draw(race.traces, 0.0, parked).pixels)


def test_a_drag_past_the_edge_leaves_the_vehicle_on_it(explore):
    rig = explore()
    rig.drag(rig.pixel_of((0, 0)), rig.pixel_of((2, 0)))
    assert rig.session.place == pytest.approx((1, 0), abs=1e-6)


def test_keys_move_the_vehicle_change_v_and_find_the_station(explore):
    rig = explore(scenario=Scenario(20, 0.78))
    x, y = rig.session.place
    rig.tap("right", "down", "down", "+", "+")
    rig.run_until(lambda: rig.session.is_settled)
    assert rig.session.place == pytest.approx((x + 0.02, y - 0.04))
    rig.tap("s")
    assert math.hypot(*rig.session.place) == pytest.approx(best_station(Scenario(20, 0.8))[0])


def test_the_right_button_pans_and_leaves_the_vehicle(explore):
    rig = explore()
    place, start = rig.session.place, rig.pixel_of((0, 0))
    rig.wheel(start, 4)
    rig.drag(start, (start[0] + 60, start[1]), pygame.BUTTON_RIGHT)
    assert rig.session.place == place
    assert rig.place_under((start[0] + 60, start[1])) == pytest.approx((0, 0), abs=1e-9)


def test_every_preset_can_be_explored_at_both_ends_of_the_slider(explore):
    rig = explore()
    for name in PRESETS:
        rig.session.choose_preset(name)
        rig.settle()
        for end in (0.0, 1.0):
            before = rig.picture()
            rig.click("v", end)
            rig.run_until(lambda: rig.session.is_settled)
            assert not np.array_equal(rig.picture(), before), name
        assert rig.session.race.setup.scenario.admits(*rig.session.place), name


def test_listed_velocities_have_no_slider(explore):
    arrivals = Arrivals([0.0], [0.5], [0.0], vx=[0.1], vy=[0.2])
    rig = explore(scenario=Scenario(1, 0.3, heading="file"), arrivals=arrivals)
    rig.tap("+")
    assert "v" not in rig.places
    assert "come from a file" in rig.status()
