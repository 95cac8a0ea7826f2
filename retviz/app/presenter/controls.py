"""The presenter's keys, its menu of shots, and its bar."""

from functools import partial

from retviz.app.appearance import ZOOM_STEP, Appearance
from retviz.app.controls.actions import Action, Actions
from retviz.app.controls.bar import Bar, Rows
from retviz.app.controls.help_card import HelpLine
from retviz.app.controls.menu import Entry, Menu
from retviz.app.controls.widgets import Widgets
from retviz.app.presenter.overrides import Overrides
from retviz.app.presenter.talk import Talk

_SKIP_SECONDS = 1.0

HELP: tuple[HelpLine, ...] = (
    (None, "Space → ↓ PgDn", "Go on"),
    (None, "← ↑ PgUp", "The shot before"),
    (None, "Home End", "The first or the last shot"),
    (None, "M", "Choose a shot"),
    (None, "B .", "Black screen"),
    (None, "P", "Pause"),
    (None, "Shift ← →", "A second back or forward"),
    (None, "R", "Play this shot again"),
    (None, "L", "Reload the story"),
    (None, "Wheel − +", "Zoom"),
    (None, "Drag", "Pan, when zoomed in"),
    (None, "G", "Follow the vehicle"),
    (None, "0", "The story's own view"),
    (None, "T", "Dark or light theme"),
)


def talk_actions(talk: Talk, overrides: Overrides) -> Actions:
    def skip(seconds: float) -> None:
        talk.seek(talk.playhead.time + seconds)

    def fill_screen() -> None:
        overrides.presenting = True

    return {
        "Next": Action(("space", "right", "down", "page down", "return", "enter"), talk.forward),
        "Back": Action(("left", "up", "page up", "backspace"), talk.back),
        "First": Action(("home",), partial(talk.go_to, 0)),
        "Last": Action(("end",), lambda: talk.go_to(len(talk.story.shots))),
        "Shots": Action(("m",), partial(overrides.toggle_popup, "Shots")),
        # Many clickers send a full stop for black, and F5 to begin a show.
        "Black": Action(("b", "."), talk.toggle_black),
        "Begin": Action(("f5",), fill_screen),
        "Pause": Action(("p",), talk.toggle_pause),
        "Rewind": Action(("shift+left", "["), partial(skip, -_SKIP_SECONDS), repeats=True),
        "Skip": Action(("shift+right", "]"), partial(skip, _SKIP_SECONDS), repeats=True),
        "Again": Action(("r",), lambda: talk.go_to(talk.index)),
        "Reload": Action(("l",), talk.reload),
        "Zoom in": Action(("+", "="), partial(overrides.zoom, ZOOM_STEP), repeats=True),
        "Zoom out": Action(("-",), partial(overrides.zoom, 1 / ZOOM_STEP), repeats=True),
        "Follow": Action(("g",), overrides.toggle_follow),
        "Reset view": Action(("0",), overrides.release_camera),
        "Theme": Action(("t",), overrides.toggle_theme),
    }


def shot_menu(talk: Talk) -> Menu:
    entries = [
        Entry(f"{shot.number}  {shot.label}", Action((), partial(talk.go_to, k)), k == talk.index)
        for k, shot in enumerate(talk.story.shots)
    ]
    return Menu(entries, 370)


class TalkBar(Bar):
    def __init__(
        self, widgets: Widgets, appearance: Appearance, actions: Actions, talk: Talk
    ) -> None:
        super().__init__(widgets, appearance, actions)
        self._talk = talk

    def _choices(self) -> list[Rows]:
        talk, seconds = self._talk, self._talk.shot.seconds
        label, share = f"{talk.index + 1} of {len(talk.story.shots)}", talk.playhead.time / seconds
        timeline = self._slider("timeline", label, 70, share, lambda at: talk.seek(at * seconds))
        pause = self._button("Pause", "Play" if talk.playhead.paused else "Pause")
        others = self._buttons("Shots", "Reload", "Present", "Help")
        return [[[*self._buttons("Back", "Next"), pause, timeline, *others]]]
