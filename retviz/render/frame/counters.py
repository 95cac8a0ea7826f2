"""The figures of a panel, and the leaderboard of a field with many vehicles."""

from collections.abc import Sequence
from typing import NamedTuple

from retviz.render.canvas import text
from retviz.render.canvas.install import Rect
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.field.guests import Visitor
from retviz.render.frame.wording import fraction_text
from retviz.sim.tally import Tally
from retviz.theory.share import Outlook

_COLUMNS = ((0.0, 0.27), (0.31, 0.29), (0.64, 0.36))
"""Where each starts, and its width, as shares of the whole."""
_BOARD_ROW = 34


class Figure(NamedTuple):
    value: str
    label: str
    short: str
    """In a single line: a word after the value, or a symbol that it equals."""
    stressed: bool = False


def figures_of(tally: Tally, *, driven: bool) -> tuple[Figure, ...]:
    """They count from the start, warm-up included, so that a count never falls."""
    captured, escaped = tally.captured, tally.escaped
    escapes = Figure(f"{escaped:,}", "escaped", "escaped")
    if not driven:
        return (escapes,)
    fraction = fraction_text(captured / (captured + escaped) if captured + escaped else None)
    return (
        Figure(f"{captured:,}", "captured", "caught"),
        escapes,
        Figure(fraction, "capture fraction", "F =", True),
    )


def figures_of_outlook(outlook: Outlook) -> tuple[Figure, ...]:
    return (
        Figure(f"{outlook.scenario.speed:.2f}", "speed v", "v ="),
        Figure(fraction_text(outlook.share), "in reach ρ", "ρ =", True),
        Figure(fraction_text(outlook.best_share), "at best ρ*", "ρ* ="),
    )


def draw_figures(
    canvas: Canvas, area: Rect, theme: Theme, accent: Colour, figures: Sequence[Figure], align: str
) -> None:
    """In columns under their labels if aligned left, or else in one centred line."""
    colours = [accent if figure.stressed else theme.ink for figure in figures]
    if align == "left":
        u = area.height / 76
        for (start, share), figure, colour in zip(_COLUMNS, figures, colours, strict=False):
            x, room = area.left + start * area.width, share * area.width
            canvas.text(figure.label, (x, area.top + 13 * u), 20 * u, theme.muted, room=room)
            size = min(46 * u, room / (0.52 * len(figure.value)))
            canvas.text(figure.value, (x, area.top + 48 * u), size, colour, bold=True, room=room)
        return

    def parts(size: float) -> list[tuple[str, float, bool, Colour]]:
        found = []
        for figure, colour in zip(figures, colours, strict=True):
            value, small = (figure.value, size, True, colour), (0.68 * size, False, theme.muted)
            if figure.short.endswith("="):
                found += [(f"{figure.short} ", *small), value]
            else:
                found += [value, (f" {figure.short}", *small)]
            found.append(("   ", *small))
        return found[:-1]

    def width(size: float) -> float:
        return sum(text.width(*part[:3]) for part in parts(size))

    size = 0.8 * area.height
    size *= min(0.95 * area.width / width(size), 1)
    x = area.centerx - width(size) / 2
    for words, height, bold, colour in parts(size):
        if words.strip():
            at = (x, area.centery + 0.33 * (size - height))  # On one baseline.
            canvas.text(words, at, height, colour, bold=bold)
        x += text.width(words, height, bold)


def leaders(
    visitors: Sequence[Visitor], area: Rect, u: float
) -> tuple[list[tuple[int, str, int, Colour]], int]:
    """As many rows (rank, name, count, colour) as fit, and how many others there are.

    Those who tie share a rank.
    """
    order = sorted(visitors, key=lambda visitor: -visitor.captured)
    counts = [visitor.captured for visitor in order]
    room = len(_cells(area, u, len(order)))
    rows = [
        (counts.index(visitor.captured) + 1, visitor.guest.name, visitor.captured, visitor.colour)
        for visitor in order[: room - (1 < room < len(order))]
    ]
    return rows, len(order) - len(rows)


def draw_leaders(
    canvas: Canvas,
    area: Rect,
    u: float,
    theme: Theme,
    rows: Sequence[tuple[int, str, int, Colour]],
    others: int,
) -> None:
    cells = _cells(area, u, len(rows) + others)
    if others and len(cells) > len(rows):
        canvas.text(f"and {others:,} more", cells[-1].midright, 21 * u, theme.muted, align="right")
    for cell, (rank, name, count, colour) in zip(cells, rows, strict=False):
        y, size = cell.centery, (25 if cell.width > 300 * u else 21) * u
        canvas.rectangle((*cell.topleft, cell.width, max(u, 1)), theme.rule)
        canvas.text(str(rank), (cell.left + size, y), 0.85 * size, theme.muted, align="right")
        score = canvas.text(f"{count:,}", cell.midright, size, theme.ink, align="right", bold=True)
        left = cell.left + 1.5 * size
        canvas.text(name, (left, y), size, colour, bold=True, room=score.left - left - 8 * u)


def _cells(area: Rect, u: float, count: int) -> list[Rect]:
    """Down one column, or down as many as are needed and fit."""
    pitch, gap = int(_BOARD_ROW * u), int(22 * u)
    rows = max(area.height // max(pitch, 1), 1)
    columns = max(min(-(-count // rows), int((area.width + gap) / (220 * u))), 1)
    width = (area.width + gap) // columns
    return [
        Rect(area.left + column * width, area.top + row * pitch, width - gap, pitch)
        for column in range(columns)
        for row in range(rows)
    ]
