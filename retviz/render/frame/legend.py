"""The key to what is drawn on the fields."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from retviz.render.canvas import text
from retviz.render.canvas.install import Rect
from retviz.render.canvas.protocol import Canvas, circle, closed
from retviz.render.canvas.theme import Theme
from retviz.render.field import glyphs
from retviz.render.field.ground import has_inlets
from retviz.render.field.reach import has_set
from retviz.render.frame.flow import legend_columns, legend_rows
from retviz.render.frame.layout import LEGEND_ROW
from retviz.render.frame.steps import label_times
from retviz.render.look import Look
from retviz.sim.history.trace import Trace
from retviz.world.scenario import Scenario

_TEXT_SIZE = 18
_MOST_POLICY_ENTRIES = 6
_IDLE_VEIL = 0.6
_TOUR_PARTS = ("served", "to come", "skipped")
_BOX = np.array([(-11, -7), (11, -7), (11, 7), (-11, 7)])


class Entry(NamedTuple):
    kind: str
    label: str
    panel: int = 0
    idle: bool = False
    """Whether its shape has left the field. The entry stays, faintly, so that nothing moves."""


def entries(
    traces: Sequence[Trace], times: float | Sequence[float], look: Look
) -> tuple[Entry, ...]:
    """It leaves out what explains itself, and the more so the more panels there are."""
    if "legend" not in look.layers or look.bare:
        return ()
    times = times if isinstance(times, Sequence) else [times] * len(traces)
    alone = len(traces) == 1
    state = "driven" if any(t.tracks for t in traces) else "parked" if look.place else "empty"
    about = look.layers, look.asks_for("headings"), state, alone
    worlds = (_entries_of_world(trace.setup.scenario, *about) for trace in traces)
    found = list({entry.label: entry for world in worlds for entry in world}.values())
    shapes: dict[object, Entry] = {}
    most = 1 if len(traces) > 2 else None
    for panel, trace in enumerate(traces if "plan" in look.layers else ()):
        for entry in _entries_of_policy(trace, times[panel], look.playback, panel)[:most]:
            # Panels share an entry, unless its label holds a number, which is each panel's own.
            key = (
                entry.kind,
                entry.label,
                panel if panel and any(map(str.isdigit, entry.label)) else 0,
            )
            if shapes.setdefault(key, entry).idle and not entry.idle:
                shapes[key] = shapes[key]._replace(idle=False)
    for entry in list(shapes.values())[:_MOST_POLICY_ENTRIES]:
        parts = _TOUR_PARTS if entry.kind == "tour" and alone else ()
        found += [entry._replace(kind=p, label=f"{entry.label}: {p}") for p in parts] or [entry]
    return tuple(found)


def _entries_of_policy(trace: Trace, time: float, playback: float, panel: int) -> list[Entry]:
    """A still has only those whose shapes are in it."""
    if not trace.tracks:
        return []
    track, (held, earlier) = trace.tracks[0], label_times(trace, time, playback)
    rows = track.legend(held)
    rows += track.legend(time)[len(rows) :]  # A new row does not wait.
    drawn = {(shape.kind, shape.label) for shape in track.shapes(time)}
    if not drawn.issuperset(rows):
        drawn |= {(shape.kind, shape.label) for at in (held, earlier) for shape in track.shapes(at)}
    found = [Entry(*row, panel, row not in drawn) for row in rows if playback or row in drawn]
    if trace.knows_future:  # Its regions stand for the targets that it is waiting for.
        return [entry._replace(kind="spot") if entry.kind == "region" else entry for entry in found]
    return found


@lru_cache(maxsize=16)
def _entries_of_world(
    scenario: Scenario, layers: frozenset[str], headings: bool, state: str, alone: bool
) -> tuple[Entry, ...]:
    evade, guarded = bool(scenario.evade), scenario.inner_radius is not None
    way = " heading" * (headings or ("headings" in layers and scenario.heading != "outward"))
    manned, detailed = state != "empty", alone and state == "driven"
    sets, marks = manned and "capturable" in layers, "marks" in layers and state != "parked"
    rows = [
        (not manned, f"capturable{way}", "target"),
        (manned, f"capturable{way}", "cannot get away" if evade else "can be caught"),
        (manned, f"lost{way}", "may get away" if evade else "out of reach"),
        (alone and marks, "escape", "gets through" if guarded else "escape"),
        (guarded, "zone", "zone to guard"),
        (alone and not guarded and not scenario.is_radial, "exit", "exit"),
        (scenario.births == "edge", "entry", "targets enter"),
        (bool(scenario.hotspots), "hotspot", "hotspot"),
        (alone and manned and has_inlets(scenario), "hull", "vehicle's limit"),
        (alone and manned and "vehicle" in layers, "vehicle", "vehicle"),
        (sets and has_set(scenario), "set", "sure set" if evade else "capturable set"),
        (manned and not scenario.sees_all, "fog", "not sensed"),
        (sets and evade, "range", "notice range"),
        (detailed and "trail" in layers and evade, "tail", "has turned"),
        (detailed and "aim" in layers, "aim", "intercept point"),
        (detailed and "aim" in layers and evade, "apollonius", "where it can flee"),
    ]
    return tuple(Entry(kind, label) for shown, kind, label in rows if shown)


def widths(shown: tuple[Entry, ...], u: float) -> tuple[float, ...]:
    return tuple(min(text.width(e.label, _TEXT_SIZE * u), 200 * u) + 50 * u for e in shown)


def draw_legend(
    canvas: Canvas, area: Rect, u: float, theme: Theme, shown: tuple[Entry, ...]
) -> None:
    """Columns in a narrow area; centred rows in a wide one."""
    spans, pitch = widths(shown, u), LEGEND_ROW * u
    places: dict[int, tuple[float, int]] = {}
    if area.width < 600 * u:
        columns = legend_columns(spans, area.width)
        edges = np.cumsum([0, *(max(spans[k] for k in column) for column in columns)])
        stretch = area.width / (edges[-1] - 14 * u)
        squeeze, pitch = min(stretch, 1.0), min(pitch, area.height / len(columns[0]))
        area = area.inflate(0, min(pitch * len(columns[0]) - area.height, 0))
        for column, edge in zip(columns, edges, strict=False):
            places |= {k: (edge * stretch, row) for row, k in enumerate(column)}
    else:
        rows = legend_rows(spans, area.width)
        squeeze = min(area.width / max(sum(spans[k] for k in row) for row in rows), 1.0)
        for number, row in enumerate(rows):
            edges = squeeze * np.cumsum([0, *(spans[k] for k in row)])
            indent = (area.width - edges[-1] + 18 * u) / 2
            places |= {k: (indent + edge, number) for k, edge in zip(row, edges, strict=False)}
    u *= squeeze
    for k, (across, number) in places.items():
        x, y = area.left + across, area.top + (number + 0.5) * pitch
        draw_symbol(canvas, shown[k], np.array([x + 12 * u, y]), u, theme)
        at = (x + 31 * u, y)
        right = canvas.text(shown[k].label, at, _TEXT_SIZE * u, theme.muted, room=210 * u).right
        if shown[k].idle:
            veil = (x - 2 * u, y - pitch / 2, right - x + 4 * u, pitch)
            canvas.rectangle(veil, theme.page, _IDLE_VEIL)


def draw_symbol(canvas: Canvas, entry: Entry, at: np.ndarray, u: float, theme: Theme) -> None:
    colour = theme.vehicles[entry.panel]
    across = at + u * np.array([(-12, 0), (12, 0)])
    match entry.kind:
        case "capturable":
            canvas.rings(at, 6.5 * u, theme.capturable)
        case "lost":
            canvas.rings(at, 6 * u, theme.lost, width=2.3 * u)
        case "capturable heading" | "lost heading":
            kind = entry.kind.split()[0]
            place, east = at - (4 * u, 0), np.array([(1.0, 0.0)])
            glyphs.arrowheads(canvas, place[None], east, 6.5 * u, getattr(theme, kind), np.ones(1))
            draw_symbol(canvas, Entry(kind, ""), place, u, theme)
        case "zone":
            glyphs.zone(canvas, at, 11 * u, 0.6 * u, theme)
        case "exit":
            canvas.line(across, 2.4 * u, theme.exit)
        case "entry":
            canvas.line(across, 2.6 * u, theme.capturable, dash=4 * u)
        case "hull":
            canvas.line(across, 1.4 * u, theme.lost, dash=4 * u)
        case "hotspot":
            radii = u * np.array([12, 9, 6])
            canvas.rings([at] * 3, radii, theme.ink, 3 * glyphs.HOTSPOT_TINT)
        case "range":
            canvas.line(circle(at, 10 * u), 1.6 * u, colour, dash=math.pi * u)
        case "tail":
            tail = at + u * np.array([(-12, 6), (-3, 5), (6, -2)])
            canvas.line(tail, 2.8 * u, theme.muted, (0.2, 0.6, 0.9))
            canvas.rings(tail[-1], 4.5 * u, theme.capturable)
        case "apollonius":
            canvas.rings(at, 11 * u, theme.capturable, glyphs.APOLLONIUS_TINT)
            canvas.rings(at, 11 * u, theme.capturable, width=1.6 * u)
            canvas.rings(at - (3 * u, 0), 3.5 * u, theme.capturable)
        case "fog":
            canvas.polygon(at + u * _BOX, theme.fog)
            canvas.line(closed(at + u * _BOX), 1.5 * u, theme.lost, 0.6)
            canvas.rings(at, 4 * u, theme.capturable, 0.35)
        case "escape":
            canvas.line(at + u * np.array([(-5, 4), (5, -4)]), 4 * u, theme.escape)
        case "vehicle":
            glyphs.vehicle(canvas, at, 0.9 * u, colour, theme)
        case "aim":
            glyphs.cross(canvas, at, u, theme.ink)
        case "spot":
            canvas.rings(at, 7 * u, colour, glyphs.REGION_TINT)
            canvas.rings(at, 7 * u, colour, 0.75, width=1.5 * u)
        case "marker":
            glyphs.diamond(canvas, at, 0.55 * u, colour)
        case "ring":
            canvas.line(across, 2 * u, colour, dash=4 * u)
        case "path":
            canvas.line(across, 2 * u, theme.ink, 0.9)
        case "served":
            canvas.line(across, 2.2 * u, colour)
            canvas.rings(at, 3.6 * u, colour)
        case "to come" | "tour":
            canvas.line(across, 2 * u, theme.ink)
            canvas.rings(at, 5 * u, theme.ink)
        case "skipped":
            canvas.line(across, 1.2 * u, theme.escape)
            canvas.rings(at, 5.5 * u, theme.escape)
            canvas.rings(at, 3.3 * u, theme.disk)
        case _:
            colour = theme.capturable if entry.kind == "set" else colour
            canvas.polygon(at + u * _BOX, colour, glyphs.REGION_TINT)
            canvas.line(closed(at + u * _BOX), 1.5 * u, colour, 0.75)
