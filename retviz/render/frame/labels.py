"""The words that belong to one panel: its policy's name, its step, and why it stopped."""

from pygame import Rect

from retviz.render.canvas import text
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.layout import Panel


def draw_name(canvas: Canvas, panel: Panel, size: float, colour: Colour, name: str) -> None:
    at, room = _anchor(panel.name, panel.align), panel.name.width
    canvas.text(name, at, size, colour, align=panel.align, bold=True, room=room)


def draw_step(canvas: Canvas, area: Rect, align: str, theme: Theme, step: str) -> None:
    canvas.text(
        step, _anchor(area, align), 0.84 * area.height, theme.ink, align=align, room=area.width
    )


def draw_failure(canvas: Canvas, panel: Panel, u: float, theme: Theme, message: str) -> None:
    room = min(0.85 * max(panel.area.width, panel.name.width), 460 * u)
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
