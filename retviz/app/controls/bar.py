"""The controls along the bottom of the window."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pygame import Rect

from retviz.app.controls.actions import Controls
from retviz.app.controls.widgets import TEXT_SIZE, button_width, mix
from retviz.app.experiment import RATE_RANGE
from retviz.app.live import LiveSession
from retviz.app.playhead import PLAYBACK_RANGE
from retviz.render.frame.wording import number_text

_ROW, _GAP, _MARGIN = 28, 5, 10


class _Item(NamedTuple):
    width: float
    draw: Callable[[Rect], None]
    stretches: bool = False


class Bar:
    def __init__(self, controls: Controls) -> None:
        self._widgets, self._session, self._appearance, self._exports, self._actions = controls
        self._rows: list[list[_Item]] = []

    def arrange(self, width: int) -> int:
        """Fit the controls to a width, in as few rows as will do, and return their height."""
        u = self._widgets.u
        time, scenario, files = self._time(), self._scenario(), self._files()
        camera = [
            self._button("Follow", on=self._appearance.camera.follow),
            self._button("Reset view"),
        ]
        view = self._buttons("Layers", "Theme", "Present", "Help")
        choices = [
            [time + view, scenario + camera + files],
            [time, scenario + camera, files + view],
        ]
        if not scenario:
            choices = [[time + camera + files + view], choices[0], [time + camera, files + view]]

        def fits(row: list[_Item]) -> bool:
            return sum(item.width + _GAP * u for item in row) <= width - 2 * _MARGIN * u

        self._rows = next((rows for rows in choices if all(map(fits, rows))), choices[-1])
        return round((len(self._rows) * (_ROW + _GAP + 1) + 12) * u)

    def draw(self, area: Rect) -> None:
        widgets, u = self._widgets, self._widgets.u
        widgets.surface.fill(widgets.theme.disk, area)
        widgets.surface.fill(widgets.theme.rule, (area.topleft, (area.width, max(round(u), 1))))
        widgets.catch_clicks(area)
        for number, row in enumerate(self._rows):
            spare = area.width - (2 * _MARGIN - _GAP) * u - sum(i.width + _GAP * u for i in row)
            takers = [item for item in row if item.stretches] or row
            x, y = area.left + _MARGIN * u, area.top + (9 + number * (_ROW + _GAP + 1)) * u
            for item in row:
                width = item.width + (spare / len(takers) if item in takers else 0)
                item.draw(Rect(round(x), round(y), round(width), round(_ROW * u)))
                x += width + _GAP * u

    def _time(self) -> list[_Item]:
        session, playhead = self._session, self._session.playhead
        pause = self._button("Pause", "Play" if playhead.paused or session.ended else "Pause")
        label = f"playback {playhead.playback:g}×"

        def set_playback(playback: float) -> None:
            playhead.set_playback(1.0 if 0.85 < playback < 1.2 else playback)  # Snaps to 1.

        speed = self._log_slider(
            "playback", label, 98, playhead.playback, PLAYBACK_RANGE, set_playback
        )
        timeline = _Item(150 * self._widgets.u, self._draw_timeline, stretches=True)
        items = [pause, self._button("Step"), timeline, speed._replace(stretches=False)]
        return [*items, *self._buttons("Restart", "New seed")]

    def _scenario(self) -> list[_Item]:
        if not isinstance(session := self._session, LiveSession):
            return []
        experiment, scenario = session.experiment, session.experiment.scenario
        low, high = experiment.speed_range

        def set_rate(load: float) -> None:
            session.change(session.experiment.with_rate(_two_figures(load / scenario.radius)))

        def drag_speed(share: float) -> None:
            speed = min(max(round(low + share * (high - low), 2), low), high)
            session.change(session.experiment.with_speed(speed))

        share = (scenario.speed - low) / (high - low or 1.0)
        speed = self._slider("v", f"v = {scenario.speed:.3g}", 60, share, drag_speed)
        policy = self._button("Policies")
        if experiment.arrivals is not None:
            return [policy] if experiment.speed_is_listed else [speed, policy]
        label, load = f"λ = {number_text(scenario.rate)}", scenario.rate * scenario.radius
        rate = self._log_slider("λ", label, 80, load, RATE_RANGE, set_rate)
        return [rate, speed, self._button("Presets"), policy]

    def _files(self) -> list[_Item]:
        record = self._button("Record", on=self._exports.recording is not None)
        vectors = [self._button(name, hinted=False) for name in ("SVG", "PDF")]
        return [self._button("Screenshot"), *vectors, record, *self._buttons("Save")]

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

    def _buttons(self, *names: str) -> list[_Item]:
        return [self._button(name) for name in names if name in self._actions]

    def _button(
        self, name: str, label: str = "", *, on: bool = False, hinted: bool = True
    ) -> _Item:
        """It is lit if `on`, or if its menu is open."""
        action, on = self._actions[name], on or self._appearance.popup == name
        hint = action.hint if hinted else ""
        draw = partial(
            self._widgets.button, label=label or name, hint=hint, press=action.run, on=on
        )
        return _Item(button_width(name, hint, self._widgets.u), draw)

    def _log_slider(
        self,
        name: str,
        label: str,
        label_width: float,
        value: float,
        limits: tuple[float, float],
        choose: Callable[[float], None],
    ) -> _Item:
        low, high = limits

        def drag(share: float) -> None:
            choose(_two_figures(low * (high / low) ** share))

        return self._slider(name, label, label_width, math.log(value / low, high / low), drag)

    def _slider(
        self, name: str, label: str, label_width: float, share: float, drag: Callable[[float], None]
    ) -> _Item:
        widgets, room = self._widgets, label_width * self._widgets.u

        def draw(area: Rect) -> None:
            at = (area.left + room, area.centery)
            widgets.write(label, at, TEXT_SIZE, widgets.theme.ink, align="right", room=room)
            rail = Rect(area.left + room + 2, area.top, area.width - room - 2, area.height)
            widgets.slider(rail, name, share, drag)

        return _Item(room + 104 * widgets.u, draw, stretches=True)


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")
