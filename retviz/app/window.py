"""The window that shows a run: watched, played or replayed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.actions import Action
from retviz.app.controls.menus import export_menu, layer_menu, policy_menu, preset_menu
from retviz.app.controls.pointer import Touch
from retviz.app.controls.popups import Menus
from retviz.app.display import Display
from retviz.app.game.cards import draw_round
from retviz.app.game.round import Round
from retviz.app.live import LiveSession
from retviz.app.precompiling import Precompiler
from retviz.app.running.actions import run_actions, run_help
from retviz.app.running.bar import RunBar
from retviz.app.running.fate_card import draw_fate
from retviz.app.running.inspector import Inspector
from retviz.app.running.status import starting_line, status_lines
from retviz.app.session import Session
from retviz.app.shell import Shell
from retviz.render.frame.wording import captions, heading
from retviz.render.scene import Pick


class Window(Shell):
    def __init__(
        self,
        display: Display,
        session: Session,
        appearance: Appearance,
        folder: Path,
        save_to: Path | None = None,
    ) -> None:
        self.session, self.exports = session, Exports(session, folder, save_to)
        self.inspector, self._precompiler = Inspector(session), Precompiler()
        self._round = session if isinstance(session, Round) else None
        self._actions = actions = run_actions(session, appearance, self.exports)
        if self._round is not None:
            self._round.stick.on_any_key = self._round.begin
        else:
            actions["Last chance"] = Action(("j",), self.inspector.go_to_last_chance)
        menus: Menus = {
            "Layers": partial(layer_menu, actions, session, appearance),
            "Export": partial(export_menu, actions, self.exports),
        }
        if isinstance(session, LiveSession):
            menus["Presets"] = partial(preset_menu, actions, session.shows_preset)
            menus["Policies"] = partial(policy_menu, actions, session)
        help, stick = run_help(session.steered), self._round.stick if self._round else None
        super().__init__(
            display, appearance, session.notices, actions, menus, help, aim=self._aim, stick=stick
        )
        self._bar = RunBar(self.screen.widgets, appearance, actions, session, self.exports)

    @property
    def _has_picture(self) -> bool:
        return self.session.race is not None

    def _move_and_draw(self, elapsed: float) -> None:
        session, appearance = self.session, self.appearance
        reading = self._round is not None and appearance.popup is not None
        session.playhead.held = reading or self.screen.widgets.dragging == "timeline"
        before = session.race
        session.update(elapsed)
        appearance.follow_change(before, session.race)
        # A caption that is held for reading might contradict the card, which tells of an instant.
        is_examined = session.playhead.paused and self.inspector.fate is not None
        appearance.set_playback(0.0 if is_examined else session.playhead.playback)
        if self._round is not None:
            appearance.look = self._round.dressed(appearance.look)
        self.inspector.update()
        self.exports.follow(appearance.look)
        session.trim_history(self.exports.earliest_needed)
        self._draw()
        session.work_ahead(elapsed, self.inspector.needed)

    def _idle(self) -> None:
        if isinstance(self.session, LiveSession):
            self._precompiler.start()

    def _draw(self) -> None:
        session, screen, traces = self.session, self.screen, self.session.traces
        stage, look = screen.begin(self._bar, keeps_pointer=session.steered), self.appearance.look
        if session.race is None:
            title = heading(look.title, None)
            screen.draw_splash(stage, title, *starting_line(session.search))
        else:
            scene = screen.draw_scene(stage, traces, session.playhead.time)
            screen.name_window(", ".join(captions([trace.policy for trace in traces])))
            if self._round is not None:
                draw_round(screen.widgets, stage, scene.layout, self._round, self._actions, look)
            else:
                jump = self._actions["Last chance"]
                draw_fate(screen.widgets, scene, traces, look.name, self.inspector, jump)
        self._popups.draw(screen.widgets, stage)
        lines = status_lines(session, self.exports, theme := screen.widgets.theme)
        if traces and not (self.appearance.presenting or traces[0].setup.listed):
            lines.insert(0, (f"Seed {traces[0].setup.seed}", theme.rule))  # Not for an audience.
        screen.end(lines)

    def _aim(self, pick: Pick, slack: float) -> Touch:
        if self._round is None:
            return self.inspector.aim(pick, slack)
        return Touch(self._round.aim(pick.point, slack))

    def _back_out(self) -> bool:
        if self.inspector.fate is None:
            return super()._back_out()
        self.inspector.clear()
        return True

    def _finish(self, impatient: Callable[[], bool]) -> None:
        self._precompiler.stop()
        try:
            self.exports.finish(impatient)
        finally:
            self.session.close()
