"""What moves in one view of the world: the targets, the vehicle, and the policy's reasoning."""

from collections.abc import Sequence

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas.install import pygame
from retviz.render.canvas.theme import Colour
from retviz.render.field import evasion, glyphs, plans, sensing
from retviz.render.field.loops import apart
from retviz.render.field.pen import Pen
from retviz.render.field.reach import Reach, has_set
from retviz.render.field.strokes import STROKES
from retviz.sim.history.moment import Moment, Pose
from retviz.theory.sets import is_sure

_LEAST_DOT_WITH_HEADING = 1.6
_SAMPLED_HEADINGS = 150
_WORTH_CULLING = 250


def needs_velocities(pen: Pen) -> bool:
    scenario = pen.scenario
    return _draws_headings(pen) or (bool(scenario.evade) and not has_set(scenario))


def draw_field(pen: Pen, moment: Moment, reach: Reach | None, layers: frozenset[str]) -> None:
    """All but the vehicles themselves."""
    canvas, lens, theme, sizes = pen.canvas, pen.lens, pen.theme, pen.sizes
    poses, evade, planned = moment.vehicles, pen.scenario.evade, "plan" in layers
    shapes = [shape for pose in poses for shape in pose.shapes] if planned else []
    if reach and all(shape.kind != "band" for shape in shapes):  # Two tints would be muddy.
        for fill in reach.fills:
            canvas.polygon(lens.pixels(fill), theme.capturable, glyphs.CAPTURABLE_TINT)
    plans.draw_under_targets(pen, shapes)
    if evade and "trail" in layers:
        evasion.draw_tails(pen, moment)
    _targets(pen, moment)
    if poses and not pen.scenario.sees_all:
        sensing.draw_fog(pen, moment)
    if reach:
        pen.stroke(lens.pixels(reach.edge), "set", theme.capturable)
    for pose in poses:
        if evade and "capturable" in layers:
            evasion.draw_range(pen, pose)
        if planned:
            plans.draw_over_targets(pen, pose.shapes, moment.time, lens.pixels(pose.position))
    if poses and "trail" in layers:
        draw_trails(pen, poses, moment.time)
    if "marks" in layers:
        draw_captures(pen, moment.outcomes, moment.time, theme.ink)
        _escapes(pen, moment)
    for pose in poses if "aim" in layers else ():
        if evade:
            evasion.draw_apollonius(pen, pose)
        if pose.aim is not None:
            line = lens.pixels([pose.position, pose.aim])
            pen.stroke(line, "aim", theme.ink)
            glyphs.cross(canvas, line[1], sizes.glyph, theme.ink)


def draw_vehicles(pen: Pen, poses: Sequence[Pose]) -> None:
    """Those of a team bear their numbers, and stay large enough for them."""
    grasp, in_team = pen.scenario.capture_radius * pen.lens.scale, len(poses) > 1
    u = pen.sizes.glyph
    if in_team:
        u = max(glyphs.TEAM_GROWTH * u, glyphs.TEAM_LEAST * pen.sizes.u)
    in_view = pygame.FRect(pen.lens.area).inflate(2 * grasp + 60 * u, 2 * grasp + 60 * u)
    for number, pose in reversed(list(enumerate(poses))):
        at, mark = pen.lens.pixel(pose.position), str(number) * in_team
        if in_view.collidepoint(at):
            glyphs.vehicle(pen.canvas, at, u, pen.colour, pen.theme, pose.heading, grasp, mark)


def draw_trails(pen: Pen, poses: Sequence[Pose], time: float, opacity: float = 1.0) -> None:
    trail = poses[0].trail if len(poses) == 1 else apart([pose.trail for pose in poses])
    freshness = np.fmax(1 - (time - trail[:, 0]) / pen.detail.trail_span, 0)
    pen.route(pen.lens.pixels(trail[:, 1:]), "trail", pen.colour, opacity * freshness)


