"""What a round lays over the scene: the invitation, the countdown, the time left, the result."""

import math

from pygame import Rect

from retviz.app.controls.actions import Action
from retviz.app.controls.widgets import Widgets
from retviz.app.game.round import Round
from retviz.render.canvas import text
from retviz.render.frame.composition import Composition
from retviz.render.frame.layout import Layout
from retviz.render.frame.wording import names_of
from retviz.render.look import Look
from retviz.render.rounds import best_route_text

_ADVICE = ("Steer with the arrows or WASD,", "or click a target to chase it.")
_RESULT_WIDTH = 440


def draw_round(
    widgets: Widgets,
    stage: Rect,
    layout: Layout,
    session: Round,
    actions: dict[str, Action],
    look: Look,
) -> None:
    if session.race is None or session.starting:
        return
    own = layout.panels[0].area
    if session.ended:
        _draw_result(widgets, stage, own, session, actions, look)
        return
    seconds = math.ceil(session.seconds_left - 1e-6)
    colour = widgets.theme.escape if seconds <= 5 else widgets.theme.ink
    clock = f"{seconds // 60}:{seconds % 60:02}"
    if (line := layout.panels[0].step) is not None:  # Free, since a person has no caption.
        size = 1.15 * line.height / widgets.u
        widgets.write(f"{clock} left", line.midleft, size, colour, bold=True)
    else:
        size = min(max(own.width / 14 / widgets.u, 20), 36)
        at = (own.left + 0.04 * own.width, own.top + 0.7 * size * widgets.u)
        widgets.write(clock, at, size, colour, bold=True)
    if session.countdown > 0:
        _draw_countdown(widgets, stage, own, session)


def _draw_countdown(widgets: Widgets, stage: Rect, field: Rect, session: Round) -> None:
    """Below the vehicle, and small once it counts, so that the person can plan."""
    theme, u = widgets.theme, widgets.u
    lines: tuple[str, ...] = ()
    if session.waiting:
        headline, size, lines = "Press Space to start", 34, _ADVICE
    elif session.playhead.paused:
        headline, size, lines = "Paused", 34, ("Press Space to go on", "with the countdown.")
    else:
        headline, size = str(math.ceil(session.countdown)), 84
    card = Rect(0, 0, (340 if lines else 104) * u, (132 if lines else 104) * u)
    card.midtop = (field.centerx, round(field.centery + 40 * u))
    widgets.card(card := card.clamp(stage))
    at = (card.centerx, card.top + (36 if lines else 50) * u)
    widgets.write(headline, at, size, theme.ink, align="centre", bold=True)
    for row, line in enumerate(lines):
        at = (card.centerx, card.top + (78 + 26 * row) * u)
        widgets.write(line, at, 20, theme.ink, align="centre")


def result_notes(session: Round) -> list[str]:
    """The sentences under the scores."""
    if (record := session.record) is None:
        return []
    notes = [f"Your best earlier try caught {record.best_score:,}."] if record.ghosts else []
    for trace, name in zip(session.traces, names_of(session.traces), strict=True):
        if trace.knows_future:
            notes.append(f"{name.short} knew the future.")
    if record.best_route is not None:
        notes.append(best_route_text(*record.best_route))
    elif record.is_looking:
        notes.append("Working out the best route…")
    return notes


def _draw_result(
    widgets: Widgets,
    stage: Rect,
    field: Rect,
    session: Round,
    actions: dict[str, Action],
    look: Look,
) -> None:
    """Below the scene's own banner, which gives the verdict."""
    u, theme, traces = widgets.u, widgets.theme, session.traces
    scores = [trace.tally(session.playhead.time).captured for trace in traces]
    composition = Composition.of(traces, look)
    names, colours = composition.names, composition.theme.vehicles
    room = (_RESULT_WIDTH - 48) * u
    notes = [line for note in result_notes(session) for line in text.wrap(note, 17 * u, room)]
    card = Rect(0, 0, _RESULT_WIDTH * u, (92 + 36 * len(scores) + 24 * len(notes)) * u)
    card.midtop = (field.centerx, round(field.top + 0.4 * field.height))
    widgets.card(card := card.clamp(stage))
    widgets.catch_clicks(card)
    left, right, y = card.left + 24 * u, card.right - 24 * u, card.top + 32 * u
    for panel in sorted(range(len(scores)), key=lambda k: -scores[k]):
        widgets.write(names[panel].full, (left, y), 25, colours[panel], bold=True, room=260 * u)
        tally = "stopped" if traces[panel].failure else f"{scores[panel]:,} caught"
        widgets.write(tally, (right, y), 25, theme.ink, align="right")
        y += 36 * u
    for row, line in enumerate(notes):
        widgets.write(line, (left, y + (24 * row - 2) * u), 17, theme.muted)
    buttons = {"Rematch": "Restart", "New seed": "New seed", "Save": "Save"}
    if session.fixed:
        buttons = {"Rematch": "Restart", "Save best try": "Save"}
    pitch = (room + 8 * u) / len(buttons)
    for place, (label, name) in enumerate(buttons.items()):
        area = Rect(left + place * pitch, card.bottom - 54 * u, pitch - 8 * u, 34 * u)
        widgets.button(area, label, actions[name].hint, actions[name].run, on=name == "Restart")
