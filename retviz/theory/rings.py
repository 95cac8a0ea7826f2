"""Sets of the plane as rings of corners: outer ones counterclockwise, holes clockwise."""

import math
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.scenario import Scenario

_ANGLES = np.linspace(0, math.tau, 360, endpoint=False)
CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])

_MOST_CORNERS = 256

Piece = list[Floats]
"""An outer ring and then its holes, wound either way."""


def of_region(scenario: Scenario) -> Piece:
    """The region in units of D about its centre, with few enough corners to work on each frame."""
    region = scenario.region
    if scenario.boundary is None:
        return [CIRCLE, CIRCLE * region.hole / region.radius] if region.hole else [CIRCLE]
    corners = (region.outline - region.center) / region.radius
    if len(corners) > _MOST_CORNERS:
        import shapely

        shape, tolerance = shapely.Polygon(corners), 1e-4
        while len(corners) > _MOST_CORNERS:
            shape = shape.simplify(tolerance)
            corners, tolerance = shapely.get_coordinates(shape)[:-1], 1.5 * tolerance
    return [corners]


def area(ring: Floats) -> float:
    """Positive if the ring runs counterclockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


def oriented(pieces: list[Piece]) -> list[Floats]:
    """The rings of pieces that do not overlap, without specks or repeated corners."""
    rings = []
    for piece in pieces:
        for index, ring in enumerate(piece):
            size = area(ring)
            if abs(size) > 1e-10:
                points = np.ascontiguousarray(ring).view(complex)[:, 0]
                ring = ring.compress(points != np.append(points[-1], points[:-1]), axis=0)
                rings.append(ring if (size > 0) == (index == 0) else ring[::-1])
    return rings


def union(rings: list[Floats]) -> list[Floats]:
    import shapely  # Here, since the paper's disk never needs it.

    if not rings:
        return []
    owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    shapes = shapely.polygons(shapely.linearrings(np.concatenate(rings), indices=owners))
    return _rings_of(shapely.union_all(shapely.make_valid(shapes)))


def difference(whole: Floats, part: Floats) -> list[Floats]:
    import shapely

    return _rings_of(shapely.Polygon(whole).difference(shapely.make_valid(shapely.Polygon(part))))


def _rings_of(shape: Any) -> list[Floats]:
    import shapely

    parts = shapely.get_parts(shapely.get_parts(shape))
    return oriented(
        [[shapely.get_coordinates(r) for r in shapely.get_rings(part)] for part in parts]
    )
