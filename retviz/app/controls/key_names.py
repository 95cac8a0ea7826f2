"""What a key press is called, on any keyboard layout."""

import string
from collections.abc import Iterator, Sequence
from itertools import takewhile

import pygame

COMMAND = pygame.KMOD_CTRL | pygame.KMOD_GUI

_SYMBOLS = frozenset("+-=[].,?")
_US_NAMES = {
    **dict(enumerate(string.ascii_lowercase, pygame.KSCAN_A)),
    pygame.KSCAN_COMMA: ",",
    pygame.KSCAN_PERIOD: ".",
    pygame.KSCAN_LEFTBRACKET: "[",
    pygame.KSCAN_RIGHTBRACKET: "]",
}
_OTHER_ALPHABETS = range(0x250, 0x110000)
_SCANCODE_COUNT = 512


def with_typed_text(events: Sequence[pygame.Event]) -> Iterator[pygame.Event]:
    """Give each press the text that follows it. pygame mixes them up when a frame has several."""
    for place, event in enumerate(events):
        if event.type == pygame.KEYDOWN:
            own = takewhile(lambda later: later.type != pygame.KEYDOWN, events[place + 1 :])
            event.unicode = next((e.text for e in own if e.type == pygame.TEXTINPUT), event.unicode)
        yield event


def names_of(event: pygame.Event) -> list[str]:
    """What the key might be bound as, most exact first."""
    if event.unicode in _SYMBOLS:  # Wherever the layout puts it, and whatever it takes to type it.
        return [event.unicode]
    if event.mod & pygame.KMOD_LALT:  # These belong to the desktop.
        return []
    name, command = _plain_name(event), "ctrl+" if event.mod & COMMAND else ""
    shifted = [f"{command}shift+{name}"] if event.mod & pygame.KMOD_SHIFT else []
    return [*shifted, command + name]


def _plain_name(event: pygame.Event) -> str:
    if pygame.KSCAN_1 <= event.scancode <= pygame.KSCAN_0:  # AZERTY shifts its digits.
        return "1234567890"[event.scancode - pygame.KSCAN_1]
    # Keyboards for other alphabets carry the US letters too, as a second legend.
    legend = _US_NAMES.get(event.scancode)
    if legend and (event.key in _OTHER_ALPHABETS or not _layout_has("q")):  # Greek's Q types ";".
        return legend
    name = pygame.key.name(event.key)
    return name[1] if name in ("[+]", "[-]") else name  # On the keypad.


def _layout_has(character: str) -> bool:
    # The wrapper looks a key up at its scancode, and this one holds each scancode's own number.
    scancodes = pygame.key.ScancodeWrapper(range(_SCANCODE_COUNT))  # type: ignore[arg-type]
    return bool(scancodes[ord(character)])
