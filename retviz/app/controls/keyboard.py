"""Turns key events into steering and actions."""

import pygame

from retviz.app.controls.actions import Action
from retviz.app.controls.stick import STEERING, Stick

_COMMAND = pygame.KMOD_CTRL | pygame.KMOD_GUI


class Keyboard:
    def __init__(self, actions: dict[str, Action], stick: Stick | None) -> None:
        self._bound = {key: action for action in actions.values() for key in action.keys}
        self._stick = stick
        self._down: set[int] = set()
        pygame.key.set_repeat(350, 40)
        if stick is not None:
            pygame.key.stop_text_input()  # An input method would swallow the steering keys.

    def press(self, event: pygame.Event) -> None:
        repeated = event.scancode in self._down
        self._down.add(event.scancode)
        if self._stick is not None and event.scancode in STEERING and not event.mod & _COMMAND:
            if not repeated:
                self._stick.press(event.scancode)
            return
        action = next((self._bound[name] for name in _names(event) if name in self._bound), None)
        if action is not None and (action.repeats or not repeated):
            action.run()

    def release(self, event: pygame.Event) -> None:
        self._down.discard(event.scancode)
        if self._stick is not None:
            self._stick.release(event.scancode)

    def release_all(self) -> None:
        self._down.clear()
        if self._stick is not None:
            self._stick.release_all()


def _names(event: pygame.Event) -> list[str]:
    """What the key might be bound as, most exact first."""
    if event.mod & pygame.KMOD_LALT:  # These belong to the desktop.
        return []
    name = pygame.key.name(event.key)
    if pygame.KSCAN_1 <= event.scancode <= pygame.KSCAN_0:  # AZERTY shifts its digits.
        name = "1234567890"[event.scancode - pygame.KSCAN_1]
    elif name in ("[+]", "[-]"):  # On the keypad.
        name = name[1]
    elif len(event.unicode) == 1 and event.unicode in "+-=[].,?":
        return [event.unicode]
    command = "ctrl+" if event.mod & _COMMAND else ""
    shifted = [f"{command}shift+{name}"] if event.mod & pygame.KMOD_SHIFT else []
    return [*shifted, command + name]
