import math
from itertools import pairwise

import numpy as np
import pygame
import pytest
from windows import session_of

from retviz import Arrivals, Scenario
from retviz.app.game.round import Round
from retviz.render.rounds import verdict
from retviz.world.presets import PLAY_RIVAL_SECONDS

SCENARIO = Scenario(1, 0.1, capture_radius=0.03)


@pytest.fixture
def begun(show):
    def open_and_begin(session):
        rig = show(session)
        rig.tap("space")
        return rig

    return open_and_begin


@pytest.fixture
def rig(begun):
    arrivals = Arrivals([0.0, 0.0], [0.3, 0.5], [2.0, 4.0])
    return begun(session_of("nearest", kind=Round, scenario=SCENARIO, arrivals=arrivals))


def own(rig):
    return rig.session.race.traces[0].moment(rig.playhead.time, math.inf, 0)


def test_nothing_moves_during_the_countdown(rig):
    for _ in range(29):
        rig.frame(0.1)
    assert rig.playhead.time == 0
    rig.run_to(0.1)
    assert rig.session.countdown == 0


def test_a_pause_shows_in_place_of_the_count(rig):
    def card():
        panel = rig.window.appearance.scene.layout.panels[0].area
        return pygame.surfarray.array3d(rig.window.display.surface.subsurface(panel))

    counting = card()
    rig.tap("space")
    rig.frame(0.1)
    assert rig.session.countdown == 3
    assert not np.array_equal(card(), counting)
    rig.tap("space")
    assert np.array_equal(card(), counting)


def test_keys_steer_by_position_and_a_diagonal_is_no_faster(rig):
    rig.key(pygame.KEYDOWN, "z", pygame.KSCAN_W)  # As on AZERTY, where these are Z and Q.
    rig.key(pygame.KEYDOWN, "q", pygame.KSCAN_A)
    rig.key(pygame.KEYDOWN, "up")
    rig.run_to(0.5)
    (start, *_), (time, x, y) = own(rig).vehicles[0].trail[-2:]
    assert (x, y) == pytest.approx(np.array([-1, 1]) * (time - start) / math.sqrt(2))
    assert rig.window.open


def test_losing_focus_releases_the_keys(rig):
    rig.key(pygame.KEYDOWN, "right")
    rig.run_to(0.2)
    pygame.event.post(pygame.Event(pygame.WINDOWFOCUSLOST))
    rig.run_to(0.9)
    assert own(rig).vehicles[0].heading is None
    assert 0.1 < own(rig).vehicles[0].position[0] < 0.5


def test_the_vehicle_slides_along_the_boundary(rig):
    rig.key(pygame.KEYDOWN, "right")
    rig.run_to(1.3)
    rig.key(pygame.KEYUP, "right")
    rig.key(pygame.KEYDOWN, "up")
    rig.run_to(4)
    assert math.hypot(*own(rig).vehicles[0].position) == pytest.approx(1, abs=1e-3)
    assert own(rig).vehicles[0].position[1] > 0.8


def test_a_click_near_a_target_intercepts_it_on_a_constant_bearing(rig):
    rig.click(rig.pixel_of((0.5 * math.cos(4) + 0.04, 0.5 * math.sin(4))))
    rig.run_to(1)
    moment = own(rig)
    assert (moment.tally.captured, len(moment.targets)) == (1, 1)
    trail = moment.vehicles[0].trail
    moved = trail[trail[:, 0] > 0.2]
    assert np.arctan2(moved[:, 2], moved[:, 1]) % math.tau == pytest.approx(4)


def test_a_click_on_nothing_goes_there_and_a_key_takes_over(rig):
    rig.click(rig.pixel_of((0.4, 0.0)))
    rig.run_to(0.8)
    assert own(rig).vehicles[0].position == pytest.approx((0.4, 0.0), abs=1e-6)
    rig.click(rig.pixel_of((0.4, 0.8)))
    rig.tap("down")
    rig.run_to(1.6)
    assert own(rig).vehicles[0].position[1] < 0.1


