"""What stands still in a world: its region, its exit, and where targets are born."""

import math
from functools import lru_cache

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.canvas.protocol import closed
from retviz.render.field import glyphs
from retviz.render.field.loops import joined, only
from retviz.render.field.pen import Pen
from retviz.world.outline import Outline, area_and_centroid
from retviz.world.scenario import Scenario

_SLACK = 0.4
"""Pixels by which a drawn outline may stray from the true one."""
_GLOW_SIGMAS = (0.5, 0.85, 1.2, 1.6, 2.1)


def draw_ground(pen: Pen) -> None:
    canvas, lens, theme, scenario, u = pen.canvas, pen.lens, pen.theme, pen.scenario, pen.sizes.u
    region = scenario.region
    if scenario.boundary is None:
        edge = pen.circle(region.radius)[::-1]  # Counterclockwise, as an outline is.
    else:
        tolerance = 2.0 ** math.floor(math.log2(_SLACK / lens.scale))
        edge = lens.pixels(_simplified(scenario.boundary, tolerance))
        if has_inlets(scenario):
            canvas.line(lens.pixels(closed(region.hull)), 1.2 * u, theme.lost, 0.6, dash=5 * u)
    canvas.polygon(edge, theme.disk)
    for glow in _glows(scenario) if scenario.hotspots else ():
        canvas.polygon(lens.pixels(glow), theme.ink, glyphs.HOTSPOT_TINT)

    leaving, entering = _crossings(scenario, edge)
    if (plain := ~leaving & ~entering).any():
        canvas.line(only(edge, plain), 2 * u, theme.lost)
    if leaving.any():
        canvas.line(only(edge, leaving), 2.4 * u, theme.exit)
    if entering.any():
        canvas.line(only(edge, entering), 2.6 * u, theme.capturable, dash=5 * u)
    if region.hole is not None:
        glyphs.zone(canvas, lens.pixel(region.center), region.hole * lens.scale, u, theme)
    if scenario.heading in ("outward", "inward") and region.hole is None:
        canvas.rings(lens.pixel(region.center), 2 * u, theme.rule)


@lru_cache(maxsize=16)
def has_inlets(scenario: Scenario) -> bool:
    """Whether the vehicle may go noticeably beyond the region's outer edge."""
    region = scenario.region
    return scenario.boundary is not None and area_and_centroid(region.hull)[0] > 1.01 * region.area


def _crossings(scenario: Scenario, edge: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The sides of the outer edge, in pixels, where targets can leave, and where they enter."""
    outward = inward = np.ones(len(edge) - 1, bool)
    if not isinstance(scenario.heading, str):
        angle, (across, down) = math.radians(scenario.heading), np.diff(edge, axis=0).T
        flux = -down * math.cos(angle) - across * math.sin(angle)
        slack = 1e-6 * np.hypot(across, down)
        outward, inward = (flux > slack) | bool(scenario.evade), flux < -slack
    return outward & (scenario.inner_radius is None), inward & (scenario.births == "edge")


@lru_cache(maxsize=16)
def _simplified(boundary: Outline, tolerance: float) -> Floats:
    import shapely  # Slow to import, and the paper's disk does not need it.

    line = shapely.LineString(closed(boundary.corners))
    return shapely.get_coordinates(line.simplify(tolerance, preserve_topology=False))


@lru_cache(maxsize=16)
def _glows(scenario: Scenario) -> list[Floats]:
    """Nested shapes round the hotspots, cut to the region. Laid over each other, they fade out."""
    import shapely

    region = scenario.region
    spots, holes = np.array(scenario.hotspots), [] if region.hole is None else [region.exit]
    inside = shapely.Polygon(region.outline, holes).simplify(region.radius / 2000)
    glows = []
    for sigmas in _GLOW_SIGMAS:
        discs = shapely.buffer(shapely.points(spots[:, :2]), sigmas * spots[:, 2], quad_segs=16)
        rings = shapely.get_rings(shapely.get_parts(shapely.union_all(discs) & inside))
        if len(rings):
            glows.append(joined([shapely.get_coordinates(ring) for ring in rings]))
    return glows
