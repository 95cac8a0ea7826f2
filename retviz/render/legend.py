"""The key to what is drawn on the disks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pygame import Rect

from retviz.render import glyphs, text
from retviz.render.canvas import Canvas, closed
from retviz.render.layout import LEGEND_ROW, legend_rows
from retviz.render.style import Style, Theme
from retviz.sim.trace import Trace

_TEXT_SIZE = 19
_MOST_POLICY_ENTRIES = 6
_BOX = np.array([(-11, -7), (11, -7), (11, 7), (-11, 7)])


class Entry(NamedTuple):
    kind: str
    label: str
    panel: int = 0


def entries(traces: Sequence[Trace], time: float, style: Style) -> tuple[Entry, ...]:
    found = [Entry("capturable", "can be caught"), Entry("lost", "out of reach")]
    if "marks" in style.layers:
        found += [Entry("capture", "capture"), Entry("escape", "escape")]
    if len(traces) == 1:
        found.append(Entry("vehicle", "vehicle"))
    if "capturable" in style.layers:
        found.append(Entry("set", "capturable set"))
    if "aim" in style.layers:
        found.append(Entry("aim", "intercept point"))
    shapes: dict[tuple[str, str], Entry] = {}
    for panel, trace in enumerate(traces if "plan" in style.layers else ()):
        for (kind, label), since in list(trace.legend.items()):
            if since < time or not since:
                shapes.setdefault((kind, label), Entry(kind, label, panel))
    return (*found, *list(shapes.values())[:_MOST_POLICY_ENTRIES])


def widths(shown: Sequence[Entry], u: float) -> list[float]:
    return [min(text.width(entry.label, _TEXT_SIZE * u), 200 * u) + 54 * u for entry in shown]


def draw_legend(canvas: Canvas, area: Rect, u: float, theme: Theme, shown: Sequence[Entry]) -> None:
    """Two columns in a narrow area; centred rows in a wide one."""
    narrow, pitch = area.width < 600 * u, LEGEND_ROW * u
    if narrow:
        spans = [area.width / 2] * len(shown)
        rows = [list(range(len(shown)))[k : k + 2] for k in range(0, len(shown), 2)]
    else:
        spans = widths(shown, u)
        rows = legend_rows(spans, area.width)
        squeeze = min(area.width / max(sum(spans[k] for k in row) for row in rows), 1.0)
        u, spans = u * squeeze, [span * squeeze for span in spans]
    for number, row in enumerate(rows):
        x, y = float(area.left), area.top + (number + 0.5) * pitch
        if not narrow:
            x += (area.width - sum(spans[k] for k in row) + 20 * u) / 2
        for k in row:
            _symbol(canvas, shown[k], np.array([x + 12 * u, y]), u, theme)
            at, room = (x + 32 * u, y), spans[k] - 40 * u
            text.write(canvas.surface, shown[k].label, at, _TEXT_SIZE * u, theme.muted, room=room)
            x += spans[k]


def _symbol(canvas: Canvas, entry: Entry, at: np.ndarray, u: float, theme: Theme) -> None:
    colour = theme.vehicles[entry.panel]
    across = at + u * np.array([(-12, 0), (12, 0)])
    match entry.kind:
        case "capturable":
            canvas.rings(at, 6.5 * u, theme.capturable)
        case "lost":
            canvas.rings(at, 6 * u, theme.lost, width=2.3 * u)
        case "capture":
            canvas.rings(at, 10 * u, theme.ink, 0.9, width=2 * u)
        case "escape":
            canvas.line(at + u * np.array([(-5, 4), (5, -4)]), 4 * u, theme.escape)
        case "vehicle":
            glyphs.vehicle(canvas, at, 0.9 * u, colour, theme)
        case "aim":
            glyphs.cross(canvas, at, u, theme.ink)
        case "marker":
            glyphs.diamond(canvas, at, 0.55 * u, colour)
        case "ring":
            canvas.line(across, 2 * u, colour, dash=4 * u)
        case "path":
            canvas.line(across, 2 * u, theme.ink, 0.9)
        case _:
            colour = theme.capturable if entry.kind == "set" else colour
            canvas.polygon(at + u * _BOX, colour, glyphs.REGION_TINT)
            canvas.line(closed(at + u * _BOX), 1.5 * u, colour, 0.75)
