"""A menu that rises from the bar, for the mouse and the keyboard alike."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pygame import Rect

from retviz.app.controls.actions import Action
from retviz.app.controls.widgets import TEXT_SIZE, Widgets

_PITCH, _HEIGHT, _GAP = 33, 28, 10
_SIDE_WIDTH = 80
_MOST_ROWS = 12


class Entry(NamedTuple):
    label: str
    action: Action
    on: bool = False
    closes: bool = True
    """Whether choosing it closes the menu."""
    note: str = ""
    side: "Entry | None" = None
    """A second button on its line."""
    greyed: bool = False


class Menu(NamedTuple):
    entries: list[Entry]
    width: float
    """Of a button that has a note. Any other fills its line."""
    note_width: float = 0.0


class OpenMenu:
    """Keeps the cursor. The entries are asked for afresh, since choosing one may change them."""

    def __init__(self, name: str, menu: Callable[[], Menu], close: Callable[[], None]) -> None:
        self.name, self._menu, self._close = name, menu, close
        entries = menu().entries
        self._index = next((k for k, entry in enumerate(entries) if entry.on), 0)
        self._at_side = False

    def press(self, key: str, repeated: bool) -> bool:
        """Returns whether the key is one of the menu's."""
        entries = self._menu().entries
        rows, last = _rows(len(entries)), len(entries) - 1
        self._index = index = min(self._index, last)
        side = entries[index].side
        at_side = self._at_side and side is not None
        match key:
            case "up" | "down" | "tab" | "shift+tab":
                self._index = (index + (1 if key in ("down", "tab") else -1)) % len(entries)
            case "home" | "page up":
                self._index = 0
            case "end" | "page down":
                self._index = last
            case "right" if side and not at_side:
                self._at_side = True
            case "left" if at_side:
                self._at_side = False
            case "right":
                if index // rows < last // rows:
                    self._index, self._at_side = min(index + rows, last), False
            case "left":
                self._index = index - rows if index >= rows else index
            case "return" | "enter":
                if not repeated:
                    self._choose(index, side if side and at_side else entries[index])
            case _:
                keyed = [k for k, entry in enumerate(entries) if key in entry.action.keys]
                if keyed and not repeated:
                    self._choose(keyed[0], entries[keyed[0]])
                return bool(keyed)
        return True

    def draw(self, widgets: Widgets, stage: Rect) -> None:
        """Above the button that opened it. If its columns do not all fit, the cursor's do."""
        menu, u = self._menu(), widgets.u
        entries, rows = menu.entries, _rows(len(menu.entries))
        pitch = (menu.width + menu.note_width + _GAP) * u
        room = stage.inflate(-16 * u, -16 * u)
        columns = min(-(-len(entries) // rows), max(int((room.width - _GAP * u) / pitch), 1))
        card = Rect(0, 0, columns * pitch + _GAP * u, (rows * _PITCH + 15) * u)
        card.midbottom = (widgets.places.get(self.name, stage).centerx, stage.bottom)
        card.clamp_ip(room)
        widgets.card(card)
        widgets.catch_clicks(card)
        first = self._index - self._index % (rows * columns)
        for place, entry in enumerate(entries[first : first + rows * columns]):
            column, row = divmod(place, rows)
            corner = (card.left + _GAP * u + column * pitch, card.top + (_GAP + row * _PITCH) * u)
            line = Rect(corner, (pitch - _GAP * u, _HEIGHT * u))
            self._draw_line(widgets, line, first + place, entry, menu.width * u)

    def _draw_line(
        self, widgets: Widgets, line: Rect, index: int, entry: Entry, width: float
    ) -> None:
        u, muted = widgets.u, widgets.theme.muted
        side = Rect(line.right - _SIDE_WIDTH * u, line.top, _SIDE_WIDTH * u, line.height)
        end = side.left - 5 * u if entry.side else line.right
        button = Rect(line.topleft, (width if entry.note else end - line.left, line.height))
        widgets.catch_clicks(line, partial(self._choose, index, entry))
        for area, each in ((button, entry), (side, entry.side)):
            if each is None:
                continue
            if each.greyed:
                at = (area.left + 9 * u, area.centery)
                widgets.write(each.label, at, TEXT_SIZE, muted, room=area.width - 9 * u)
            else:
                press = partial(self._choose, index, each)
                widgets.button(area, each.label, each.action.hint, press, on=each.on)
        left = button.right + _GAP * u
        widgets.write(entry.note, (left, line.centery), TEXT_SIZE, muted, room=end - left)
        if index == self._index:
            widgets.outline(side if entry.side and self._at_side else button)

    def _choose(self, index: int, entry: Entry) -> None:
        self._index = index
        if entry.closes:
            self._close()
        entry.action.run()


def _rows(count: int) -> int:
    """Columns are equally long."""
    columns = -(-count // _MOST_ROWS)
    return -(-count // columns)
