"""The card that lists the keys."""

from pygame import Rect

from retviz.app.controls.actions import Controls

_PITCH = 25

# The action that a line needs, its keys, and what they do.
_LINES = (
    ("Pause", "Space", "Pause or go on"),
    ("Step", ",  .", "One tick back or forward"),
    ("Back", "{ctrl}←  →", "Skip back or forward"),
    ("Start", "Home  End", "Earliest or latest moment"),
    ("Faster", "−  +", "Playback speed"),
    ("Restart", "R", "Restart"),
    ("New seed", "N", "Restart on a new seed"),
    ("Higher rate", "{ctrl}↓  ↑", "Arrival rate λ"),
    ("Faster targets", "{ctrl}Shift ↓  ↑", "Target speed v"),
    ("Light", "1  2  3", "Light, moderate, heavy load"),
    ("Presets", "M", "All presets"),
    ("Next policy", "P", "Next policy"),
    ("Reload", "L", "Reload policy files"),
    ("Zoom in", "Wheel PgUp PgDn", "Zoom"),
    ("Zoom in", "Drag", "Pan, when zoomed in"),
    ("Follow", "G", "Follow the vehicle"),
    ("Reset view", "B", "Back to the whole field"),
    ("Layers", "O", "Layers, each with its key"),
    ("Theme", "T", "Dark or light theme"),
    ("Present", "F", "Full screen, no controls"),
    ("Screenshot", "I", "Screenshot"),
    ("SVG", "Shift I", "Vector still, as SVG"),
    ("PDF", "Ctrl I", "Vector still, as PDF"),
    ("Record", "V", "Start or stop recording"),
    ("Save", "K", "Save a replay"),
    ("Help", "H", "This card"),
    ("Escape", "Esc", "Back, or quit"),
    ("Quit", "{ctrl}Q", "Quit"),
)
_STEERING = (("Arrows WASD", "Steer"), ("Click", "Chase a target, or go there"))


def draw_help(controls: Controls, stage: Rect) -> None:
    widgets, actions, steering = controls.widgets, controls.actions, controls.session.steered
    lines = [*_STEERING] if steering else []
    ctrl = "Ctrl " * steering  # The bare keys steer, or are too near those that do.
    bound = {name for name, action in actions.items() if action.keys}
    lines += [(keys.format(ctrl=ctrl), does) for name, keys, does in _LINES if name in bound]
    u, theme, rows = widgets.u, widgets.theme, -(-len(lines) // 2)
    card = Rect(0, 0, 770 * u, (rows * _PITCH + 84) * u)
    card.center = stage.center
    widgets.card(card)
    widgets.write("Keys", (card.left + 24 * u, card.top + 32 * u), 26, theme.ink, bold=True)
    for number, (keys, does) in enumerate(lines):
        x = card.left + (166 + number // rows * 374) * u
        y = card.top + (74 + number % rows * _PITCH) * u
        widgets.write(does, (x + 12 * u, y), 18, theme.ink)
        for key in reversed(keys.split()):
            x = widgets.key_cap(key, (x, y), 16, theme.rule).left - 4 * u
