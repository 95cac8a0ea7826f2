"""Turns key events into steering and actions."""

import pygame

from retviz.app.controls.actions import Actions
from retviz.app.controls.key_names import COMMAND, names_of
from retviz.app.controls.popups import Popups
from retviz.app.controls.stick import STEERING, Stick


class Keyboard:
    def __init__(self, actions: Actions, popups: Popups, stick: Stick | None) -> None:
        self._bound = {key: action for action in actions.values() for key in action.keys}
        self._popups, self._stick = popups, stick
        self._down: set[int] = set()
        pygame.key.set_repeat(350, 40)
        pygame.key.start_text_input()  # Only typed text tells "-" from "6" on AZERTY.

    def compose(self, event: pygame.Event) -> None:
        """An input method has begun a word, and would swallow every letter from here on."""
        if event.text:
            pygame.key.stop_text_input()

    def press(self, event: pygame.Event) -> None:
        repeated = event.scancode in self._down
        self._down.add(event.scancode)
        if self._popups.take(names := names_of(event), repeated):
            return
        if self._stick is not None and event.scancode in STEERING and not event.mod & COMMAND:
            if not repeated:
                self._stick.on_any_key()
                self._stick.press(event.scancode)
            return
        action = next((self._bound[name] for name in names if name in self._bound), None)
        if action is not None and (action.repeats or not repeated):
            action.run()
        elif action is None and self._stick is not None and not _is_modified(event):
            self._stick.on_any_key()

    def release(self, event: pygame.Event) -> None:
        self._down.discard(event.scancode)
        if self._stick is not None:
            self._stick.release(event.scancode)

    def release_all(self) -> None:
        self._down.clear()
        if self._stick is not None:
            self._stick.release_all()


def _is_modified(event: pygame.Event) -> bool:
    """Whether it is, or comes with, Shift, Ctrl, Alt or the command key."""
    is_modifier = pygame.KSCAN_LCTRL <= event.scancode <= pygame.KSCAN_RGUI
    return is_modifier or bool(event.mod & (COMMAND | pygame.KMOD_ALT))
