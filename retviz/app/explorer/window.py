"""Drag a parked vehicle, slide v, and see what can be caught."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.actions import Action, Actions, picture_actions, preset_actions
from retviz.app.controls.bar import Bar, Rows
from retviz.app.controls.help_card import PICTURE_HELP, HelpLine
from retviz.app.controls.menus import export_menu, layer_menu, preset_menu
from retviz.app.controls.pointer import Touch
from retviz.app.controls.popups import Menus
from retviz.app.controls.widgets import Widgets
from retviz.app.display import Display
from retviz.app.explorer.exploration import Exploration
from retviz.app.precompiling import Precompiler
from retviz.app.running.status import status_lines
from retviz.app.shell import Shell
from retviz.render.frame.wording import heading
from retviz.render.look import LAYERS
from retviz.render.scene import Pick

_STRIDE = 0.02
"""Of an arrow key, in units of D."""
_SPEED_STEP = 0.01
_WAYS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
_LAYERS = ("capturable", "legend", "counters", "vehicle", "headings", "labels", "ids")
"""The others need a vehicle that moves."""
_HELP: tuple[HelpLine, ...] = (
    (None, "Drag Arrows", "Move the vehicle"),
    (None, "S", "Park at the best station"),
    (None, "−  +", "Target speed v"),
    (None, "M", "Presets"),
    (None, "N", "Other targets"),
    (None, "Wheel PgUp PgDn", "Zoom"),
    (None, "Right-drag", "Pan, when zoomed in"),
    (None, "B", "Back to the whole field"),
    *PICTURE_HELP,
)


class Explorer(Shell):
    def __init__(
        self,
        display: Display,
        session: Exploration,
        appearance: Appearance,
        folder: Path,
        save_to: Path | None = None,
    ) -> None:
        self.session, self.exports = session, Exports(session, folder, save_to)
        self._precompiler = Precompiler()
        actions = _actions(session, appearance, self.exports)
        menus: Menus = {
            "Layers": partial(layer_menu, actions, session, appearance, _LAYERS),
            "Export": partial(export_menu, actions, self.exports),
            "Presets": partial(preset_menu, actions, session.shows_preset),
        }
        super().__init__(display, appearance, session.notices, actions, menus, _HELP, aim=self._aim)
        self._bar = _ExplorerBar(self.screen.widgets, appearance, actions, session)

    @property
    def _has_picture(self) -> bool:
        return self.session.race is not None

    def _move_and_draw(self, elapsed: float) -> None:
        session, screen, appearance = self.session, self.screen, self.appearance
        before = session.race
        session.update(elapsed)
        appearance.follow_change(before, session.race)
        appearance.look = session.dressed(appearance.look)
        stage = screen.begin(self._bar, keeps_pointer=True)
        if session.race is None:
            screen.draw_splash(stage, heading(appearance.look.title, None), "Starting…", None)
        else:
            screen.draw_scene(stage, session.traces, session.playhead.time)
            screen.name_window("Explore")
            if before is None:
                self.notices.post("Drag the vehicle, and slide v.", seconds=8.0)
        self._popups.draw(screen.widgets, stage)
        screen.end(status_lines(session, self.exports, screen.widgets.theme))

    def _idle(self) -> None:
        self._precompiler.start()

    def _aim(self, _pick: Pick, _slack: float) -> Touch:
        return Touch(carry=self.session.park)

    def _finish(self, impatient: Callable[[], bool]) -> None:
        self._precompiler.stop()
        try:
            self.exports.finish(impatient)
        finally:
            self.session.close()


class _ExplorerBar(Bar):
    def __init__(
        self, widgets: Widgets, appearance: Appearance, actions: Actions, session: Exploration
    ) -> None:
        super().__init__(widgets, appearance, actions)
        self._session = session

    def _choices(self) -> list[Rows]:
        session, experiment = self._session, self._session.experiment
        world = self._buttons("Best station", *["Presets"] * (experiment.arrivals is None))
        if not experiment.speed_is_listed:
            world.insert(
                0, self._speed_slider(session.speed, experiment.speed_range, session.set_speed)
            )
        view = self._buttons("Reset view", "Export", "Layers", "Theme", "Present", "Help")
        return [[world + view], [world, view]]


def _actions(session: Exploration, appearance: Appearance, exports: Exports) -> Actions:
    def nudge_speed(way: int) -> None:
        session.set_speed(session.speed + way * _SPEED_STEP)

    actions = picture_actions(session, appearance, exports) | preset_actions(session, appearance)
    for layer in LAYERS.keys() - _LAYERS:
        del actions[LAYERS[layer]]
    for key, (across, up) in _WAYS.items():
        nudge = partial(session.nudge, across * _STRIDE, up * _STRIDE)
        actions[f"Move {key}"] = Action((key,), nudge, repeats=True)
    return actions | {
        "Best station": Action(("s",), session.go_to_station),
        "Faster targets": Action(("+", "=", "shift+up"), partial(nudge_speed, 1), repeats=True),
        "Slower targets": Action(("-", "shift+down"), partial(nudge_speed, -1), repeats=True),
    }
