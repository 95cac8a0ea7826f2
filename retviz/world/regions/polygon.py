"""A simple polygon whose edge is the exit. The vehicle has its convex hull."""

import math
from functools import cached_property

import numpy as np
import shapely

from retviz.kernels.arrays import Floats
from retviz.world.outline import Outline, area_and_centroid
from retviz.world.places import Point, to_polar, to_xy
from retviz.world.regions import edges
from retviz.world.regions.domain import EDGE_TOLERANCE, Arena, Complexes, Mask

_MOST_CELLS = 50_000
_DIAMETER_DIRECTIONS = 180


def _indexed(corners: Floats, slop: float) -> tuple[Floats, Floats]:
    chain = np.ascontiguousarray(np.vstack([corners, corners[:1]]))
    return chain, edges.box_tree(chain, 2 * slop)


class HullArena:
    name = "the boundary's convex hull"

    def __init__(self, corners: Floats, slop: float) -> None:
        self._edges, self._slop = _indexed(corners, slop), slop

    def holds(self, x: float, y: float, slack: float) -> bool:
        return math.isfinite(x + y) and math.dist(self.pull(x, y), (x, y)) <= slack

    def room(self, x: float, y: float, vx: float, vy: float, slack: float) -> float:
        speed = math.hypot(vx, vy)
        return edges.ray_length(*self._edges, self._slop, x, y, vx / speed, vy / speed)

    def pull(self, x: float, y: float) -> Point:
        return (
            (x, y) if edges.is_inside(*self._edges, x, y) else edges.nearest(*self._edges, x, y)[:2]
        )


class Polygon:
    draws = 3

    def __init__(self, outline: Outline) -> None:
        self.name = "the boundary"
        self.outline = self.exit = corners = outline.corners
        self.area, self.center = area_and_centroid(corners)
        self.radius = float(np.hypot(*(corners - self.center).T).max())
        self.scale = self.radius + 4e-6 * math.hypot(*self.center)
        left, bottom, right, top = shapely.Polygon(corners).bounds
        self.box = (left, bottom, right, top)
        self.hole: float | None = None
        hull = shapely.geometry.polygon.orient(shapely.Polygon(corners).convex_hull)
        self.hull: Floats = shapely.get_coordinates(hull)[:-1]
        self._slop = 1e-9 * self.scale
        self._edges = _indexed(corners, self._slop)
        self.arena: Arena = HullArena(self.hull, self._slop)

    def contains(self, x: Floats, y: Floats) -> Mask:
        points, shape = _rows(x, y)
        found = np.empty(points.shape[1])
        edges.which_inside(*self._edges, points[0], points[1], found)
        return found.reshape(shape) > 0

    def clearance(self, x: Floats, y: Floats) -> Floats:
        return self._ways_out(x, y)[0]

    def distance_to_exit(
        self, x: Floats, y: Floats, ux: Floats, uy: Floats, along: Floats | float = 0.0
    ) -> Floats:
        rays, shape = _rows(x + along * ux, y + along * uy, ux, uy)
        found = np.empty(rays.shape[1])
        edges.ray_lengths(*self._edges, self._slop, rays, found)
        return found.reshape(shape)

    def refuge(self, centres: Complexes, radii: Floats) -> Complexes:
        _, out_x, out_y = self._ways_out(centres.real, centres.imag)
        return centres + radii * (out_x + 1j * out_y)

    def longest_path(self, angle: float | None) -> float:
        if angle is not None:
            x, y = self.hull.T
            return float(np.ptp(x * math.cos(angle) + y * math.sin(angle)))
        step = math.pi / _DIAMETER_DIRECTIONS
        widest = max(self.longest_path(k * step) for k in range(_DIAMETER_DIRECTIONS))
        return min(widest / math.cos(step / 2), 2 * self.radius)

    def scatter(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        middles, size = self._cells
        picked = middles[(chances[2] * len(middles)).astype(np.int64)]
        x, y = picked.T + (chances[:2] - 0.5) * size[:, None]
        return *to_polar(self.center, x, y), self.contains(x, y)

    def along_edge(self, shares: Floats) -> tuple[Floats, Floats]:
        x, y = (np.interp(shares, self._shares_round, axis) for axis in self._edges[0].T)
        return to_polar(self.center, x, y)

    def settle(self, r: Floats, theta: Floats) -> tuple[Floats, Floats, Mask]:
        x, y = to_xy(self.center, r.clip(max=3 * self.radius), theta)
        inside, r, theta = self.contains(x, y), r.copy(), theta.copy()
        out = np.flatnonzero(~inside)
        out = out[r[out] <= 2 * self.radius]
        gap, out_x, out_y = self._ways_out(x[out], y[out])
        r[out], theta[out] = to_polar(self.center, x[out] + gap * out_x, y[out] + gap * out_y)
        inside[out] = gap >= -EDGE_TOLERANCE * self.radius
        return r, theta, inside

    def _ways_out(self, x: Floats, y: Floats) -> Floats:
        points, shape = _rows(x, y)
        found = np.empty((3, points.shape[1]))
        edges.clearances(*self._edges, self._slop, points[0], points[1], found)
        return found.reshape(3, *shape)

    @cached_property
    def _shares_round(self) -> Floats:
        lengths = np.append(0.0, np.hypot(*np.diff(self._edges[0], axis=0).T).cumsum())
        return lengths / lengths[-1]

    @cached_property
    def _cells(self) -> tuple[Floats, Floats]:
        """The middles and size of equal boxes that cover it closely, so few draws are wasted."""
        low, high = np.reshape(self.box, (2, 2))
        middles, size = ((low + high) / 2)[None], high - low
        while len(middles) * size.prod() > 3 * self.area and len(middles) < _MOST_CELLS:
            size = size / 2
            quarters = np.array([(-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)]) * size
            middles = (middles[:, None] + quarters).reshape(-1, 2)
            middles = middles[self.clearance(*middles.T) >= -0.501 * math.hypot(*size)]
        return middles, size


def _rows(*arrays: Floats) -> tuple[Floats, tuple[int, ...]]:
    """Arrays of any one shape as the rows of a single table, which is all that kernels take."""
    table = np.array(np.broadcast_arrays(*arrays), dtype=np.float64, order="C")
    return table.reshape(len(arrays), -1), table.shape[1:]
