"""The ring R < r ≤ D, whose exit is its inner circle. The vehicle has the whole disk."""

import math

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.regions.disk import Disk, outward
from retviz.world.regions.domain import Complexes, Mask


class Annulus(Disk):
    hole: float

    def __init__(self, inner: float, outer: float) -> None:
        super().__init__(outer)
        self.name = f"the ring between radii {inner:g} and {outer:g}"
        self.hole = inner
        self.area -= math.pi * inner**2
        self.exit = self.outline * (inner / outer)

    def contains(self, x: Floats, y: Floats) -> Mask:
        return super().contains(x, y) & (self.clearance(x, y) > 0)

    def clearance(self, x: Floats, y: Floats) -> Floats:
        return np.hypot(x, y) - self.hole

    def distance_to_exit(
        self, x: Floats, y: Floats, ux: Floats, uy: Floats, along: Floats | float = 0.0
    ) -> Floats:
        aside, to_middle = x * uy - y * ux, -(x * ux + y * uy) - along
        half_chord = np.sqrt(np.maximum(self.hole * self.hole - aside * aside, 0.0))
        meets = (np.abs(aside) <= self.hole) & (to_middle + half_chord >= 0)
        return np.where(meets, np.maximum(to_middle - half_chord, 0.0), math.inf)

    def refuge(self, centres: Complexes, radii: Floats) -> Complexes:
        return centres - np.minimum(radii, np.abs(centres)) * outward(centres)

    def longest_path(self, angle: float | None) -> float:
        """Only inward targets are born here."""
        return self.radius - self.hole

    def scatter(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        squares = self.radius**2 - chances[0] * (self.radius**2 - self.hole**2)
        return np.sqrt(squares), math.tau * chances[1], None

    def settle(self, r: Floats, theta: Floats) -> tuple[Floats, Floats, Mask]:
        r, theta, inside = super().settle(r, theta)
        return r, theta, inside & (r > self.hole)
