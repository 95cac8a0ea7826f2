"""A page's colours, sizes, symbols and words, all taken from the code that draws the window."""

import io
import json
import math
import string
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from retviz.page.marks import Mark, css, marks_of
from retviz.render.camera import MAX_ZOOM
from retviz.render.canvas.fonts import bundled
from retviz.render.canvas.install import pygame
from retviz.render.canvas.protocol import Canvas, dot_radii
from retviz.render.canvas.theme import THEMES, Theme
from retviz.render.field import glyphs
from retviz.render.field.detail import READABLE_SPACING, Detail, Sizes, past_shown, spacing
from retviz.render.field.ground import draw_ground
from retviz.render.field.lens import Lens
from retviz.render.field.movers import shows_headings
from retviz.render.field.pen import Pen
from retviz.render.frame import legend
from retviz.render.frame.chart import Axes
from retviz.render.frame.layout import FIELD_MARGIN
from retviz.render.frame.panel import panel_aspect
from retviz.render.frame.wording import captions, clock_text, fraction_text, heading, parameters
from retviz.render.look import LAYERS, Look
from retviz.render.scene import shows
from retviz.sim.history.trace import Trace
from retviz.sim.policy.shapes import printable
from retviz.sim.setup import Setup

PLAYER = "You"

_GROUND_SCALE = 4000
"""Pixels to a length of D at which the ground is drawn, so that it bears zooming."""
_SPACINGS = 2.0 ** np.arange(-4, 8, 0.125)
_LEGEND_SAMPLES = 200
_OWN_LETTERS = f"{string.printable}×−–·…’{''.join(map(chr, range(0xC0, 0x100)))}"


def appearance_of(
    traces: Sequence[Trace], look: Look, first: float, end: float, *, playable: bool
) -> dict[str, Any]:
    """In a round, the player has the first panel."""
    setup, scenario = traces[0].setup, traces[0].setup.scenario
    offered = {name: label for name, label in LAYERS.items() if not (playable and name == "chart")}
    entries, rows = _legend(traces, first, end, playable=playable)
    return {
        "title": printable(heading(look.title, scenario)),
        "facts": parameters(setup, 1),
        "names": [PLAYER] * playable + captions([trace.policy for trace in traces]),
        "clockDecimals": len(clock_text(0.0, scenario).partition(".")[2]),
        "theme": look.theme,
        "themes": {name: _theme(theme, setup, entries) for name, theme in THEMES.items()},
        "layers": [[name, label, shows(look, name, traces)] for name, label in offered.items()],
        "legend": {"entries": list(entries.values()), **rows},
        "chart": None if playable else _chart(traces, end),
        "playback": 1.0 if playable else look.playback,
        "camera": {"zoom": look.zoom, "follow": look.follow},
        "sizes": _sizes(setup, len(traces)),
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


def _sizes(setup: Setup, panels: int) -> dict[str, Any]:
    scenario, ladder = setup.scenario, [Sizes.of(1.0, room) for room in _SPACINGS.tolist()]
    detail = Detail.of(setup, panels)
    return {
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
        "headings": shows_headings(scenario),
        "setTint": glyphs.CAPTURABLE_TINT,
        "regionTint": glyphs.REGION_TINT,
        "apolloniusTint": glyphs.APOLLONIUS_TINT,
    }


def _theme(theme: Theme, setup: Setup, entries: dict[legend.Entry, Any]) -> dict[str, Any]:
    origin = np.zeros(2)
    named = {f.name: getattr(theme, f.name) for f in fields(theme)}
    colours = {n: css(c) for n, c in named.items() if np.shape(c) == (3,)}

    def vehicle(colour: Any) -> dict[str, Any]:
        return {
            "colour": css(colour),
            "still": marks_of(lambda on: glyphs.vehicle(on, origin, 1, colour, theme)),
            "moving": marks_of(lambda on: glyphs.vehicle(on, origin, 1, colour, theme, (1, 0))),
            "marker": marks_of(lambda on: glyphs.diamond(on, origin, 1, colour)),
        }

    def symbol(entry: legend.Entry) -> list[Mark]:
        return marks_of(lambda on: legend._symbol(on, entry, origin, 1, theme))

    return {
        "colours": colours,
        "vehicles": [vehicle(colour) for colour in theme.vehicles],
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
    traces: Sequence[Trace], first: float, end: float, *, playable: bool
) -> tuple[dict[legend.Entry, Any], dict[str, Any]]:
    """Each entry's label and the layers that it needs, and which entries are listed when."""

    def listed(time: float, look: Look) -> list[legend.Entry]:
        found = legend.entries(traces, time, look)
        return [e._replace(idle=False, panel=e.panel + (playable and e not in own)) for e in found]

    whole = Look().with_layers(**dict.fromkeys(LAYERS, True))
    own = legend.entries(traces, first, whole.with_layers(plan=False))
    entries: dict[legend.Entry, Any] = {}
    times: list[float] = []
    values: list[list[int]] = []
    for time in np.linspace(first, end, _LEGEND_SAMPLES).tolist():
        shown = listed(time, whole)
        for entry in (entry for entry in shown if entry not in entries):
            needs = [
                n for n in LAYERS if entry not in listed(time, whole.with_layers(**{n: False}))
            ]
            entries[entry] = [entry.label, needs]
        if values[-1:] != [numbers := [list(entries).index(entry) for entry in shown]]:
            times.append(time)
            values.append(numbers)
    return entries, {"times": times, "values": values}


def _chart(traces: Sequence[Trace], end: float) -> dict[str, Any]:
    """Its axes are those of the whole run. Times count from where the data begin."""
    setup = traces[0].setup
    span = max(end - setup.begin, math.ulp(1.0))
    pairs = [trace.tally(end).running_fraction() for trace in traces]
    curves = [(a - (setup.begin, 0), b - (setup.begin, 0)) for a, b in pairs]
    axes = Axes.of(traces, span, curves)
    levels = [] if axes.ceiling is None else [(*axes.ceiling, -1)]
    levels += [(g, "guarantee", panel) for panel, g in enumerate(axes.guarantees) if g]
    return {
        "begin": axes.begin,
        "span": axes.time_span,
        "top": axes.top,
        "warmup": axes.warmup,
        "times": axes.time_labels(),
        "levels": [[value, f"{name} {fraction_text(value)}", at] for value, name, at in levels],
        "curves": [[part.tolist() for part in pair] for pair in curves],
    }
