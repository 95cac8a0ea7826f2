"""The one menu or card that is open. It takes the keys, so that nothing changes behind it."""

from collections.abc import Callable, Sequence

from pygame import Rect

from retviz.app.appearance import Appearance
from retviz.app.controls.actions import Actions
from retviz.app.controls.help_card import HelpLine, draw_help
from retviz.app.controls.menu import Menu, OpenMenu
from retviz.app.controls.widgets import Widgets

Menus = dict[str, Callable[[], Menu]]
"""By the label of the action that opens each."""

_SCROLLING = frozenset({"up", "down", "left", "right", "page up", "page down", "home", "end"})


class Popups:
    def __init__(
        self, appearance: Appearance, actions: Actions, menus: Menus, help: Sequence[HelpLine]
    ) -> None:
        self._appearance, self._actions, self._menus, self._help = appearance, actions, menus, help
        exits = (actions[name] for name in (*menus, "Help", "Present", "Escape", "Quit"))
        self._exits = {key for action in exits for key in action.keys}
        self._open: OpenMenu | None = None

    def take(self, names: Sequence[str], repeated: bool) -> bool:
        """Whether a key, by its names, stops here. The help card lets its keys be tried."""
        if (menu := self._menu()) is not None:
            used = any(menu.press(name, repeated) for name in names)
            return used or self._exits.isdisjoint(names)
        bare = {name.rpartition("+")[2] for name in names}
        return self._appearance.popup is not None and not bare.isdisjoint(_SCROLLING)

    def draw(self, widgets: Widgets, stage: Rect) -> None:
        if (menu := self._menu()) is not None:
            menu.draw(widgets, stage)
        elif self._appearance.popup is not None:
            draw_help(widgets, stage, self._actions, self._help)

    def _menu(self) -> OpenMenu | None:
        name = self._appearance.popup
        if name is None or name not in self._menus:
            self._open = None
        elif self._open is None or self._open.name != name:
            self._open = OpenMenu(name, self._menus[name], self._appearance.close_popup)
        return self._open