def test_zoomed_in_a_click_steers_and_a_drag_only_pans(rig):
    rig.wheel(rig.pixel_of((0, 0)), 7)
    rig.drag(rig.pixel_of((0.05, 0.05)), rig.pixel_of((0.1, -0.05)))
    assert rig.session.stick.click is None
    beside = (0.3 * math.cos(2) + 0.05, 0.3 * math.sin(2) - 0.05)  # A hit on the whole field.
    rig.click(rig.pixel_of(beside))
    rig.run_to(0.8)
    assert own(rig).vehicles[0].position == pytest.approx(beside, abs=1e-6)


def test_a_click_keeps_after_a_target_that_turns_and_rewinding_repeats_it(show):
    scenario = Scenario(1, 0.3, evade=2)
    arrivals = Arrivals([0.0], [0.3], [1.0])
    rig = show(session_of("nearest", kind=Round, scenario=scenario, arrivals=arrivals))
    rig.click(rig.pixel_of((0.3, -0.2)))
    rig.run_to(0.15)
    rig.click(rig.pixel_of(own(rig).targets[0, :2]))
    rig.run_to(0.3)
    then, seen = rig.playhead.time, rig.picture()
    rig.run_until(lambda: not len(own(rig).targets), 0.1)
    assert own(rig).tally.captured == 1
    rig.session.seek(then)
    rig.frame(0.0)
    assert np.array_equal(rig.picture(), seen)


def test_a_click_beyond_an_outline_stops_at_its_edge(show):
    scenario = Scenario(1e-3, 0.1, boundary=[(4, 4), (6, 4), (5, 6)])
    rig = show(session_of("nearest", kind=Round, scenario=scenario, duration=9))
    rig.click(rig.pixel_of((5.9, 5.5)))
    rig.run_to(1.5)
    x, y = own(rig).vehicles[0].position
    assert 2 * (x - 5) + y == pytest.approx(6, abs=1e-4)
    assert own(rig).vehicles[0].heading is None


def test_a_round_cannot_be_skipped_and_ends_with_a_rematch(begun):
    rig = begun(session_of("sw", kind=Round, scenario=SCENARIO, seed=4, duration=1))
    rig.tap("end")
    assert rig.playhead.time == 0
    rig.run_until(lambda: rig.session.ended, 0.1)
    rig.click("Rematch")
    assert (rig.playhead.time, rig.session.countdown, rig.session.race.setup.seed) == (0, 3, 4)
    assert rig.session.latest_run[1] == 1, "Quitting now must still save the round just played."


def test_another_world_brings_the_rival_who_hesitates_before_each_chase(show):
    rig = show(session_of("sw", kind=Round, scenario=SCENARIO, duration=4))
    rig.session.choose_preset("evaders")
    rig.settle()
    rig.tap("space")
    rig.run_until(lambda: rig.session.ended, 0.1)
    assert rig.names() == ["you", "rival"]
    trace = rig.session.traces[1]
    rests = [b[0] - a[0] for a, b in pairwise(trace.tracks[0].captions) if a[1] == "choosing"]
    assert min(rests) == pytest.approx(PLAY_RIVAL_SECONDS * rig.session.pace)
    assert trace.result(4).captured > 2


def test_the_verdict_is_against_the_best_opponent():
    assert [verdict([5, 2, other]) for other in (3, 5, 9)] == [
        "You win by 2",
        "A draw",
        "You lose by 4",
    ]
    assert verdict([5, 2], "Ana") == "Ana wins by 3"


def test_in_a_team_the_person_steers_one_vehicle_and_the_policy_the_rest(begun):
    scenario = Scenario(1, 0.05, capture_radius=0.03, vehicles=2)
    arrivals = Arrivals([0.0], [0.4], [math.pi])
    rig = begun(session_of("nearest", kind=Round, scenario=scenario, arrivals=arrivals))
    rig.key(pygame.KEYDOWN, "right")
    rig.run_to(1.6)  # The teammate starts at its own station, which may be across the disk.
    person, teammate = own(rig).vehicles
    assert (person.position[0] > 0.5, person.captured, teammate.captured) == (True, 0, 1)
