"""A ring round the chosen target, and the card that tells its fate."""

from collections.abc import Iterable, Iterator, Sequence

import pygame
from pygame import Rect

from retviz.app.controls.actions import Action
from retviz.app.controls.widgets import Widgets
from retviz.app.running.inspector import Inspector
from retviz.render.canvas import text
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.frame.wording import names_of
from retviz.render.scene import Scene
from retviz.sim.history.fate import Fate
from retviz.sim.history.trace import Trace
from retviz.world.places import Point

_WIDTH, _MARGIN, _SIZE, _PITCH = 340, 16, 17, 23
_RING = 14


def draw_fate(
    widgets: Widgets,
    scene: Scene[PixelCanvas],
    traces: Sequence[Trace],
    names: Iterable[str],
    inspector: Inspector,
    jump: Action,
) -> None:
    if (fate := inspector.fate) is None:
        return
    u, theme = widgets.u, widgets.theme
    rings = [
        pixel
        for panel, trace in enumerate(traces)
        if (place := inspector.place_in(trace))
        for pixel in _pixels(scene, panel, place)
    ]
    for ring in rings:
        for colour, radius, width in ((theme.page, _RING + 2, 7), (theme.ink, _RING, 3)):
            pygame.draw.aacircle(widgets.surface, colour, ring, radius * u, round(width * u))

    title, *sentences = fate.lines()
    if len(traces) > 1:
        title += f", with {names_of(traces, names)[inspector.panel].short}"
    room = (_WIDTH - 2 * _MARGIN) * u
    lines = [line for sentence in sentences for line in text.wrap(sentence, _SIZE * u, room)]
    size = (_WIDTH * u, (98 + _PITCH * len(lines)) * u)
    card = _clearest_corner(scene, size, 12 * u, inspector.panel, rings)
    widgets.card(card, theme.muted)
    widgets.catch_clicks(card)
    left = card.left + _MARGIN * u
    widgets.write(title, (left, card.top + 25 * u), 21, theme.ink, bold=True, room=room)
    for row, line in enumerate(lines):
        widgets.write(line, (left, card.top + (55 + _PITCH * row) * u), _SIZE, theme.ink, room=room)
    button = Rect(left, card.bottom - 42 * u, 200 * u, 28 * u)
    if not fate.in_reach:
        widgets.button(button, f"Go to its {_moment(fate)}", jump.hint, jump.run, on=True)
    close = Rect(button.right + 8 * u, button.top, room - 208 * u, button.height)
    widgets.button(close, "Close", "Esc", inspector.clear)


def _moment(fate: Fate) -> str:
    if fate.last_chance is None:
        return "birth" if fate.known_from == fate.birth else "first moment"
    return "capture" if fate.outcome == "captured" else "last chance"


def _pixels(scene: Scene[PixelCanvas], panel: int, place: Point) -> Iterator[Point]:
    """Where a place is shown, in a panel's field and in its magnifier."""
    field, inset = scene.layout.panels[panel].area, scene.layout.panels[panel].inset
    for area in filter(None, (field, inset)):
        if (middle := scene.pick(area.center)) is not None:
            away = middle.scale * (pygame.Vector2(place) - middle.point)
            x, y = area.centerx + away.x, area.centery - away.y
            if area.collidepoint(x, y) and (area is field or away.length() < area.width / 2):
                yield x, y


def _clearest_corner(
    scene: Scene[PixelCanvas], size: Point, gap: float, panel: int, rings: list[Point]
) -> Rect:
    """Off the target above all, then off its field, the clock and the other fields."""
    room = Rect((0, 0), scene.size).inflate(-2 * gap, -2 * gap)
    if scene.layout.notices:
        room.height = scene.layout.notices.top - room.top
    fields, clock = [each.area for each in scene.layout.panels], scene.layout.clock

    def hidden(card: Rect) -> tuple[bool, int, bool, int]:
        covered = [card.clip(field).width * card.clip(field).height for field in fields]
        on_target = any(map(card.inflate(gap, gap).collidepoint, rings))
        return on_target, covered[panel], bool(clock and card.colliderect(clock)), sum(covered)

    corners = ("bottomright", "bottomleft", "topright", "topleft")
    cards = (Rect((0, 0), size).move_to(**{corner: getattr(room, corner)}) for corner in corners)
    return min(cards, key=hidden)
