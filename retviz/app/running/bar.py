"""The bar of a run: its time, its scenario, and how it is shown."""

import math
from collections.abc import Callable

from pygame import Rect

from retviz.app.appearance import Appearance
from retviz.app.capture.exports import Exports
from retviz.app.controls.actions import Actions
from retviz.app.controls.bar import Bar, Item, Rows
from retviz.app.controls.widgets import TEXT_SIZE, Widgets, mix
from retviz.app.experiment import RATE_RANGE
from retviz.app.game.round import Round
from retviz.app.live import LiveSession
from retviz.app.playhead import PLAYBACK_RANGE
from retviz.app.session import Session
from retviz.render.frame.wording import number_text


class RunBar(Bar):
    def __init__(
        self,
        widgets: Widgets,
        appearance: Appearance,
        actions: Actions,
        session: Session,
        exports: Exports,
    ) -> None:
        super().__init__(widgets, appearance, actions)
        self._session, self._exports = session, exports

    def _choices(self) -> list[Rows]:
        export = self._button("Export", on=self._exports.recording is not None)
        if isinstance(self._session, Round):  # A player's eyes are on the field.
            changes = () if self._session.fixed else ("New seed", "Presets", "Policies")
            round_ = [self._pause(), *self._buttons("Restart", *changes)]
            return [[[*round_, export, *self._buttons("Present", "Help")]]]
        time, scenario = self._time(), self._scenario()
        camera = [
            self._button("Follow", on=self._appearance.camera.follow),
            self._button("Reset view"),
        ]
        view = [export, *self._buttons("Layers", "Theme", "Present", "Help")]
        if not scenario:
            return [[time + camera + view], [time, camera + view]]
        return [[time + camera, scenario + view], [time, scenario, camera + view]]

    def _pause(self) -> Item:
        stopped = self._session.playhead.paused or self._session.ended
        return self._button("Pause", "Play" if stopped else "Pause")

    def _time(self) -> list[Item]:
        playhead = self._session.playhead
        label = f"playback {playhead.playback:g}×"

        def set_playback(playback: float) -> None:
            playhead.set_playback(1.0 if 0.85 < playback < 1.2 else playback)  # Snaps to 1.

        speed = self._log_slider(
            "playback", label, 98, playhead.playback, PLAYBACK_RANGE, set_playback
        )
        timeline = Item(150 * self._widgets.u, self._draw_timeline, stretches=True)
        items = [self._pause(), self._button("Step"), timeline, speed._replace(stretches=False)]
        return [*items, *self._buttons("Restart", "New seed")]

    def _scenario(self) -> list[Item]:
        if not isinstance(session := self._session, LiveSession):
            return []
        experiment, scenario = session.experiment, session.experiment.scenario

        def set_rate(load: float) -> None:
            session.change(session.experiment.with_rate(_two_figures(load / scenario.radius)))

        def set_speed(speed: float) -> None:
            session.change(session.experiment.with_speed(speed))

        speed = self._speed_slider(scenario.speed, experiment.speed_range, set_speed)
        policy = self._button("Policies")
        if experiment.arrivals is not None:
            return [policy] if experiment.speed_is_listed else [speed, policy]
        label, load = f"λ = {number_text(scenario.rate)}", scenario.rate * scenario.radius
        rate = self._log_slider("λ", label, 80, load, RATE_RANGE, set_rate)
        return [rate, speed, self._button("Presets"), policy]

    def _draw_timeline(self, area: Rect) -> None:
        """What has been forgotten is a dashed stub, so that what is left keeps most of the rail."""
        session, widgets, theme = self._session, self._widgets, self._widgets.theme
        race, playhead, u = session.race, session.playhead, widgets.u
        first = session.earliest
        last = playhead.furthest if race is None or race.finish == math.inf else race.finish
        label = f"from {number_text(first)}" if first else "time"
        left = (
            widgets.write(label, (area.left + 4 * u, area.centery), TEXT_SIZE, theme.ink).right
            + 3 * u
        )
        if race is not None and first > session.timeline.first:
            for _ in range(3):
                dash = Rect(left + 5 * u, area.centery - 2 * u, 4 * u, 4 * u + 1)
                left = widgets.surface.fill(theme.muted, dash).right
        # The rail leaves out the long gaps in a log, as playing does.
        played, at = (
            (float, float) if race is None else (session.timeline.played, session.timeline.time)
        )
        start, accent = played(first), theme.vehicles[0]
        span = played(last) - start or 1.0
        now, seen = ((played(time) - start) / span for time in (playhead.time, playhead.furthest))
        widgets.slider(
            Rect(left, area.top, area.right - left, area.height),
            "timeline",
            now,
            lambda share: session.seek(at(start + share * span)),
            behind=(seen, mix(theme.rule, accent, 0.4)),
        )

    def _log_slider(
        self,
        name: str,
        label: str,
        label_width: float,
        value: float,
        limits: tuple[float, float],
        choose: Callable[[float], None],
    ) -> Item:
        low, high = limits

        def drag(share: float) -> None:
            choose(_two_figures(low * (high / low) ** share))

        return self._slider(name, label, label_width, math.log(value / low, high / low), drag)


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")
