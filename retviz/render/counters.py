"""The figures: large counters for one policy, a scoreboard for several."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from pygame import Rect

from retviz.render.canvas import Canvas
from retviz.render.layout import SCORE_ROW, Panel
from retviz.render.style import Colour, Theme
from retviz.render.text import write
from retviz.sim.shapes import printable
from retviz.sim.tally import Tally


class Score(NamedTuple):
    captured: int
    escaped: int
    fraction: float | None
    provisional: bool
    """Nothing has come after the warm-up yet, so the fraction covers the warm-up itself."""
    warmed_up_first: bool

    @classmethod
    def of(cls, tally: Tally) -> "Score":
        captured, escaped, settled = tally.captured, tally.escaped, tally.capture_fraction
        so_far = captured / (captured + escaped) if captured + escaped else None
        provisional = settled is None and tally.warmup > 0
        return cls(
            captured, escaped, so_far if provisional else settled, provisional, tally.warmup > 0
        )


def caption(policy: str) -> str:
    """A `--policy` text as a heading: no file or module, and a short name read as initials."""
    name, *options = re.sub(r"^.*?\.py:|^[\w.]+:(?![\\/])", "", policy).split(",")
    if name.isalpha() and name.islower():
        name = name.upper() if len(name) <= 3 else name.capitalize()
    return printable(" ".join([name, *options]))


def number_text(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def fraction_text(fraction: float | None) -> str:
    """Three decimals, or more where that would leave under two figures."""
    if fraction is None:
        return "–"
    return f"{fraction:.{min(max(3, 1 - math.floor(math.log10(fraction or 1))), 6)}f}"


def draw_counters(
    canvas: Canvas, area: Rect, u: float, theme: Theme, score: Score, accent: Colour
) -> None:
    fraction_colour = theme.muted if score.provisional else accent
    columns = [
        (0.0, 0.28, "captured", f"{score.captured:,}", theme.ink),
        (0.3, 0.3, "escaped", f"{score.escaped:,}", theme.ink),
        (0.63, 0.37, "capture fraction", fraction_text(score.fraction), fraction_colour),
    ]
    for start, share, label, figure, colour in columns:
        x, y, room = area.left + start * area.width, area.centery - 8 * u, share * area.width
        write(canvas.surface, label, (x, y - 26 * u), 19 * u, theme.muted, room=room)
        size = min(46 * u, room / (0.5 * len(figure)))
        write(canvas.surface, figure, (x, y + 12 * u), size, colour, bold=True, room=room)
    if score.warmed_up_first:  # Otherwise the three figures would seem to disagree.
        note = "during the warm-up" if score.provisional else "since the warm-up"
        write(canvas.surface, note, (x, y + 43 * u), 16 * u, theme.muted, room=room)


def draw_caption_score(
    canvas: Canvas, panel: Panel, u: float, theme: Theme, name: str, colour: Colour, score: Score
) -> None:
    """A panel's name and figures on one line above its disk."""
    surface, area, y = (
        canvas.surface,
        panel.area.inflate(-0.08 * panel.area.width, 0),
        panel.caption_y,
    )
    rest = f"caught  ·  {score.escaped:,} escaped  ·  {fraction_text(score.fraction)}"
    room = 0.56 * area.width
    x = write(
        surface, rest, (area.right, y + 2 * u), 21 * u, theme.muted, align="right", room=room
    ).left
    count = f"{score.captured:,}"
    x = write(surface, count, (x - 8 * u, y - u), 34 * u, theme.ink, align="right", bold=True).left
    write(surface, name, (area.left, y), 28 * u, colour, bold=True, room=x - area.left - 12 * u)


def draw_scoreboard(
    canvas: Canvas, area: Rect, u: float, theme: Theme, names: list[str], scores: Sequence[Score]
) -> None:
    surface, top = canvas.surface, area.centery - (26 + SCORE_ROW * len(scores)) * u / 2
    edges = [area.left + share * area.width for share in (0.54, 0.79, 1.0)]
    room = 0.22 * area.width
    warming = all(score.provisional for score in scores)
    last = "in warm-up" if warming else "fraction"
    for x, label in zip(edges, ("captured", "escaped", last), strict=True):
        write(surface, label, (x, top + 11 * u), 19 * u, theme.muted, align="right", room=room)
    best = max(score.captured for score in scores)
    for row, (name, score) in enumerate(zip(names, scores, strict=True)):
        y, colour = top + (26 + SCORE_ROW * (row + 0.5)) * u, theme.vehicles[row]
        surface.fill(theme.rule, (area.left, y - SCORE_ROW * u / 2, area.width, max(round(u), 1)))
        write(surface, name, (area.left, y), 24 * u, colour, bold=True, room=0.34 * area.width)
        fraction = None if score.provisional and not warming else score.fraction
        figures = (f"{score.captured:,}", f"{score.escaped:,}", fraction_text(fraction))
        leads = score.captured == best > 0
        for x, figure in zip(edges, figures, strict=True):
            ink = theme.ink if leads else theme.muted
            write(surface, figure, (x, y), 24 * u, ink, align="right", bold=leads, room=room)
