"""The paper's region: a disk about (0, 0) whose edge is the exit."""

import math

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.places import Point
from retviz.world.regions.domain import EDGE_TOLERANCE, Arena, Complexes, Mask

_CORNERS = 360


class RoundArena:
    name = "the disk"

    def __init__(self, radius: float) -> None:
        self._radius = radius

    def holds(self, x: float, y: float, slack: float) -> bool:
        return math.hypot(x, y) <= self._radius + slack

    def room(self, x: float, y: float, vx: float, vy: float, slack: float) -> float:
        outward = (x * vx + y * vy) / math.hypot(vx, vy)
        if outward >= 0 and math.hypot(x, y) >= self._radius - slack:
            return 0.0
        return math.sqrt(max(outward**2 + self._radius**2 - x * x - y * y, 0.0)) - outward

    def pull(self, x: float, y: float) -> Point:
        overshoot = math.hypot(x, y) / self._radius
        return (x / overshoot, y / overshoot) if overshoot > 1 else (x, y)


class Disk:
    draws = 2

    def __init__(self, radius: float) -> None:
        self.name = f"the disk of radius {radius:g}"
        self.center = (0.0, 0.0)
        self.radius = self.scale = radius
        self.area = math.pi * radius**2
        self.box = (-radius, -radius, radius, radius)
        self.hole: float | None = None
        self.arena: Arena = RoundArena(radius)
        angles = np.arange(_CORNERS) * math.tau / _CORNERS
        corners = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        self.outline = self.exit = self.hull = corners

    def contains(self, x: Floats, y: Floats) -> Mask:
        return np.hypot(x, y) <= self.radius

    def clearance(self, x: Floats, y: Floats) -> Floats:
        return self.radius - np.hypot(x, y)

    def distance_to_exit(
        self, x: Floats, y: Floats, ux: Floats, uy: Floats, along: Floats | float = 0.0
    ) -> Floats:
        aside = x * uy - y * ux
        half_chord = np.sqrt(np.maximum(self.radius * self.radius - aside * aside, 0.0))
        return np.maximum(half_chord - (x * ux + y * uy) - along, 0.0)

    def refuge(self, centres: Complexes, radii: Floats) -> Complexes:
        return centres + radii * outward(centres)

    def longest_path(self, angle: float | None) -> float:
        return 2 * self.radius

    def scatter(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        return self.radius * np.sqrt(chances[0]), math.tau * chances[1], None

    def along_edge(self, shares: Floats) -> tuple[Floats, Floats]:
        return np.full(len(shares), self.radius), math.tau * shares

    def settle(self, r: Floats, theta: Floats) -> tuple[Floats, Floats, Mask]:
        return np.minimum(r, self.radius), theta, r <= self.radius * (1 + EDGE_TOLERANCE)


def outward(points: Complexes) -> Complexes:
    """Unit vectors away from the centre; along the x axis at the centre itself."""
    return np.exp(1j * np.arctan2(points.imag, points.real))