def draw_some_headings(pen: Pen, targets: Floats) -> None:
    """Where dots are too small for an arrowhead each. `targets` are rows (id, x, y, vx, vy)."""
    if _draws_headings(pen):
        return
    in_view = min(pen.lens.area.w * pen.lens.area.h, pen.scenario.region.area * pen.lens.scale**2)
    stride = max(round(in_view / pen.sizes.spacing**2 / _SAMPLED_HEADINGS), 1)
    rows = targets[targets[:, 0] % stride == 0]
    onward = rows[:, 3:5] * (1, -1) / np.hypot(rows[:, 3:4], rows[:, 4:5])
    places, haste = pen.lens.pixels(rows[:, 1:3]), np.zeros(len(rows))
    glyphs.arrowheads(pen.canvas, places, onward, 6 * pen.sizes.u, pen.theme.ink, haste)


def _draws_headings(pen: Pen) -> bool:
    return pen.headings and pen.sizes.dot >= _LEAST_DOT_WITH_HEADING


def _targets(pen: Pen, moment: Moment) -> None:
    lens, scenario, dot, rows = pen.lens, pen.scenario, pen.sizes.dot, moment.targets
    colours, velocities = (pen.theme.lost, pen.theme.capturable), moment.velocities
    speeds = scenario.speed if velocities is None else np.hypot(*velocities.T)
    if scenario.evade and moment.vehicles:
        rows = rows.copy()
        places = np.asfortranarray(rows[:, :2])  # So that numpy's loops run along the targets.
        sure = [is_sure(scenario, pose.position, places, speeds) for pose in moment.vehicles]
        rows[:, 2] = np.logical_or.reduce(sure)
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


def draw_captures(pen: Pen, outcomes: Floats, time: float, colour: Colour) -> None:
    """`outcomes` are rows (id, 1 if captured else 0, time, x, y), in order of time."""
    span, sizes = pen.detail.capture_span, pen.sizes
    first, last = outcomes[:, 2].searchsorted((time - span, time), "right").tolist()
    rows = outcomes[first:last]
    captures = rows[rows[:, 1] == 1]
    if not len(captures):
        return
    age = (time - captures[:, 2]) / span
    # Kept within the room between targets, or a quick run of captures would merge into one blot.
    growth = min(3.6 * sizes.dot, 0.24 * sizes.spacing)
    radius = 1.4 * sizes.dot + sizes.glyph + growth * np.sqrt(age)
    centres = pen.lens.pixels(captures[:, 3:5])
    width, opacity, _, _ = STROKES["capture"]
    pen.canvas.rings(centres, radius, colour, opacity * (1 - age), width=width * sizes.glyph)


def _escapes(pen: Pen, moment: Moment) -> None:
    """A spark that carries on past the exit."""
    rows, u, stride = moment.outcomes, pen.sizes.u, pen.detail.escape_stride
    shown = np.flatnonzero((rows[:, 1] == 0) & (rows[:, 0].astype(np.int64) & (stride - 1) == 0))
    shown = shown[rows[shown, 2] > moment.time - pen.detail.escape_span]
    if len(shown) > _WORTH_CULLING:
        left, bottom, right, top = pen.lens.box(20 * u)
        x, y = rows[shown, 3], rows[shown, 4]
        shown = shown[(left < x) & (x < right) & (bottom < y) & (y < top)]
    if not len(shown):
        return
    age = (moment.time - rows[shown, 2]) / pen.detail.escape_span
    exits = pen.lens.pixels(rows[shown, 3:5]).view(np.complex128)[:, 0]
    onward = u * moment.outcome_headings[shown].view(np.complex128)[:, 0].conj()
    ticks = np.full((len(shown), 3), complex(np.nan, np.nan))
    ticks[:, 0] = exits + onward * (3 + 6 * age)
    ticks[:, 1] = exits + onward * (6 + 11 * np.sqrt(age))
    width = min(max(0.62 * pen.sizes.dot, 1.8 * u), 4 * u)
    points = ticks.view(np.float64).reshape(-1, 2)
    pen.canvas.line(points, width, pen.theme.escape, (1 - age * age).repeat(3))
