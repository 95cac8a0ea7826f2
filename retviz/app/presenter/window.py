"""Shows a talk, filling the screen."""

from collections.abc import Callable
from functools import partial

import pygame
from pygame import Rect

from retviz.app.controls.popups import Menus
from retviz.app.controls.widgets import Widgets
from retviz.app.display import Display, has_display
from retviz.app.presenter.controls import HELP, TalkBar, shot_menu, talk_actions
from retviz.app.presenter.overrides import Overrides
from retviz.app.presenter.talk import Talk
from retviz.app.shell import Shell
from retviz.errors import InputError
from retviz.files.video import Frame
from retviz.render.canvas import text
from retviz.render.dissolve import dissolve, smooth
from retviz.render.frame.wording import heading
from retviz.story.performance import FADE_SECONDS, Performance, Picture
from retviz.story.projector import Projector
from retviz.story.shots import Story

_BAR_REACH = 0.15
"""In full screen, the bar shows while the pointer moves in this lowest share of the height."""
_NOTICE_SIZE, _NOTICE_PITCH, _MOST_NOTICE_LINES = 18, 25, 8


def present(story: Story) -> None:
    """Returns when the window is closed."""
    if not has_display():
        raise InputError("There is no display to present on: use --out for a film or slides.")
    Presenter(Display(large=True), Talk(story)).run()


class Presenter(Shell):
    def __init__(self, display: Display, talk: Talk) -> None:
        self.talk, self._overrides = talk, Overrides(talk.shot.look, presenting=True)
        actions = talk_actions(talk, self._overrides)
        menus: Menus = {"Shots": partial(shot_menu, talk)}
        super().__init__(display, self._overrides, talk.notices, actions, menus, HELP)
        self._bar = TalkBar(self.screen.widgets, self._overrides, actions, talk)
        self._projector: Projector | None = None
        self._drawn: object = None
        self._frame: Frame | None = None
        self._fading: Frame | None = None
        """What was on screen at the last jump."""
        self._since_jump, self._entrances, self._index = 0.0, talk.entrances, talk.index

    @property
    def _has_picture(self) -> bool:
        return self.talk.performance is not None

    def _move_and_draw(self, elapsed: float) -> None:
        talk, screen, widgets = self.talk, self.screen, self.screen.widgets
        talk.playhead.held = widgets.dragging == "timeline" or self.appearance.popup is not None
        talk.update(elapsed)
        stage = screen.begin(self._bar)
        if talk.performance is not None:
            self._draw_shot(talk.performance, stage, elapsed)
            screen.name_window(talk.shot.label)
        elif talk.rehearsal is not None:
            title, share = heading(talk.shot.title or None, None), talk.rehearsal.share
            screen.draw_splash(stage, title, "Getting every shot ready…", share)
        if talk.black:
            widgets.surface.fill("black", stage)
        elif talk.playhead.paused:
            _draw_pause_sign(widgets, stage)
        near_bar = widgets.pointer[1] > (1 - _BAR_REACH) * stage.height
        wants_bar = widgets.dragging or (near_bar and not screen.pointer_is_idle)
        if self.appearance.presenting and wants_bar:
            stage.height = screen.draw_bar(self._bar).top
        notices = talk.notices.current()
        if talk.performance is not None and talk.rehearsal is not None:
            notices = [f"Reloading: {talk.rehearsal.share:.0%}"]
        _draw_notices(widgets, stage, notices)
        self._popups.draw(widgets, stage)
        screen.end([])

    def _draw_shot(self, performance: Performance, stage: Rect, elapsed: float) -> None:
        talk, overrides, second = self.talk, self._overrides, self.talk.playhead.time
        if self._projector is None or self._projector.scene.size != stage.size:
            self._projector, self._frame, self._fading = Projector(stage.size), None, None
            overrides.scene = self._projector.scene
        self._since_jump += min(elapsed, 0.05)  # A slow frame must not skip the dissolve.
        if talk.entrances != self._entrances:
            talk.seamless &= overrides.own_camera is None
            self._entrances, self._since_jump = talk.entrances, 0.0
            self._fading = None if talk.seamless else self._frame
            if talk.index != self._index:
                overrides.release_camera()
        self._index = talk.index

        def dressed(picture: Picture) -> Picture:
            return picture._replace(look=overrides.applied_to(picture.look))

        picture = dressed(performance.picture(talk.index, second))
        leaving = performance.leaving(talk.index, second) if talk.seamless else None
        arrival = performance.arrival(talk.index, second) if leaving else 1.0
        faded = 1.0 if self._fading is None else smooth(self._since_jump / FADE_SECONDS)
        overrides.look = picture.look
        if (wanted := (picture, arrival, faded)) != self._drawn or self._frame is None:
            self._drawn = wanted
            self._frame = self._projector.draw(picture, leaving and dressed(leaving), arrival)
            if self._fading is not None and faded < 1:
                self._frame = dissolve(self._fading, self._frame, faded)
        image = pygame.image.frombuffer(self._frame.data, stage.size, "BGRA")
        image.set_alpha(None)
        self.screen.widgets.surface.blit(image, stage)

    def _back_out(self) -> bool:
        """It never leaves the full screen, since a clicker may send Esc."""
        changed = self.talk.black or self._overrides.own_camera is not None
        self.talk.black = False
        self._overrides.release_camera()
        return changed

    def _finish(self, impatient: Callable[[], bool]) -> None:
        self.talk.close()


def _draw_pause_sign(widgets: Widgets, stage: Rect) -> None:
    u = widgets.u
    for across in (24, 15):
        bar = Rect(stage.right - across * u, stage.bottom - 25 * u, 5 * u, 15 * u)
        widgets.surface.fill(widgets.theme.muted, bar)


def _draw_notices(widgets: Widgets, stage: Rect, notices: list[str]) -> None:
    """On a card, since a shot leaves no line free, and a mistake in a story must be read whole."""
    u, room = widgets.u, min(stage.width - 80 * widgets.u, 900 * widgets.u)
    lines = [line for notice in notices for line in text.wrap(notice, _NOTICE_SIZE * u, room)]
    if not (lines := lines[:_MOST_NOTICE_LINES]):
        return
    width = min(max(text.width(line, _NOTICE_SIZE * u) for line in lines), room)
    card = Rect(0, 0, width + 32 * u, (_NOTICE_PITCH * len(lines) + 14) * u)
    card.midbottom = (stage.centerx, stage.bottom - round(14 * u))
    widgets.card(card, widgets.theme.muted)
    for row, line in enumerate(lines):
        at = (card.left + 16 * u, card.top + (7 + _NOTICE_PITCH * (row + 0.5)) * u)
        widgets.write(line, at, _NOTICE_SIZE, widgets.theme.ink, room=room)
