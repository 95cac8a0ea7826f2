"""Everything a key or a button can do, in one table for the keyboard, the bar and the help card."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.pointer import ZOOM_STEP
from retviz.app.controls.widgets import Widgets
from retviz.app.live import LiveSession
from retviz.app.session import Session
from retviz.render.camera import Camera
from retviz.render.look import LAYERS
from retviz.world.presets import PRESETS

_SKIP_SECONDS = 2.0
_KEYED_PRESETS = 3
_RATE_STOPS = [step * 10.0**power for power in range(-1, 5) for step in (1, 2, 5)] + [1e5]
_SPEED_STOPS = [0.01, 0.02, *(step / 20 for step in range(1, 20)), 0.99]
_LAYER_KEYS = "4567890cuy"


class Action(NamedTuple):
    keys: tuple[str, ...]
    run: Callable[[], None]
    repeats: bool = False
    """Whether holding its key repeats it."""

    @property
    def hint(self) -> str:
        return self.keys[0].title() if self.keys else ""


class Controls(NamedTuple):
    """What the bar, the menus and the cards draw with and act on."""

    widgets: Widgets
    session: Session
    appearance: Appearance
    exports: Exports
    actions: dict[str, Action]


def build_actions(
    session: Session,
    appearance: Appearance,
    exports: Exports,
    escape: Callable[[], None],
    close: Callable[[], None],
) -> dict[str, Action]:
    def screenshot(suffix: str) -> None:
        if appearance.scene is not None:
            exports.screenshot(suffix, appearance.scene.size, appearance.look)

    def toggle_layer(layer: str) -> None:
        appearance.toggle_layer(layer, session.traces)

    playhead = session.playhead
    actions = {
        "Zoom in": Action(("page up",), partial(appearance.zoom, ZOOM_STEP), repeats=True),
        "Zoom out": Action(("page down",), partial(appearance.zoom, 1 / ZOOM_STEP), repeats=True),
        "Follow": Action(("g",), appearance.toggle_follow),
        "Reset view": Action(("b", "backspace"), partial(appearance.move_camera, Camera())),
        "Pause": Action(("space",), session.toggle_pause),
        "Step": Action((".",), partial(session.step, 1), repeats=True),
        "Step back": Action((",",), partial(session.step, -1), repeats=True),
        "Forward": Action(("right", "ctrl+right"), partial(session.skip, _SKIP_SECONDS), True),
        "Back": Action(("left", "ctrl+left"), partial(session.skip, -_SKIP_SECONDS), True),
        "Start": Action(("home",), partial(session.seek, 0.0)),
        "Latest": Action(("end",), lambda: session.seek(_latest(session))),
        "Faster": Action(("+", "=", "]"), playhead.faster),
        "Slower": Action(("-", "["), playhead.slower),
        "Restart": Action(("r",), session.restart),
        "Layers": Action(("o",), partial(appearance.toggle_popup, "Layers")),
        "Theme": Action(("t",), appearance.toggle_theme),
        "Screenshot": Action(("i", "f12"), partial(screenshot, ".png")),
        "SVG": Action(("shift+i",), partial(screenshot, ".svg")),
        "PDF": Action(("ctrl+i",), partial(screenshot, ".pdf")),
        "Record": Action(("v",), exports.toggle_recording),
        "Present": Action(("f", "f11"), appearance.toggle_presenting),
        "Help": Action(("h", "f1", "?"), partial(appearance.toggle_popup, "Help")),
        "Escape": Action(("escape",), escape),
        "Quit": Action(("ctrl+q", *_unless_steering(session, "q")), close),
    }
    for place, (layer, label) in enumerate(LAYERS.items()):
        keys = tuple(_LAYER_KEYS[place : place + 1])
        actions[label] = Action(keys, partial(toggle_layer, layer))
    if isinstance(session, LiveSession):
        actions.update(
            _live_actions(session),
            Policies=Action((), partial(appearance.toggle_popup, "Policies")),
            Presets=Action(("m",), partial(appearance.toggle_popup, "Presets")),
            Save=Action(("k", "ctrl+s"), exports.save),
        )
    return actions


def _unless_steering(session: Session, key: str) -> tuple[str, ...]:
    """In a round, a finger that slips off W must not end it."""
    return () if session.steered else (key,)


def _latest(session: Session) -> float:
    finish = float("inf") if session.race is None else session.race.finish
    return finish if finish < float("inf") else session.playhead.furthest


def _live_actions(session: LiveSession) -> dict[str, Action]:
    def nudge_rate(way: int) -> None:
        scenario = session.experiment.scenario
        stop = _next_stop(_RATE_STOPS, scenario.rate * scenario.radius, way)
        session.change(session.experiment.with_rate(stop / scenario.radius))

    def nudge_speed(way: int) -> None:
        experiment = session.experiment
        low, high = experiment.speed_range
        stops = [low, *(stop for stop in _SPEED_STOPS if low < stop < high), high]
        session.change(experiment.with_speed(_next_stop(stops, experiment.scenario.speed, way)))

    actions = {
        "New seed": Action(("n",), session.new_seed),
        "Next policy": Action(("p",), session.next_policy),
        "Original": Action((), session.return_to_original),
        "Reload": Action(("l", "f5"), session.reload),
        "Higher rate": Action(("up", "ctrl+up"), partial(nudge_rate, 1)),
        "Lower rate": Action(("down", "ctrl+down"), partial(nudge_rate, -1)),
        "Faster targets": Action(("shift+up", "ctrl+shift+up"), partial(nudge_speed, 1), True),
        "Slower targets": Action(("shift+down", "ctrl+shift+down"), partial(nudge_speed, -1), True),
    }
    for number, name in enumerate(PRESETS, 1):
        keys = _unless_steering(session, str(number)) if number <= _KEYED_PRESETS else ()
        actions[name.title()] = Action(keys, partial(session.choose_preset, name))
    return actions


def _next_stop(stops: list[float], value: float, way: int) -> float:
    beyond = (stop for stop in stops[::way] if way * (stop - value) > 1e-9 * value)
    return next(beyond, value)
