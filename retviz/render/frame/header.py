"""The title, and the facts of the run beneath or beside it."""

from collections.abc import Sequence

from retviz.render.canvas import text
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Theme
from retviz.render.frame.flow import lines_of
from retviz.render.frame.layout import CLOCK_WIDTH, FACTS_ROW, Layout
from retviz.render.frame.wording import clock_text
from retviz.sim.setup import Setup

_FACT_SIZE = 21
_CLOCK_SIZE = 22
_BETWEEN = "  ·  "


def fact_widths(facts: Sequence[str], u: float) -> tuple[float, ...]:
    return tuple(text.width(_BETWEEN * bool(k) + f, _FACT_SIZE * u) for k, f in enumerate(facts))


def clock_width(setup: Setup, u: float) -> float:
    """In slide pixels. A log's own clock may run to many digits."""
    longest = clock_text(setup.duration if setup.listed else 0.0, setup.scenario)
    return max(CLOCK_WIDTH, text.width(f"    {longest}", _CLOCK_SIZE * u) / u)


def draw_header(
    canvas: Canvas, layout: Layout, theme: Theme, title: str, facts: Sequence[str], clock: bool
) -> None:
    area, u = layout.header, layout.unit
    right = layout.clock.left if clock and area.colliderect(layout.clock) else area.right
    at: tuple[float, float]
    if area.height < 60 * u:  # One line across the top.
        wanted = text.width(title, 32 * u, True) + 24 * u
        room = max(0.48 * area.width, right - area.left - wanted)
        at, line = (right, area.centery), _BETWEEN.join(facts)
        place = canvas.text(line, at, _FACT_SIZE * u, theme.muted, align="right", room=room)
        room = place.left - area.left - 20 * u
        canvas.text(title, area.midleft, 32 * u, theme.ink, bold=True, room=room)
        return
    at = (area.left, area.top + 20 * u)
    canvas.text(title, at, 32 * u, theme.ink, bold=True, room=area.width)
    room = right - area.left
    for row, items in enumerate(lines_of(fact_widths(facts, u), room)):
        at = (area.left, area.top + (42 + FACTS_ROW * (row + 0.5)) * u)
        line = _BETWEEN.join(facts[k] for k in items)
        canvas.text(line, at, _FACT_SIZE * u, theme.muted, room=room)


def draw_clock(canvas: Canvas, layout: Layout, theme: Theme, clock: str) -> None:
    area = layout.clock
    canvas.text(
        clock, area.midright, _CLOCK_SIZE * layout.unit, theme.ink, align="right", room=area.width
    )
