"""The vehicles of other runs on the same arrivals, laid over one field."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.field import glyphs
from retviz.render.field.movers import draw_captures, draw_trails
from retviz.render.field.pen import Pen
from retviz.render.field.tags import Tags
from retviz.render.look import Guest
from retviz.render.rounds import colour_name
from retviz.sim.history.moment import Pose
from retviz.sim.history.trace import Trace

_MOST_NAMED = 40


class Visitor(NamedTuple):
    """A guest at one moment."""

    guest: Guest
    poses: tuple[Pose, ...]
    colour: Colour
    captured: int


def visitors_at(
    guests: Sequence[Guest], time: float, trail_span: float, theme: Theme
) -> list[Visitor]:
    """The policies have their own colours, the first few players the others, and the rest grey."""
    racers = [guest.trace for guest in guests if not guest.ghost]
    coloured = sorted(racers, key=lambda trace: trace.person is not None)[: len(theme.vehicles)]
    palette = theme.for_policies([colour_name(trace) for trace in coloured]).vehicles
    colours = dict(zip(map(id, coloured), palette, strict=False))
    return [
        Visitor(
            guest,
            guest.trace.poses(time, trail_span),
            colours.get(id(guest.trace), theme.muted),
            guest.trace.tally(time).captured,
        )
        for guest in guests
    ]


def draw_visitors(
    pen: Pen, visitors: Sequence[Visitor], time: float, layers: frozenset[str]
) -> None:
    canvas, theme, glyph = pen.canvas, pen.theme, pen.sizes.glyph
    for guest, poses, colour, _ in reversed(visitors):
        own, prominent = pen.in_colour(colour), colour != theme.muted
        if "marks" in layers and prominent:
            draw_captures(own, _outcomes(guest.trace, guest.trace.end), time, colour)
        if "trail" in layers and (prominent or guest.ghost):
            draw_trails(own, poses, time, 0.4 if guest.ghost else 0.7)
        for pose in poses:
            at = pen.lens.pixel(pose.position)
            if guest.ghost:
                canvas.rings(at, 10 * glyph, colour, 0.25)
                canvas.rings(at, 10 * glyph, colour, 0.8, width=2 * glyph)
            elif prominent:
                glyphs.vehicle(canvas, at, glyph, colour, theme, pose.heading)
            else:
                glyphs.vehicle(canvas, at, 0.6 * glyph, theme.lost, theme, pose.heading)


def name_visitors(tags: Tags, visitors: Sequence[Visitor]) -> None:
    """Those with a colour come first, since a name that finds no room is left out."""
    grey = tags.pen.theme.muted
    for pose in (p for v in visitors if v.colour != grey for p in v.poses):
        tags.keep_clear(pose.position, 10)
    named = sorted(visitors, key=lambda visitor: visitor.colour == grey)[:_MOST_NAMED]
    for guest, poses, colour, captured in named:
        words = f"{guest.name}: {captured:,}" if guest.ghost else guest.name
        for pose in poses[:1]:
            tags.beside(pose.position, words, colour, gap=13, size=19)


@lru_cache(maxsize=16)
def _outcomes(trace: Trace, _end: float) -> Floats:
    rows = trace.outcomes()
    return np.ascontiguousarray(rows[rows[:, 1] == 1, :5])
