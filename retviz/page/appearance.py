"""A page's colours, sizes, symbols and words, all taken from the code that draws the window."""

import io
import json
import math
import string
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from retviz.page.marks import Mark, css, marks_of
from retviz.render.camera import MAX_ZOOM
from retviz.render.canvas.fonts import bundled
from retviz.render.canvas.install import pygame
from retviz.render.canvas.protocol import Canvas, dot_radii
from retviz.render.canvas.theme import THEMES, Colour, Theme, family_of
from retviz.render.field import glyphs
from retviz.render.field.detail import (
    READABLE_SPACING,
    Detail,
    Sizes,
    crowding,
    past_shown,
    spacing,
)
from retviz.render.field.ground import draw_ground
from retviz.render.field.lens import FIELD_MARGIN, Lens, panel_aspect
from retviz.render.field.pen import Pen
from retviz.render.field.strokes import STROKES
from retviz.render.field.tags import SYMBOLS
from retviz.render.frame import legend
from retviz.render.frame.chart import Axes, curve_of
from retviz.render.frame.composition import Composition
from retviz.render.frame.wording import Name, caption, clock_text, fraction_text, parameters
from retviz.render.look import EXTRA_LAYERS, LAYERS, Look
from retviz.render.rounds import YOU
from retviz.sim.history.trace import Trace
from retviz.sim.policy.shapes import printable
from retviz.sim.setup import Setup

_ROLES = ("page", "disk", "rule", "ink", "muted", "capturable", "lost", "escape", "fog")
_GROUND_SCALE = 4000
"""Pixels to a length of D at which the ground is drawn, so that it bears zooming."""
_SPACINGS = 2.0 ** np.arange(-4, 8, 0.125)
_SAMPLED_TIMES = 200
_OWN_LETTERS = f"{string.printable}×−–·…’{''.join(map(chr, range(0xC0, 0x100)))}"


def appearance_of(
    traces: Sequence[Trace], look: Look, first: float, end: float, *, playable: bool
) -> dict[str, Any]:
    """In a round, the player has the first panel."""
    setup, scenario = traces[0].setup, traces[0].setup.scenario
    shown = Composition.of(traces, look)
    offered = {name: label for name, label in LAYERS.items() if not (playable and name == "chart")}
    entries, rows = _legend(traces, look, first, end, playable=playable)
    policies = [t.policy if t.person is None else f"{YOU} ({t.policy})" for t in traces]
    policies = [YOU] * playable + policies
    names = [(Name(caption(YOU), caption(YOU)), "")] * playable
    names += zip(shown.names, shown.remarks, strict=True)
    times = np.linspace(first, end, _SAMPLED_TIMES if setup.changing_rate else 0).tolist()
    themes = THEMES | {look.colours.name: look.colours}
    return {
        "title": printable(shown.title),
        "text": look.text or "",
        "isBare": look.bare,
        "facts": parameters(setup, 1),
        "names": [
            {"full": printable(name.full), "short": printable(name.short), "remark": remark}
            for name, remark in names
        ],
        "clockDecimals": len(clock_text(0.0, scenario).partition(".")[2]),
        "theme": look.colours.name,
        "themes": {
            name: _theme(theme.for_policies(policies), [*map(family_of, policies)], setup, entries)
            for name, theme in themes.items()
        },
        "layers": [[name, label, name in shown.layers] for name, label in offered.items()],
        "legend": {"entries": list(entries.values()), **rows},
        "chart": None if playable else _chart(traces, end),
        "playback": 1.0 if playable else look.playback,
        "camera": {"zoom": look.zoom, "follow": look.follow},
        "crowding": {"times": times, "values": [crowding(setup, time) for time in times]},
        "sizes": _sizes(setup, look, len(traces)),
    }


def fonts_for(scene: dict[str, Any]) -> list[bytes]:
    """The regular and the bold face, cut down to the letters that the page is likely to show."""
    from retviz.render.canvas.vector.embedding import cut_down

    letters = "".join(sorted({*_OWN_LETTERS, *json.dumps(scene, ensure_ascii=False)}))
    files = [io.BytesIO(), io.BytesIO()]
    for file, bold in zip(files, (False, True), strict=True):
        font = cut_down(bundled(bold, ".ttf"), letters)
        font.flavor = "woff"
        font.save(file)
    return [file.getvalue() for file in files]


