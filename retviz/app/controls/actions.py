"""What a key, a button or a menu's entry can do, and those things that most windows can."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from retviz.app.appearance import ZOOM_STEP, Appearance
from retviz.app.capture.exports import Exports
from retviz.app.live import LiveSession
from retviz.app.session import Session
from retviz.render.camera import Camera
from retviz.render.look import LAYERS
from retviz.world.presets import PRESETS

_KEYED_PRESETS = 3
_LAYER_KEYS = {
    "capturable": "4",
    "trail": "5",
    "marks": "6",
    "plan": "7",
    "aim": "8",
    "chart": "9",
    "legend": "0",
    "counters": "c",
    "inset": "u",
    "caption": "y",
    "headings": "x",
    "ids": "z",
}


class Action(NamedTuple):
    keys: tuple[str, ...]
    run: Callable[[], None]
    repeats: bool = False
    """Whether holding its key repeats it."""

    @property
    def hint(self) -> str:
        return self.keys[0].title() if self.keys else ""


Actions = dict[str, Action]
"""By label: one table for the keyboard, the bar, the menus and the help card."""


def picture_actions(session: Session, appearance: Appearance, exports: Exports) -> Actions:
    """The camera, the layers, the theme and stills."""

    def screenshot(suffix: str) -> None:
        if appearance.scene is not None:
            exports.screenshot(suffix, appearance.scene.size, appearance.look)

    def toggle_layer(layer: str) -> None:
        appearance.toggle_layer(layer, session.traces)

    export = partial(appearance.toggle_popup, "Export")
    actions = {
        "Zoom in": Action(("page up",), partial(appearance.zoom, ZOOM_STEP), repeats=True),
        "Zoom out": Action(("page down",), partial(appearance.zoom, 1 / ZOOM_STEP), repeats=True),
        "Reset view": Action(("b", "backspace"), partial(appearance.move_camera, Camera())),
        "Layers": Action(("o",), partial(appearance.toggle_popup, "Layers")),
        "Theme": Action(("t",), appearance.toggle_theme),
        "Export": Action(_unless_steering(session, "e"), export),
        "Screenshot": Action(("i", "f12"), partial(screenshot, ".png")),
        "SVG": Action(("shift+i",), partial(screenshot, ".svg")),
        "PDF": Action(("ctrl+i",), partial(screenshot, ".pdf")),
    }
    for layer, label in LAYERS.items():
        actions[label] = Action(tuple(_LAYER_KEYS.get(layer, "")), partial(toggle_layer, layer))
    return actions


def preset_actions(session: LiveSession, appearance: Appearance) -> Actions:
    """Those that bring other targets."""
    actions = {
        "New seed": Action(("n",), session.new_seed),
        "Presets": Action(("m",), partial(appearance.toggle_popup, "Presets")),
        "Original": Action((), session.return_to_original),
    }
    for number, name in enumerate(PRESETS, 1):
        keys = _unless_steering(session, str(number)) if number <= _KEYED_PRESETS else ()
        actions[name.title()] = Action(keys, partial(session.choose_preset, name))
    return actions


def _unless_steering(session: Session, key: str) -> tuple[str, ...]:
    """In a round, a finger that slips off W must not end it."""
    return () if session.steered else (key,)
