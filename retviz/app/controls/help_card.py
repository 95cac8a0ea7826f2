"""The card that lists the keys."""

from collections.abc import Sequence

from pygame import Rect

from retviz.app.controls.actions import Actions
from retviz.app.controls.widgets import Widgets

HelpLine = tuple[str | None, str, str]
"""The action that it needs a key for, if any, then the keys, and what they do."""

PICTURE_HELP: tuple[HelpLine, ...] = (
    ("Layers", "O", "Layers, each with its key"),
    ("Theme", "T", "Dark or light theme"),
    ("Export", "E", "Export a picture or a file"),
    ("Screenshot", "I", "Screenshot"),
)

_PITCH = 25


def draw_help(widgets: Widgets, stage: Rect, actions: Actions, help: Sequence[HelpLine]) -> None:
    bound = {None} | {name for name, action in actions.items() if action.keys}
    lines = [(keys, does) for name, keys, does in help if name in bound]
    u, theme, rows = widgets.u, widgets.theme, -(-len(lines) // 2)
    card = Rect(0, 0, 770 * u, (rows * _PITCH + 84) * u)
    card.center = stage.center
    widgets.card(card)
    widgets.write("Keys", (card.left + 24 * u, card.top + 32 * u), 26, theme.ink, bold=True)
    for number, (keys, does) in enumerate(lines):
        x = card.left + (166 + number // rows * 374) * u
        y = card.top + (74 + number % rows * _PITCH) * u
        widgets.write(does, (x + 12 * u, y), 18, theme.ink, room=208 * u)
        for key in reversed(keys.split()):
            x = widgets.key_cap(key, (x, y), 16, theme.rule).left - 4 * u
