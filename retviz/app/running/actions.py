"""What the keys of a run do, and the help card's words for them."""

from functools import partial

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.actions import Action, Actions, picture_actions, preset_actions
from retviz.app.controls.help_card import PICTURE_HELP, HelpLine
from retviz.app.live import LiveSession
from retviz.app.session import Session

_SKIP_SECONDS = 2.0
_RATE_STOPS = [step * 10.0**power for power in range(-1, 5) for step in (1, 2, 5)] + [1e5]
_SPEED_STOPS = [0.01, 0.02, *(step / 20 for step in range(1, 20)), 0.99]


def run_actions(session: Session, appearance: Appearance, exports: Exports) -> Actions:
    playhead = session.playhead
    actions = picture_actions(session, appearance, exports) | {
        "Follow": Action(("g",), appearance.toggle_follow),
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
        "Record": Action(("v",), exports.toggle_recording),
    }
    if isinstance(session, LiveSession):
        actions.update(
            _live_actions(session) | preset_actions(session, appearance),
            Policies=Action((), partial(appearance.toggle_popup, "Policies")),
            Save=Action(("k", "ctrl+s"), exports.save),
        )
    return actions


def run_help(steering: bool) -> list[HelpLine]:
    ctrl = "Ctrl " * steering  # The bare keys steer, or are too near those that do.
    steer = [(None, "Arrows WASD", "Steer"), (None, "Click", "Chase a target, or go there")]
    return [
        *(steer if steering else ()),
        ("Pause", "Space", "Pause or go on"),
        ("Step", ",  .", "One tick back or forward"),
        ("Back", f"{ctrl}←  →", "Skip back or forward"),
        ("Start", "Home  End", "Earliest or latest moment"),
        ("Faster", "−  +", "Playback speed"),
        ("Restart", "R", "Restart"),
        ("New seed", "N", "Restart on a new seed"),
        ("Higher rate", f"{ctrl}↓  ↑", "Arrival rate λ"),
        ("Faster targets", f"{ctrl}Shift ↓  ↑", "Target speed v"),
        ("Light", "1  2  3", "Light, moderate, heavy load"),
        ("Presets", "M", "All presets"),
        ("Next policy", "P", "Next policy"),
        ("Reload", "L", "Reload policy files"),
        ("Zoom in", "Wheel PgUp PgDn", "Zoom"),
        ("Zoom in", "Drag", "Pan, when zoomed in"),
        ("Follow", "G", "Follow the vehicle"),
        ("Reset view", "B", "Back to the whole field"),
        ("Last chance", "Click", "A target's fate, when paused"),
        ("Last chance", "J", "Go to its last chance"),
        *PICTURE_HELP,
        ("Record", "V", "Start or stop recording"),
        ("Save", "K", "Save a replay"),
    ]


def _latest(session: Session) -> float:
    finish = float("inf") if session.race is None else session.race.finish
    return finish if finish < float("inf") else session.playhead.furthest


def _live_actions(session: LiveSession) -> Actions:
    def nudge_rate(way: int) -> None:
        scenario = session.experiment.scenario
        stop = _next_stop(_RATE_STOPS, scenario.rate * scenario.radius, way)
        session.change(session.experiment.with_rate(stop / scenario.radius))

    def nudge_speed(way: int) -> None:
        experiment = session.experiment
        low, high = experiment.speed_range
        stops = [low, *(stop for stop in _SPEED_STOPS if low < stop < high), high]
        session.change(experiment.with_speed(_next_stop(stops, experiment.scenario.speed, way)))

    return {
        "Next policy": Action(("p",), session.next_policy),
        "Reload": Action(("l", "f5"), session.reload),
        "Higher rate": Action(("up", "ctrl+up"), partial(nudge_rate, 1)),
        "Lower rate": Action(("down", "ctrl+down"), partial(nudge_rate, -1)),
        "Faster targets": Action(("shift+up", "ctrl+shift+up"), partial(nudge_speed, 1), True),
        "Slower targets": Action(("shift+down", "ctrl+shift+down"), partial(nudge_speed, -1), True),
    }


def _next_stop(stops: list[float], value: float, way: int) -> float:
    beyond = (stop for stop in stops[::way] if way * (stop - value) > 1e-9 * value)
    return next(beyond, value)
