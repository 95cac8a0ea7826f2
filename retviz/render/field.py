"""What moves in one view of the world: the targets, the vehicle, and the policy's reasoning."""

import numpy as np

from retviz.render import glyphs, plans
from retviz.render.canvas import closed
from retviz.render.detail import Detail
from retviz.render.pen import Pen
from retviz.sim.trace import Moment


def draw_field(pen: Pen, moment: Moment, layers: frozenset[str], detail: Detail) -> None:
    canvas, lens, theme, sizes = pen.canvas, pen.lens, pen.theme, pen.sizes
    vehicle = lens.pixels(moment.position)
    shapes = moment.shapes if "plan" in layers else ()
    outline = closed(lens.pixels(moment.capturable_outline))
    if "capturable" in layers:
        canvas.polygon(outline, theme.capturable, glyphs.CAPTURABLE_TINT)
    for shape in shapes:
        plans.shade(pen, shape)
    canvas.dots(moment.targets, lens.origin, lens.scale, sizes.dot, (theme.lost, theme.capturable))
    if "capturable" in layers:
        canvas.line(outline, 1.5 * sizes.u, theme.capturable, 0.75)
    for shape in shapes:
        plans.outline(pen, shape, moment.time, vehicle)
    if "trail" in layers:
        draw_trail(pen, moment, detail.trail_span)
    if "marks" in layers:
        _captures(pen, moment, detail.mark_span)
        _escapes(pen, moment, detail.mark_span)
    if "aim" in layers and moment.aim is not None:
        aim = lens.pixels(moment.aim)
        canvas.line([vehicle, aim], 1.5 * sizes.glyph, theme.ink, 0.6, dash=4 * sizes.glyph)
        glyphs.cross(canvas, aim, sizes.glyph, theme.ink)
    reach = pen.scenario.capture_radius * lens.scale
    glyphs.vehicle(canvas, vehicle, sizes.glyph, pen.colour, theme, moment.heading, reach)


def draw_trail(pen: Pen, moment: Moment, span: float) -> None:
    freshness = (1 - (moment.time - moment.trail[:, 0]) / span).clip(0, 1)
    pen.route(pen.lens.pixels(moment.trail[:, 1:]), 3.5, pen.colour, freshness)


def _captures(pen: Pen, moment: Moment, span: float) -> None:
    captures, sizes = moment.outcomes[moment.outcomes[:, 1] == 1], pen.sizes
    age = (moment.time - captures[:, 2]) / span
    # Kept within the room between targets, or a quick run of captures would merge into one blot.
    growth = min(3.6 * sizes.dot, 0.24 * sizes.spacing)
    radius = 1.4 * sizes.dot + sizes.glyph + growth * np.sqrt(age)
    centres = pen.lens.pixels(captures[:, 3:5])
    pen.canvas.rings(centres, radius, pen.theme.ink, 0.9 * (1 - age), width=2.2 * sizes.glyph)


def _escapes(pen: Pen, moment: Moment, span: float) -> None:
    """A spark that carries on past the exit."""
    escapes, u = moment.outcomes[moment.outcomes[:, 1] == 0], pen.sizes.u
    age = (moment.time - escapes[:, 2:3]) / span
    exits = pen.lens.pixels(escapes[:, 3:5])
    onward = escapes[:, 3:5] * (u / pen.scenario.radius, -u / pen.scenario.radius)
    ticks = np.full((len(escapes), 3, 2), np.nan)
    ticks[:, 0] = exits + onward * (3 + 6 * age)
    ticks[:, 1] = exits + onward * (6 + 11 * np.sqrt(age))
    width = min(max(0.62 * pen.sizes.dot, 1.8 * u), 4 * u)
    pen.canvas.line(ticks.reshape(-1, 2), width, pen.theme.escape, np.repeat(1 - age**2, 3))
