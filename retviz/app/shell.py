"""What every window is: a loop that reads input, moves on and draws, and the ways out of it."""

import gc
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import pygame

from retviz.app.appearance import Appearance
from retviz.app.controls.actions import Action, Actions
from retviz.app.controls.help_card import HelpLine
from retviz.app.controls.key_names import with_typed_text
from retviz.app.controls.keyboard import Keyboard
from retviz.app.controls.pointer import Aim, Pointer
from retviz.app.controls.popups import Menus, Popups
from retviz.app.controls.stick import Stick
from retviz.app.display import Display
from retviz.app.notices import Notices
from retviz.app.playhead import FRAME_SECONDS
from retviz.app.process import window_in_charge
from retviz.app.screen import Screen
from retviz.errors import InputError
from retviz.kernels.compiled import compiling

# Loading and compiling share the interpreter with drawing, so fewer frames make a quicker start.
_SPLASH_FRAME_SECONDS = 1 / 30
_SECOND_ESCAPE_SECONDS = 2.0
_ESCAPE_AGAIN = "Press Esc again to quit."


class Shell(ABC):
    def __init__(
        self,
        display: Display,
        appearance: Appearance,
        notices: Notices,
        actions: Actions,
        menus: Menus,
        help: Sequence[HelpLine],
        *,
        aim: Aim | None = None,
        stick: Stick | None = None,
    ) -> None:
        """It adds to `actions` those that every window has."""
        self.display, self.appearance, self.notices = display, appearance, notices
        self.screen = Screen(display, appearance)
        self.open = True
        actions.update(
            Present=Action(("f", "f11"), appearance.toggle_presenting),
            Help=Action(("h", "f1", "?"), lambda: appearance.toggle_popup("Help")),
            Escape=Action(("escape",), self._escape),
            Quit=Action(("ctrl+q",) if stick else ("ctrl+q", "q"), self._close),
        )
        own_help = [
            (None, "F", "Full screen, or a window"),
            (None, "H", "This card"),
            (None, "Esc", "Back, or twice to quit"),
            (None, "Ctrl Q" if stick else "Q", "Quit"),
        ]
        self._popups = Popups(appearance, actions, menus, [*help, *own_help])
        self._keyboard = Keyboard(actions, self._popups, stick)
        self._pointer = Pointer(self.screen.widgets, appearance, aim)
        self._signals = 0
        self._escaped_at = -math.inf

    def run(self) -> None:
        """Until closed. Files are completed on the way out, even after a signal."""
        with window_in_charge(self._on_signal):
            try:
                self._loop()
            finally:
                self.display.close()
                signals = self._signals
                self._finish(lambda: self._signals > signals)
        if self._signals:
            raise KeyboardInterrupt

    def frame(self, elapsed: float) -> None:
        for event in with_typed_text(pygame.event.get()):
            try:
                self._handle(event)
            except InputError as error:
                self.notices.post(str(error))
        self._move_and_draw(elapsed)

    @property
    @abstractmethod
    def _has_picture(self) -> bool:
        """As opposed to the splash."""

    @abstractmethod
    def _move_and_draw(self, elapsed: float) -> None:
        """Move on by that many seconds, and draw."""

    @abstractmethod
    def _finish(self, impatient: Callable[[], bool]) -> None:
        """End all other work, once the window has gone."""

    def _idle(self) -> None:  # noqa: B027
        """Called between frames, whenever there is a picture and nothing is compiling."""

    def _back_out(self) -> bool:
        """Undo one thing for Esc, and say whether there was any."""
        if presenting := self.appearance.presenting:
            self.appearance.toggle_presenting()
        return presenting

    def _loop(self) -> None:
        last = due = time.perf_counter()
        while self.open:
            now = time.perf_counter()
            if self._has_picture and not compiling.is_set():
                self._idle()
            elif int(4 * now) != int(4 * last):
                gc.freeze()  # Searching all that the compiler keeps for garbage would stall.
            self.frame(now - last)
            interval = FRAME_SECONDS if self._has_picture else _SPLASH_FRAME_SECONDS
            last, due = now, max(due + interval, time.perf_counter())
            time.sleep(max(due - time.perf_counter(), 0.0))

    def _handle(self, event: pygame.Event) -> None:
        widgets = self.screen.widgets
        match event.type:
            case pygame.QUIT | pygame.WINDOWCLOSE:
                self._close()
            case pygame.KEYDOWN:
                if event.key != pygame.K_ESCAPE:
                    self._escaped_at = -math.inf
                    self.notices.withdraw(_ESCAPE_AGAIN)
                self._keyboard.press(event)
            case pygame.KEYUP:
                self._keyboard.release(event)
            case pygame.TEXTEDITING:
                self._keyboard.compose(event)
            case pygame.WINDOWFOCUSLOST:
                self._keyboard.release_all()
                self._pointer.let_go()
            case pygame.WINDOWLEAVE if not widgets.dragging:
                widgets.pointer = (-1, -1)
            case pygame.MOUSEMOTION:
                self.screen.pointer_moved()
                self._pointer.move(self.display.to_pixels(event.pos))
            case pygame.MOUSEBUTTONDOWN:
                self._pointer.press(self.display.to_pixels(event.pos), event.button)
            case pygame.MOUSEBUTTONUP if event.button < pygame.BUTTON_WHEELUP:
                self._pointer.release()
            case pygame.MOUSEWHEEL if self.appearance.popup is None:
                self._pointer.turn_wheel(getattr(event, "precise_y", event.y))
            case pygame.MOUSEWHEEL if event.y:
                self._popups.take(["up" if event.y > 0 else "down"], repeated=True)

    def _escape(self) -> None:
        if self.appearance.popup is not None:
            self.appearance.close_popup()
        elif self._back_out():
            self._escaped_at = -math.inf
        elif time.monotonic() - self._escaped_at < _SECOND_ESCAPE_SECONDS:
            self._close()
        else:
            self._escaped_at = time.monotonic()
            self.notices.post(_ESCAPE_AGAIN, seconds=_SECOND_ESCAPE_SECONDS)

    def _close(self) -> None:
        self.open = False

    def _on_signal(self, _number: int) -> None:
        self._signals += 1
        self._close()
