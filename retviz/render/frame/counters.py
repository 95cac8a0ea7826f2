"""The figures: large counters for one policy, a scoreboard for several."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pygame import Rect

from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.layout import SCORE_HEAD, SCORE_ROW, Layout, Panel
from retviz.render.frame.wording import fraction_text
from retviz.sim.tally import Tally

_COUNTERS = ((0.0, 0.28), (0.3, 0.3), (0.63, 0.37))
"""Where each starts, and its width, as shares of the whole."""
_SCORE_SHARE = 0.22


class Score(NamedTuple):
    """Both counts cover one span, so they divide to the fraction."""

    captured: int
    escaped: int
    span: str
    """That span in words, or nothing if it is the whole of a run that has no warm-up."""
    provisional: bool = False

    @classmethod
    def of_all(cls, tallies: Sequence[Tally]) -> list["Score"]:
        """Since the warm-up once every panel has an outcome after it, and until then from 0."""
        whole = [(tally.captured, tally.escaped) for tally in tallies]
        if tallies[0].warmup <= tallies[0].begin:
            return [cls(*counts, "") for counts in whole]
        settled = [tally.settled_counts for tally in tallies]
        latest = max(tally.time for tally in tallies)  # A policy that failed stays behind.
        if all(any(c) for c, tally in zip(settled, tallies, strict=True) if tally.time == latest):
            return [cls(*counts, "since the warm-up") for counts in settled]
        return [cls(*counts, "from t = 0, warming up", True) for counts in whole]

    @property
    def fraction(self) -> float | None:
        total = self.captured + self.escaped
        return self.captured / total if total else None

    @property
    def figures(self) -> tuple[str, str, str]:
        return f"{self.captured:,}", f"{self.escaped:,}", fraction_text(self.fraction)


def draw_labels(canvas: Canvas, layout: Layout, theme: Theme, names: list[str], span: str) -> None:
    """The words and rules round the figures, which seldom change."""
    for area in _counter_areas(layout):
        _label_counters(canvas, area, layout.unit, theme, span)
    if layout.counters is not None and len(names) > 1:
        _label_scoreboard(canvas, layout.counters, layout.unit, theme, names, span)


def draw_figures(
    canvas: Canvas,
    patch: Callable[[Rect, object, Callable[[], None]], None],
    layout: Layout,
    theme: Theme,
    names: list[str],
    scores: Sequence[Score],
) -> None:
    """`patch` is `Backdrop.patch`."""
    u = layout.unit
    for area, score, colour in zip(_counter_areas(layout), scores, theme.vehicles, strict=False):
        patch(area, score, partial(_fill_counters, canvas, area, u, theme, score, colour))
    if (board := layout.counters) is not None and len(names) > 1:
        patch(board, scores, partial(_fill_scoreboard, canvas, board, u, theme, scores))
    for row, panel in enumerate(layout.panels if layout.scores_in_headings else ()):
        facts = (names[row], theme.vehicles[row], scores[row])
        patch(panel.name, facts, partial(_draw_heading_score, canvas, panel, u, theme, *facts))


def _counter_areas(layout: Layout) -> Sequence[Rect]:
    if layout.counters is not None and len(layout.panels) == 1:
        return [layout.counters]
    return layout.panel_counters


def _label_counters(canvas: Canvas, area: Rect, u: float, theme: Theme, span: str) -> None:
    for (start, share), label in zip(
        _COUNTERS, ("captured", "escaped", "capture fraction"), strict=True
    ):
        at = (area.left + start * area.width, area.centery - 34 * u)
        canvas.text(label, at, 19 * u, theme.muted, room=share * area.width)
    if span:  # A rule on each side shows that it speaks of all three.
        y = area.centery + 37 * u
        note = canvas.text(span, (area.centerx, y), 17 * u, theme.muted, align="centre")
        for left, right in ((area.left, note.left - 8 * u), (note.right + 8 * u, area.right)):
            canvas.rectangle((left, y, right - left, max(u, 1)), theme.rule)


def _fill_counters(
    canvas: Canvas, area: Rect, u: float, theme: Theme, score: Score, accent: Colour
) -> None:
    colours = (theme.ink, theme.ink, theme.muted if score.provisional else accent)
    for (start, share), figure, colour in zip(_COUNTERS, score.figures, colours, strict=True):
        at, room = (area.left + start * area.width, area.centery + u), share * area.width
        canvas.text(
            figure, at, min(46 * u, room / (0.5 * len(figure))), colour, bold=True, room=room
        )


def _draw_heading_score(
    canvas: Canvas, panel: Panel, u: float, theme: Theme, name: str, colour: Colour, score: Score
) -> None:
    """A panel's name and figures on one line above its field."""
    area = panel.name.inflate(-0.08 * panel.name.width, 0)
    rest = f"caught  ·  {score.escaped:,} escaped  ·  {fraction_text(score.fraction)}"
    if score.span:
        rest += " in warm-up" if score.provisional else " since warm-up"
    y, room = area.centery, (0.68 if score.span else 0.56) * area.width
    at = (area.right, y + 2 * u)
    x = canvas.text(rest, at, 21 * u, theme.muted, align="right", room=room).left
    count = f"{score.captured:,}"
    x = canvas.text(count, (x - 8 * u, y - u), 34 * u, theme.ink, align="right", bold=True).left
    canvas.text(name, (area.left, y), 28 * u, colour, bold=True, room=x - area.left - 12 * u)


def _label_scoreboard(
    canvas: Canvas, area: Rect, u: float, theme: Theme, names: list[str], span: str
) -> None:
    rows = _rows(area, u, len(names))
    y, room = rows[0] - (SCORE_ROW / 2 + 15) * u, _SCORE_SHARE * area.width
    labels = [
        canvas.text(label, (x, y), 19 * u, theme.muted, align="right", room=room)
        for x, label in zip(_edges(area), ("captured", "escaped", "fraction"), strict=True)
    ]
    if span:
        spare = labels[0].left - area.left - 12 * u
        canvas.text(span, (area.left, y + u), 17 * u, theme.muted, room=spare)
    for y, name, colour in zip(rows, names, theme.vehicles, strict=False):
        canvas.rectangle((area.left, y - SCORE_ROW * u / 2, area.width, max(u, 1)), theme.rule)
        canvas.text(name, (area.left, y), 24 * u, colour, bold=True, room=0.36 * area.width)


def _fill_scoreboard(
    canvas: Canvas, area: Rect, u: float, theme: Theme, scores: Sequence[Score]
) -> None:
    best, room = max(score.captured for score in scores), _SCORE_SHARE * area.width
    for y, score in zip(_rows(area, u, len(scores)), scores, strict=True):
        leads = score.captured == best > 0
        ink = theme.ink if leads else theme.muted
        for x, figure in zip(_edges(area), score.figures, strict=True):
            canvas.text(figure, (x, y), 24 * u, ink, align="right", bold=leads, room=room)


def _rows(area: Rect, u: float, count: int) -> list[float]:
    top = area.centery + (SCORE_HEAD - SCORE_ROW * count) * u / 2
    return [top + SCORE_ROW * (row + 0.5) * u for row in range(count)]


def _edges(area: Rect) -> list[float]:
    return [area.left + share * area.width for share in (0.56, 0.8, 1.0)]