def _sizes(setup: Setup, look: Look, panels: int) -> dict[str, Any]:
    scenario, ladder = setup.scenario, [Sizes.of(1.0, room) for room in _SPACINGS.tolist()]
    detail = Detail.of(setup, panels)
    return {
        "strokes": {name: stroke._asdict() for name, stroke in STROKES.items()},
        "spacing": spacing(scenario),
        "readableSpacing": READABLE_SPACING,
        "ladder": [[size.spacing, size.dot, size.glyph, size.crowded] for size in ladder],
        "smallDots": dot_radii(1.0).tolist(),
        "largeDots": (dot_radii(8.0) / 8).tolist(),
        "aspect": panel_aspect(scenario),
        "margin": FIELD_MARGIN,
        "mostZoom": MAX_ZOOM,
        "groundScale": _GROUND_SCALE / scenario.radius,
        "pastShown": past_shown(scenario),
        "trailSpan": detail.trail_span,
        "captureSpan": detail.capture_span,
        "escapeSpan": detail.escape_span,
        "tailSpan": detail.tail_span,
        "escapeStride": detail.escape_stride,
        "samplesHeadings": look.asks_for("headings") or scenario.heading == "outward",
        "textScale": look.text_scale,
        "teamGrowth": glyphs.TEAM_GROWTH,
        "teamLeast": glyphs.TEAM_LEAST,
        "fogTint": glyphs.FOG_TINT,
        "bandTint": glyphs.BAND_TINT,
        "setTint": glyphs.CAPTURABLE_TINT,
        "regionTint": glyphs.REGION_TINT,
        "apolloniusTint": glyphs.APOLLONIUS_TINT,
    }


def _theme(
    theme: Theme, families: list[str], setup: Setup, entries: dict[legend.Entry, Any]
) -> dict[str, Any]:
    origin = np.zeros(2)
    colours = {role: css(getattr(theme, role)) for role in _ROLES}

    def vehicle(colour: Colour, family: str) -> dict[str, Any]:
        return {
            "colour": css(colour),
            "symbols": {kind: names for (who, kind), names in SYMBOLS.items() if who == family},
            "still": marks_of(lambda on: glyphs.vehicle(on, origin, 1, colour, theme)),
            "moving": marks_of(lambda on: glyphs.vehicle(on, origin, 1, colour, theme, (1, 0))),
            "marker": marks_of(lambda on: glyphs.diamond(on, origin, 1, colour)),
        }

    def symbol(entry: legend.Entry) -> list[Mark]:
        return marks_of(lambda on: legend.draw_symbol(on, entry, origin, 1, theme))

    return {
        "colours": colours,
        "vehicles": list(map(vehicle, theme.vehicles, families)),
        "ground": marks_of(lambda on: _draw_ground(on, setup, theme)),
        "aim": marks_of(lambda on: glyphs.cross(on, origin, 1, theme.ink)),
        "symbols": [symbol(entry) for entry in entries],
    }


def _draw_ground(canvas: Canvas, setup: Setup, theme: Theme) -> None:
    scenario = setup.scenario
    lens = Lens(pygame.Rect(0, 0, 0, 0), scenario.center, _GROUND_SCALE / scenario.radius)
    detail = Detail.of(setup, 1)
    draw_ground(Pen(canvas, lens, Sizes.of(1.0, 1.0), detail, scenario, theme, theme.ink))


def _legend(
    traces: Sequence[Trace], look: Look, first: float, end: float, *, playable: bool
) -> tuple[dict[legend.Entry, Any], dict[str, Any]]:
    """Each entry's label and the layers that it needs, and which entries are listed when."""

    def listed(time: float, look: Look) -> list[legend.Entry]:
        found = legend.entries(traces, time, look)
        return [e._replace(idle=False, panel=e.panel + (playable and e not in own)) for e in found]

    usual = [layer for layer in LAYERS if layer not in EXTRA_LAYERS]
    whole = replace(
        look, bare=False, hide=(), show=(*look.show, *usual) if "legend" in look.show else ()
    )
    own = legend.entries(traces, first, whole.with_layers(plan=False))
    entries: dict[legend.Entry, Any] = {}
    times: list[float] = []
    values: list[list[int]] = []
    for time in np.linspace(first, end, _SAMPLED_TIMES).tolist():
        shown = listed(time, whole)
        for entry in (entry for entry in shown if entry not in entries):
            needs = [n for n in usual if entry not in listed(time, whole.with_layers(**{n: False}))]
            entries[entry] = [entry.label, needs]
        if values[-1:] != [numbers := [list(entries).index(entry) for entry in shown]]:
            times.append(time)
            values.append(numbers)
    return entries, {"times": times, "values": values}


def _chart(traces: Sequence[Trace], end: float) -> dict[str, Any]:
    """Its axes are those of the whole run. Times count from where the data begin."""
    setup = traces[0].setup
    span = max(end - setup.begin, math.ulp(1.0))
    curves = [curve_of(trace.tally(end)) for trace in traces]
    axes = replace(Axes.of(traces, span, curves), time_span=span)
    return {
        "begin": axes.begin,
        "span": axes.time_span,
        "top": axes.top,
        "settling": axes.settling,
        "times": axes.time_labels(),
        "levels": [
            [value, f"{name} {fraction_text(value)}" if panel is None else name, panel]
            for value, name, panel in axes.levels
        ],
        "curves": [curve.tolist() for curve in curves],
    }
