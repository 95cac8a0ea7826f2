"""The loop: read input, move the time on, draw."""

import gc
import time
from pathlib import Path

import pygame

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.actions import Controls, build_actions
from retviz.app.controls.key_names import with_typed_text
from retviz.app.controls.keyboard import Keyboard
from retviz.app.controls.pointer import Pointer
from retviz.app.controls.widgets import Widgets
from retviz.app.display import Display
from retviz.app.game.round import Round
from retviz.app.playhead import FRAME_SECONDS
from retviz.app.process import window_in_charge
from retviz.app.screen import Screen
from retviz.app.session import Session
from retviz.errors import InputError
from retviz.kernels.compiled import compiling
from retviz.render.camera import Camera
from retviz.sim.race import Race

# Loading and compiling share the interpreter with drawing, so fewer frames make a quicker start.
_SPLASH_FRAME_SECONDS = 1 / 30


class Window:
    def __init__(
        self,
        display: Display,
        session: Session,
        appearance: Appearance,
        folder: Path,
        save_to: Path | None = None,
    ) -> None:
        self.display, self.session, self.appearance = display, session, appearance
        self.exports = Exports(session, folder, save_to)
        self.open = True
        self._round = session if isinstance(session, Round) else None
        actions = build_actions(session, appearance, self.exports, self._escape, self._close)
        self._keyboard = Keyboard(actions, self._round.stick if self._round else None)
        self.screen = Screen(
            display, Controls(Widgets(), session, appearance, self.exports, actions)
        )
        aim = self._round.aim if self._round else None
        self._pointer = Pointer(self.screen.widgets, appearance, aim)
        self._signals = 0

    def run(self) -> None:
        """Until closed. Files are completed on the way out, even after a signal."""
        with window_in_charge(self._on_signal):
            try:
                self._loop()
            finally:
                self.display.close()
                signals = self._signals
                try:
                    self.exports.finish(lambda: self._signals > signals)
                finally:
                    self.session.close()
        if self._signals:
            raise KeyboardInterrupt

    def frame(self, elapsed: float) -> None:
        for event in with_typed_text(pygame.event.get()):
            try:
                self._handle(event)
            except InputError as error:
                self.session.notices.post(str(error))
        reading_help = self._round is not None and self.appearance.popup == "Help"
        self.session.playhead.held = reading_help or self.screen.widgets.dragging == "timeline"
        before = self.session.race
        self.session.update(elapsed)
        if self.appearance.camera.centre is not None and _moved(before, self.session.race):
            self.appearance.move_camera(Camera())
        self.appearance.set_playback(self.session.playhead.playback)
        self.exports.follow(self.appearance.look)
        self.session.trim_history(self.exports.earliest_needed)
        self.screen.draw()
        self.session.work_ahead(elapsed)

    def _loop(self) -> None:
        last = due = time.perf_counter()
        while self.open:
            now = time.perf_counter()
            if int(4 * now) != int(4 * last) and (self.session.race is None or compiling.is_set()):
                gc.freeze()  # Searching all that the compiler keeps for garbage would stall.
            self.frame(now - last)
            interval = FRAME_SECONDS if self.session.race else _SPLASH_FRAME_SECONDS
            last, due = now, max(due + interval, time.perf_counter())
            time.sleep(max(due - time.perf_counter(), 0.0))

    def _handle(self, event: pygame.Event) -> None:
        widgets = self.screen.widgets
        match event.type:
            case pygame.QUIT | pygame.WINDOWCLOSE:
                self._close()
            case pygame.KEYDOWN:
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
            case pygame.MOUSEWHEEL:
                self._pointer.turn_wheel(getattr(event, "precise_y", event.y))

    def _escape(self) -> None:
        if self.appearance.popup is not None:
            self.appearance.popup = None
        elif self.appearance.presenting:
            self.appearance.toggle_presenting()
        else:
            self._close()

    def _close(self) -> None:
        self.open = False

    def _on_signal(self, _number: int) -> None:
        self._signals += 1
        self._close()


def _moved(before: Race | None, after: Race | None) -> bool:
    """Whether a new run is on other ground, where a panned camera might see nothing."""
    if before is None or after is None or after is before:
        return False
    return before.setup.scenario.region.box != after.setup.scenario.region.box
