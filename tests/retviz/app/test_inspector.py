"""Clicking a target to learn its fate."""

from functools import partial

import pygame
import pytest
from windows import session_of

from retviz import Arrivals, Scenario
from retviz.app.session import Session
from retviz.sim.race import Race

PARKED = """
class Parked:
    start = (0.0, 0.0)
    def __init__(self, scenario): pass
    def command(self, view): return view.wait()
"""


@pytest.fixture
def rig(show, tmp_path):
    """One target, born at r = 0.2 with v = 0.25. It leaves at t = 3.2."""
    (tmp_path / "parked.py").write_text(PARKED)
    policies = f"{tmp_path / 'parked.py'}:Parked", "nearest"
    arrivals = Arrivals([0.0], [0.2], [0.0])
    return show(session_of(*policies, scenario=Scenario(1, 0.25), arrivals=arrivals, duration=9))


def known_fate(rig):
    rig.run_until(lambda: rig.window.inspector.fate.outcome != "outstanding")
    return rig.window.inspector.fate


def test_a_click_tells_what_will_happen_and_one_key_goes_to_the_last_chance(rig):
    rig.tap("space")
    before = pygame.surfarray.array3d(rig.window.display.surface)
    rig.click(rig.pixel_of((0.2, 0.01)))
    fate = known_fate(rig)
    assert (fate.id, fate.outcome, fate.deadline) == (0, "escaped", pytest.approx(3.2))
    assert (pygame.surfarray.array3d(rig.window.display.surface) != before).any()
    assert rig.playhead.furthest == 0
    rig.tap("j")
    rig.run_until(lambda: rig.playhead.time > 2.1999)
    assert rig.playhead.time == pytest.approx(2.2, abs=1e-4)  # The exit is 1 away.
    assert rig.playhead.paused


def test_each_panel_has_its_own_fate(rig):
    rig.tap("space")
    first, second = (panel.area for panel in rig.window.appearance.scene.layout.panels)
    rig.click(tuple(pygame.Vector2(rig.pixel_of((0.2, 0))) + second.topleft - first.topleft))
    assert known_fate(rig).outcome == "captured"
    rig.click("Go to its capture")
    assert rig.playhead.time == pytest.approx(0.2 / 0.75, abs=1e-4)
    assert rig.window.inspector.place_in(rig.session.traces[1])


def test_a_replay_can_be_inspected(rig, show):
    rig.tap("end")
    rig.run_until(lambda: rig.session.ended)
    replay = show(Session(partial(Race, [trace.copy() for trace in rig.session.traces])))
    replay.tap("space")
    replay.click(replay.pixel_of((0.2, 0)))
    assert replay.window.inspector.fate.last_chance == pytest.approx(2.2, abs=1e-6)


def test_a_click_while_playing_and_a_jump_with_no_target_say_what_to_do(rig):
    rig.click(rig.pixel_of((0.2, 0)))
    assert rig.window.inspector.fate is None
    assert "Pause with Space" in rig.status()
    rig.tap("j")
    assert "click a target first" in rig.status()


@pytest.mark.parametrize("way", ["escape", "r", "click"])
def test_the_card_goes_with_escape_a_new_run_or_a_click_on_nothing(rig, way):
    rig.tap("space")
    rig.click(rig.pixel_of((0.2, 0)))
    assert "Close" in rig.places
    rig.click(rig.pixel_of((-0.6, 0))) if way == "click" else rig.tap(way)
    assert "Close" not in rig.places
    assert rig.window.open
