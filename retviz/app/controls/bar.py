"""The controls along the bottom of a window."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pygame import Rect

from retviz.app.appearance import Appearance
from retviz.app.controls.actions import Actions
from retviz.app.controls.widgets import TEXT_SIZE, Widgets, button_width

_ROW, _GAP, _MARGIN = 28, 5, 10


class Item(NamedTuple):
    width: float
    draw: Callable[[Rect], None]
    stretches: bool = False


Rows = list[list[Item]]


class Bar(ABC):
    def __init__(self, widgets: Widgets, appearance: Appearance, actions: Actions) -> None:
        self._widgets, self._appearance, self._actions = widgets, appearance, actions
        self._rows: Rows = []

    def arrange(self, width: int) -> int:
        """Fit the controls to a width, in as few rows as will do, and return their height."""
        u, choices = self._widgets.u, self._choices()

        def fits(row: list[Item]) -> bool:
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

    @abstractmethod
    def _choices(self) -> list[Rows]:
        """The ways to lay the controls out, best first."""

    def _buttons(self, *names: str) -> list[Item]:
        return [self._button(name) for name in names if name in self._actions]

    def _button(self, name: str, label: str = "", *, on: bool = False) -> Item:
        """It is lit if `on`, or if its menu is open."""
        action, on = self._actions[name], on or self._appearance.popup == name
        draw = partial(
            self._widgets.button, label=label or name, hint=action.hint, press=action.run, on=on
        )
        return Item(button_width(name, action.hint, self._widgets.u), draw)

    def _speed_slider(
        self, speed: float, limits: tuple[float, float], choose: Callable[[float], None]
    ) -> Item:
        low, high = limits

        def drag(share: float) -> None:
            choose(min(max(round(low + share * (high - low), 2), low), high))

        return self._slider("v", f"v = {speed:.3g}", 60, (speed - low) / (high - low or 1.0), drag)

    def _slider(
        self, name: str, label: str, label_width: float, share: float, drag: Callable[[float], None]
    ) -> Item:
        widgets, room = self._widgets, label_width * self._widgets.u

        def draw(area: Rect) -> None:
            at = (area.left + room, area.centery)
            widgets.write(label, at, TEXT_SIZE, widgets.theme.ink, align="right", room=room)
            rail = Rect(area.left + room + 2, area.top, area.width - room - 2, area.height)
            widgets.slider(rail, name, share, drag)

        return Item(room + 104 * widgets.u, draw, stretches=True)
