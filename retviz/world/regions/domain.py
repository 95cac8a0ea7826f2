"""What every region offers. Coordinates are arrays, but for the vehicle's in `Arena`."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from retviz.kernels.arrays import Floats
from retviz.world.places import Box, Point

Mask = NDArray[np.bool_]
Complexes = NDArray[np.complex128]

EDGE_TOLERANCE = 1e-6
"""In units of D. A point on the edge, written to six decimals, can be this far outside."""


class Arena(Protocol):
    """Where the vehicle may go. It is convex, so a leg between two of its points stays inside."""

    name: str

    def holds(self, x: float, y: float, slack: float) -> bool:
        """Whether a point is inside, or no more than `slack` outside."""

    def room(self, x: float, y: float, vx: float, vy: float, slack: float) -> float:
        """How far the vehicle can go along a velocity; 0 if it is at the edge and not going in."""

    def pull(self, x: float, y: float) -> Point:
        """The nearest point inside."""


class Domain(Protocol):
    name: str
    center: Point
    radius: float
    """D, from the centre to the farthest point."""
    scale: float
    """The length that rounding errors grow with: D, or more if the region is far from (0, 0)."""
    area: float
    box: Box
    hole: float | None
    """The radius of an inner circle that is the exit."""
    arena: Arena
    draws: int
    """How many random numbers `scatter` takes for a point."""
    outline: Floats
    """The outer edge as n×2 corners, counterclockwise and not closed."""
    exit: Floats
    """The exit, in the same form."""
    hull: Floats
    """The edge of the arena, in the same form."""

    def contains(self, x: Floats, y: Floats) -> Mask: ...

    def clearance(self, x: Floats, y: Floats) -> Floats:
        """The distance to the exit, negative beyond it."""

    def distance_to_exit(
        self, x: Floats, y: Floats, ux: Floats, uy: Floats, along: Floats | float = 0.0
    ) -> Floats:
        """From `along` each line to where it first reaches the exit; infinite if it never does."""

    def refuge(self, centres: Complexes, radii: Floats) -> Complexes:
        """The point of each disk that lies furthest toward the exit."""

    def longest_path(self, angle: float | None) -> float:
        """A bound on the length of a straight stay, along one heading or any."""

    def scatter(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        """Polar points, uniform by area once those not in the mask are dropped."""

    def along_edge(self, shares: Floats) -> tuple[Floats, Floats]:
        """The polar points at these shares of the way round the outer edge."""

    def settle(self, r: Floats, theta: Floats) -> tuple[Floats, Floats, Mask]:
        """Polar points moved onto the edge if a hair outside, and which are then in the region."""
