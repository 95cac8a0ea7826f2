"""The words that belong to one panel: its policy's name, its step, and why it stopped."""

from retviz.render.canvas import text
from retviz.render.canvas.install import Rect
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.grid import Panel
from retviz.render.frame.wording import Name


def draw_name(canvas: Canvas, area: Rect, align: str, colour: Colour, name: Name) -> None:
    """In full, if there is room."""
    size, at = 0.82 * area.height, _anchor(area, align)
    words = name.full if text.width(name.full, 0.85 * size, True) <= area.width else name.short
    canvas.text(words, at, size, colour, align=align, bold=True, room=area.width)


def draw_line(canvas: Canvas, area: Rect, align: str, colour: Colour, words: str) -> None:
    at = _anchor(area, align)
    canvas.text(words, at, 0.84 * area.height, colour, align=align, room=area.width)


def draw_verdict(canvas: Canvas, panel: Panel, u: float, theme: Theme, verdict: str) -> None:
    size = min(56 * u, panel.field.width / 9)
    room = 0.9 * panel.field.width - size
    lines = [verdict]
    if text.width(verdict, 0.8 * size, True) > room:  # Only the name may be cut short.
        who, *outcome = verdict.rsplit(" ", 3)
        lines = [who, " ".join(outcome)]
    widest = max(text.width(line, size, True) for line in lines)
    card = Rect(0, 0, min(widest, room) + size, (0.7 + 1.2 * len(lines)) * size)
    card.center = (panel.field.centerx, panel.field.top + panel.field.height // 5)
    with canvas.clipped(panel.area):
        canvas.rectangle(card.inflate(4 * u, 4 * u), theme.vehicles[0])
        canvas.rectangle(card, theme.page)
        for row, line in enumerate(lines):
            at = (card.centerx, card.top + (0.95 + 1.2 * row) * size)
            canvas.text(line, at, size, theme.ink, align="centre", bold=True, room=room)


def draw_failure(canvas: Canvas, panel: Panel, u: float, theme: Theme, message: str) -> None:
    room = min(0.85 * max(panel.area.width, (panel.name or panel.area).width), 460 * u)
    lines = text.wrap(message, 18 * u, room - 24 * u)
    if len(lines) > 7:  # The end names the file and the line.
        lines = [*lines[:4], "…", *lines[-2:]]
    card = Rect(0, 0, room, (52 + 23 * len(lines)) * u)
    card.center = panel.area.center
    card.clamp_ip(Rect((0, 0), canvas.size).inflate(-8 * u, -8 * u))
    canvas.rectangle(card.inflate(4 * u, 4 * u), theme.escape)
    canvas.rectangle(card, theme.page)
    x, y = card.left + 12 * u, card.top + 22 * u
    canvas.text("Stopped", (x, y), 22 * u, theme.escape, bold=True)
    for number, line in enumerate(lines):
        at = (x, y + (28 + 23 * number) * u)
        canvas.text(line, at, 18 * u, theme.ink, room=room - 24 * u)


def _anchor(area: Rect, align: str) -> tuple[int, int]:
    return area.midleft if align == "left" else area.center
