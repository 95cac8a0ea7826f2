"""What moves in one view of the world: the targets, the vehicle, and the policy's reasoning."""

import numpy as np

from retviz.render.field import evasion, glyphs, plans
from retviz.render.field.pen import Pen
from retviz.render.field.reach import Reach, has_set
from retviz.sim.history.moment import Moment
from retviz.theory.sets import is_sure
from retviz.world.scenario import Scenario

_LEAST_DOT_WITH_HEADING = 1.6
_WORTH_CULLING = 250


def shows_headings(scenario: Scenario) -> bool:
    return scenario.heading != "outward"


def needs_velocities(pen: Pen) -> bool:
    scenario = pen.scenario
    return _draws_headings(pen) or (bool(scenario.evade) and not has_set(scenario))


def draw_field(pen: Pen, moment: Moment, reach: Reach | None, layers: frozenset[str]) -> None:
    canvas, lens, theme, sizes = pen.canvas, pen.lens, pen.theme, pen.sizes
    vehicle, evade = lens.pixels(moment.position), pen.scenario.evade
    shapes = moment.shapes if "plan" in layers else ()
    if reach is not None:
        canvas.polygon(lens.pixels(reach.fill), theme.capturable, glyphs.CAPTURABLE_TINT)
    plans.draw_under_targets(pen, shapes)
    if evade and "trail" in layers:
        evasion.draw_tails(pen, moment)
    _targets(pen, moment)
    if reach is not None:
        canvas.line(lens.pixels(reach.edge), 1.5 * sizes.u, theme.capturable, 0.75)
    if evade and "capturable" in layers:
        evasion.draw_range(pen, moment)
    plans.draw_over_targets(pen, shapes, moment.time, vehicle)
    if "trail" in layers:
        draw_trail(pen, moment)
    if "marks" in layers:
        _captures(pen, moment)
        _escapes(pen, moment)
    if evade and "aim" in layers:
        evasion.draw_apollonius(pen, moment)
    if "aim" in layers and moment.aim is not None:
        aim = lens.pixels(moment.aim)
        canvas.line([vehicle, aim], 1.5 * sizes.glyph, theme.ink, 0.6, dash=4 * sizes.glyph)
        glyphs.cross(canvas, aim, sizes.glyph, theme.ink)
    grasp = pen.scenario.capture_radius * lens.scale
    glyphs.vehicle(canvas, vehicle, sizes.glyph, pen.colour, theme, moment.heading, grasp)


def draw_trail(pen: Pen, moment: Moment) -> None:
    freshness = np.maximum(1 - (moment.time - moment.trail[:, 0]) / pen.detail.trail_span, 0)
    pen.route(pen.lens.pixels(moment.trail[:, 1:]), 3.5, pen.colour, freshness)


def _draws_headings(pen: Pen) -> bool:
    return shows_headings(pen.scenario) and pen.sizes.dot >= _LEAST_DOT_WITH_HEADING


def _targets(pen: Pen, moment: Moment) -> None:
    lens, scenario, dot, rows = pen.lens, pen.scenario, pen.sizes.dot, moment.targets
    colours, velocities = (pen.theme.lost, pen.theme.capturable), moment.velocities
    speeds = scenario.speed if velocities is None else np.hypot(*velocities.T)
    if scenario.evade:
        rows = rows.copy()
        places = np.asfortranarray(rows[:, :2])  # So that numpy's loops run along the targets.
        rows[:, 2] = is_sure(scenario, moment.position, places, speeds)
    if velocities is not None and _draws_headings(pen):
        onward = velocities * (1, -1) / np.reshape(speeds, (-1, 1))
        places, haste = (
            lens.pixels(rows[:, :2]),
            np.broadcast_to(speeds / scenario.speed, len(rows)),
        )
        for kind, colour in enumerate(colours):
            own = rows[:, 2] == kind
            glyphs.arrowheads(pen.canvas, places[own], onward[own], dot, colour, haste[own])
    pen.canvas.dots(rows, lens.origin, lens.scale, dot, colours)


def _first_marked(moment: Moment, span: float) -> int:
    """The first outcome that is recent enough to have a mark."""
    return int(moment.outcomes[:, 2].searchsorted(moment.time - span, "right"))


def _captures(pen: Pen, moment: Moment) -> None:
    rows, sizes = moment.outcomes[_first_marked(moment, pen.detail.capture_span) :], pen.sizes
    captures = rows[rows[:, 1] == 1]
    if not len(captures):
        return
    age = (moment.time - captures[:, 2]) / pen.detail.capture_span
    # Kept within the room between targets, or a quick run of captures would merge into one blot.
    growth = min(3.6 * sizes.dot, 0.24 * sizes.spacing)
    radius = 1.4 * sizes.dot + sizes.glyph + growth * np.sqrt(age)
    centres = pen.lens.pixels(captures[:, 3:])
    pen.canvas.rings(centres, radius, pen.theme.ink, 0.9 * (1 - age), width=2.2 * sizes.glyph)


def _escapes(pen: Pen, moment: Moment) -> None:
    """A spark that carries on past the exit."""
    rows, u, stride = moment.outcomes, pen.sizes.u, pen.detail.escape_stride
    shown = np.flatnonzero((rows[:, 1] == 0) & (rows[:, 0].astype(np.int64) & (stride - 1) == 0))
    shown = shown[shown >= _first_marked(moment, pen.detail.escape_span)]
    if len(shown) > _WORTH_CULLING:
        left, bottom, right, top = pen.lens.box(20 * u)
        x, y = rows[shown, 3], rows[shown, 4]
        shown = shown[(left < x) & (x < right) & (bottom < y) & (y < top)]
    if not len(shown):
        return
    age = (moment.time - rows[shown, 2]) / pen.detail.escape_span
    exits = pen.lens.pixels(rows[shown, 3:]).view(np.complex128)[:, 0]
    onward = u * moment.outcome_headings[shown].view(np.complex128)[:, 0].conj()
    ticks = np.full((len(shown), 3), complex(np.nan, np.nan))
    ticks[:, 0] = exits + onward * (3 + 6 * age)
    ticks[:, 1] = exits + onward * (6 + 11 * np.sqrt(age))
    width = min(max(0.62 * pen.sizes.dot, 1.8 * u), 4 * u)
    points = ticks.view(np.float64).reshape(-1, 2)
    pen.canvas.line(points, width, pen.theme.escape, (1 - age * age).repeat(3))
