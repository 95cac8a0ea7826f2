"""Menus under the keyboard, and what must not change behind them."""

from itertools import combinations

import pygame
import pytest
from windows import session_of

from retviz import Scenario
from retviz.app.game.round import Round
from retviz.render.look import LAYERS
from retviz.render.scene import shows
from retviz.world.presets import PRESETS

ARROWS = ("up", "down", "down", "left", "right", "home", "end", "page up", "page down")


@pytest.mark.parametrize("menu", ["Presets", "Policies", "Layers", "Export", "Help"])
def test_no_arrow_or_wheel_changes_anything_behind_an_open_menu(show, menu):
    rig = show(session_of("sw"))
    rig.run_to(1)
    rig.click(menu)
    before = rig.session.race, rig.playhead.time, rig.window.appearance.look
    for mod in (0, pygame.KMOD_LSHIFT, pygame.KMOD_LCTRL):
        rig.tap(*ARROWS, mod=mod)
    rig.wheel((100, 300), 3)
    assert (rig.session.race, rig.playhead.time, rig.window.appearance.look) == before
    assert rig.window.appearance.popup == menu


def test_a_menu_ignores_the_keys_that_are_not_its_own(show):
    rig = show(session_of("sw"))
    race = rig.session.race
    rig.tap("o", "1", "n", "r", "p", "5")
    assert rig.session.race is race
    assert "trail" not in rig.window.appearance.look.layers


def test_enter_chooses_even_if_every_key_comes_within_one_frame(show):
    rig = show(session_of("sw"))
    for name in ("m", "up", "return"):
        rig.key(pygame.KEYDOWN, name)
        rig.key(pygame.KEYUP, name)
    rig.settle()
    assert rig.session.race.setup.scenario.rate == PRESETS["light"].rate
    assert rig.window.appearance.popup is None


def test_the_right_arrow_reaches_a_policys_compare_button(show):
    rig = show(session_of("sw"))
    rig.click("Policies")
    rig.tap("down", "right", "return")
    assert rig.names() == ["sw", "snb"]
    rig.tap("up", "up", "left", "return")
    assert rig.names() == ["sac"]


def test_every_layer_can_be_switched_from_its_menu(show):
    rig = show(session_of("sw"))
    rig.tap("o", "home")
    for layer in LAYERS:
        before = shows(rig.window.appearance.look, layer, rig.session.traces)
        rig.tap("return", "down")
        assert shows(rig.window.appearance.look, layer, rig.session.traces) != before, layer


def test_the_export_menu_writes_a_file(show, tmp_path):
    rig = show(session_of("sw"))
    assert "SVG" not in rig.places
    rig.tap("e", "down", "return")
    rig.finish()
    assert [file.suffix for file in (tmp_path / "recordings").iterdir()] == [".svg"]


@pytest.mark.parametrize("menu", ["Presets", "Policies", "Layers", "Export"])
def test_a_menu_fits_the_smallest_window(show, menu):
    rig = show(session_of("sw"), size=(800, 600))
    of_bar = set(rig.places)
    rig.click(menu)
    entries = [area for name, area in rig.places.items() if name not in of_bar]
    assert len(entries) >= (len(PRESETS) if menu == "Presets" else 5)
    stage = pygame.Rect((0, 0), rig.window.appearance.scene.size)
    assert all(map(stage.contains, entries))
    assert not any(a.colliderect(b) for a, b in combinations(entries, 2))


def test_in_a_round_a_menu_holds_the_time_and_takes_the_arrows(show):
    rig = show(session_of("sw", kind=Round, scenario=Scenario(25, 0.25), duration=18))
    rig.tap("z", "m", "down")
    rig.frame(0.1)
    assert rig.session.waiting
    assert rig.session.stick.take_direction() is None
    assert rig.playhead.held
    rig.tap("escape", "down")
    assert not rig.session.waiting
