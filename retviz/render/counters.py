"""The figures: large counters for one policy, a scoreboard for several."""

from collections.abc import Sequence
from typing import NamedTuple

from pygame import Rect

from retviz.render.canvas import Canvas
from retviz.render.layout import SCORE_HEAD, SCORE_ROW, Panel
from retviz.render.style import Colour, Theme
from retviz.render.wording import caption as caption
from retviz.render.wording import fraction_text
from retviz.render.wording import number_text as number_text
from retviz.sim.tally import Tally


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
        if not tallies[0].warmup:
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


def draw_counters(
    canvas: Canvas, area: Rect, u: float, theme: Theme, score: Score, accent: Colour
) -> None:
    fraction_colour = theme.muted if score.provisional else accent
    columns = [
        (0.0, 0.28, "captured", f"{score.captured:,}", theme.ink),
        (0.3, 0.3, "escaped", f"{score.escaped:,}", theme.ink),
        (0.63, 0.37, "capture fraction", fraction_text(score.fraction), fraction_colour),
    ]
    y = area.centery - 8 * u
    for start, share, label, figure, colour in columns:
        x, room = area.left + start * area.width, share * area.width
        canvas.text(label, (x, y - 26 * u), 19 * u, theme.muted, room=room)
        size = min(46 * u, room / (0.5 * len(figure)))
        canvas.text(figure, (x, y + 10 * u), size, colour, bold=True, room=room)
    if score.span:  # A rule on each side shows that it speaks of all three.
        y += 44 * u
        note = canvas.text(score.span, (area.centerx, y), 17 * u, theme.muted, align="centre")
        for left, right in ((area.left, note.left - 8 * u), (note.right + 8 * u, area.right)):
            canvas.rectangle((left, y, right - left, max(u, 1)), theme.rule)


def draw_heading_score(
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


def draw_scoreboard(
    canvas: Canvas, area: Rect, u: float, theme: Theme, names: list[str], scores: Sequence[Score]
) -> None:
    top = area.centery - (SCORE_HEAD + SCORE_ROW * len(scores)) * u / 2
    edges = [area.left + share * area.width for share in (0.56, 0.8, 1.0)]
    room, y = 0.22 * area.width, top + 11 * u
    labels = [
        canvas.text(label, (x, y), 19 * u, theme.muted, align="right", room=room)
        for x, label in zip(edges, ("captured", "escaped", "fraction"), strict=True)
    ]
    if span := scores[0].span:
        spare = labels[0].left - area.left - 12 * u
        canvas.text(span, (area.left, y + u), 17 * u, theme.muted, room=spare)
    best = max(score.captured for score in scores)
    for row, (name, score) in enumerate(zip(names, scores, strict=True)):
        y, colour = top + (SCORE_HEAD + SCORE_ROW * (row + 0.5)) * u, theme.vehicles[row]
        canvas.rectangle((area.left, y - SCORE_ROW * u / 2, area.width, max(u, 1)), theme.rule)
        canvas.text(name, (area.left, y), 24 * u, colour, bold=True, room=0.36 * area.width)
        figures = (f"{score.captured:,}", f"{score.escaped:,}", fraction_text(score.fraction))
        leads = score.captured == best > 0
        for x, figure in zip(edges, figures, strict=True):
            ink = theme.ink if leads else theme.muted
            canvas.text(figure, (x, y), 24 * u, ink, align="right", bold=leads, room=room)
