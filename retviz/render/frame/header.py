"""The title, the text, and the facts of the run."""

from collections.abc import Sequence
from functools import lru_cache

from retviz.errors import log
from retviz.render.canvas import text
from retviz.render.canvas.install import Rect
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.flow import LEADING, lines_of, paragraph
from retviz.render.frame.layout import CLOCK_WIDTH, FACTS_ROW
from retviz.render.frame.wording import BETWEEN, clock_text
from retviz.sim.setup import Setup

_FACT_SIZE = 21
_CLOCK_SIZE = 22


def fact_widths(facts: Sequence[str], u: float) -> tuple[float, ...]:
    return tuple(text.width(BETWEEN * bool(k) + f, _FACT_SIZE * u) for k, f in enumerate(facts))


def clock_width(setup: Setup, u: float) -> float:
    """In slide pixels. A log's own clock may run to many digits."""
    longest = clock_text(setup.duration if setup.listed else 0.0, setup.scenario)
    return max(CLOCK_WIDTH, text.width(f"    {longest}", _CLOCK_SIZE * u) / u)


def draw_paragraph(
    canvas: Canvas, area: Rect, words: str, size: float, colour: Colour, align: str, *, bold: bool
) -> Rect:
    """Returns the place that it took."""
    size, lines = paragraph(words, size, area.width, area.height, bold)
    x, top = area.left + text.ALIGNMENTS[align] * area.width, area.top + LEADING * size / 2
    places = [
        canvas.text(
            line, (x, top + LEADING * size * row), size, colour, align=align, bold=bold, room=area.w
        )
        for row, line in enumerate(lines)
    ]
    return places[0].unionall(places[1:])


def warn_if_cut(area: Rect | None, words: str, size: float) -> None:
    if area is not None:
        size, lines = paragraph(words, size, area.width, area.height, False)
        set_lines = (text.fitted(line, size, False, area.width) for line in lines)
        if sum(run.text.count("…") for line in set_lines for run in line.runs) <= words.count("…"):
            return
    _warn_once(words)


@lru_cache(maxsize=64)
def _warn_once(words: str) -> None:
    message = "The text that begins %r does not fit, so some is left out: shorten it."
    log.warning(message, words[:30])


def draw_facts(canvas: Canvas, area: Rect, u: float, theme: Theme, facts: Sequence[str]) -> None:
    rows = lines_of(fact_widths(facts, u), area.width)
    if len(rows) * FACTS_ROW * u > area.height + 1:  # A speed that is easing has grown longer.
        rows = [list(range(len(facts)))]
    for row, items in enumerate(rows):
        at = (area.left, area.top + FACTS_ROW * (row + 0.5) * u)
        line = BETWEEN.join(facts[k] for k in items)
        canvas.text(line, at, _FACT_SIZE * u, theme.muted, room=area.width)


def draw_clock(canvas: Canvas, area: Rect, u: float, theme: Theme, clock: str) -> None:
    canvas.text(clock, area.midright, _CLOCK_SIZE * u, theme.ink, align="right", room=area.width)
