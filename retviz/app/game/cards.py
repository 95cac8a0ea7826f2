"""What a round lays over the scene: the countdown, the time left, and the result."""

import math

from pygame import Rect

from retviz.app.controls.actions import Action
from retviz.app.controls.widgets import Widgets
from retviz.app.game.round import Round
from retviz.render.frame.layout import Layout
from retviz.render.frame.wording import captions
from retviz.sim.history.trace import Trace


def draw_round(
    widgets: Widgets, stage: Rect, layout: Layout, session: Round, actions: dict[str, Action]
) -> None:
    if session.race is None or session.starting:
        return
    own = layout.panels[0].area
    if session.ended:
        _draw_result(widgets, stage, session.race.traces, session.playhead.time, actions)
        return
    seconds = math.ceil(session.seconds_left - 1e-6)
    colour = widgets.theme.escape if seconds <= 5 else widgets.theme.ink
    clock = f"{seconds // 60}:{seconds % 60:02}"
    if (line := layout.panels[0].step) is not None:  # Free, since a person has no caption.
        size = 1.15 * line.height / widgets.u
        widgets.write(clock, line.center, size, colour, align="centre", bold=True)
    else:
        size = min(max(own.width / 14 / widgets.u, 20), 36)
        at = (own.left + 0.04 * own.width, own.top + 0.7 * size * widgets.u)
        widgets.write(clock, at, size, colour, bold=True)
    if session.countdown > 0:
        _draw_countdown(widgets, layout.panels[1].area, session)


def verdict(scores: list[int]) -> str:
    """For the first score against the best of the rest."""
    if len(scores) == 1:
        return "No opponent left"
    margin = scores[0] - max(scores[1:])
    if not margin:
        return "A draw"
    return f"You {'win' if margin > 0 else 'lose'} by {abs(margin)}"


def _draw_countdown(widgets: Widgets, panel: Rect, session: Round) -> None:
    """Within an opponent's panel, so that the person can plan."""
    theme, shrink = widgets.theme, min(panel.width / (310 * widgets.u), 1.0)
    u = shrink * widgets.u
    card = Rect(0, 0, 300 * u, 190 * u)
    card.center = panel.center
    widgets.card(card)
    at = (card.centerx, card.top + 56 * u)
    if session.playhead.paused:
        headline, size, advice = "Paused", 64, ("Press Space to go on", "with the countdown.")
    else:
        headline, size = str(math.ceil(session.countdown)), 92
        advice = ("Steer with the arrows or WASD,", "or click a target to chase it.")
    widgets.write(headline, at, size * shrink, theme.ink, align="centre", bold=True)
    for row, line in enumerate(advice):
        at = (card.centerx, card.top + (128 + 26 * row) * u)
        widgets.write(line, at, 20 * shrink, theme.ink, align="centre")


def _draw_result(
    widgets: Widgets, stage: Rect, traces: list[Trace], time: float, actions: dict[str, Action]
) -> None:
    u, theme = widgets.u, widgets.theme
    scores = [trace.tally(time).captured for trace in traces]
    names = captions([trace.policy for trace in traces])
    card = Rect(0, 0, 380 * u, (160 + 38 * len(scores)) * u)
    card.center = stage.center
    widgets.card(card)
    widgets.catch_clicks(card)
    left, right = card.left + 30 * u, card.right - 30 * u
    at = (card.centerx, card.top + 44 * u)
    finishers = [score for score, trace in zip(scores, traces, strict=True) if not trace.failure]
    widgets.write(verdict(finishers), at, 40, theme.ink, align="centre", bold=True)
    for place, panel in enumerate(sorted(range(len(scores)), key=lambda k: -scores[k])):
        y, name = card.top + (102 + 38 * place) * u, names[panel]
        widgets.write(name, (left, y), 26, theme.vehicles[panel], bold=True, room=170 * u)
        tally = "stopped" if traces[panel].failure else f"{scores[panel]:,} caught"
        widgets.write(tally, (right, y), 26, theme.ink, align="right")
    for x, label, name in ((left, "Rematch", "Restart"), (right - 154 * u, "New seed", "New seed")):
        area = Rect(x, card.bottom - 58 * u, 154 * u, 36 * u)
        widgets.button(area, label, actions[name].hint, actions[name].run, on=name == "Restart")
