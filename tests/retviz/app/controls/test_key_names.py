"""The events here are as SDL gives them on each layout. test_real_window.py uses real ones."""

import pygame
import pytest

from retviz.app.controls.key_names import names_of, with_typed_text

SHIFT, CTRL = pygame.KMOD_LSHIFT, pygame.KMOD_LCTRL


@pytest.fixture(autouse=True)
def video(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    pygame.display.init()


def press(place, key, typed, mod=0):
    scancode = getattr(pygame, f"KSCAN_{place}")
    return pygame.Event(pygame.KEYDOWN, scancode=scancode, key=ord(key), unicode=typed, mod=mod)


@pytest.mark.parametrize(
    ("event", "name"),
    [
        pytest.param(press("K", "л", "л"), "k", id="Russian letter"),
        pytest.param(press("S", "ы", "", CTRL), "ctrl+s", id="Russian with Ctrl"),
        pytest.param(press("COMMA", "б", "б"), ",", id="Russian comma"),
        pytest.param(press("7", "7", "?", SHIFT), "?", id="Russian question mark"),
        pytest.param(press("T", "τ", "τ"), "t", id="Greek letter"),
        pytest.param(press("6", "6", "-"), "-", id="AZERTY minus"),
        pytest.param(press("6", "6", "6", SHIFT), "6", id="AZERTY six"),
        pytest.param(press("Q", "a", "a"), "a", id="AZERTY A does not quit"),
        pytest.param(press("Q", "'", "'"), "'", id="Dvorak quote does not quit"),
        pytest.param(press("1", "1", "+", SHIFT), "+", id="Swiss plus"),
        pytest.param(press("MINUS", "'", "?", SHIFT), "?", id="Swiss question mark"),
    ],
)
def test_a_key_is_named_for_what_its_cap_shows(event, name):
    assert names_of(event)[-1] == name


def test_each_press_of_one_frame_gets_its_own_text():
    minus, six = (pygame.Event(pygame.TEXTINPUT, text=text) for text in "-6")
    events = [press("K", "k", "", CTRL), press("6", "6", "6"), minus, press("6", "6", "-"), six]
    assert [e.unicode for e in with_typed_text(events) if e.type == pygame.KEYDOWN] == [
        "",
        "-",
        "6",
    ]
