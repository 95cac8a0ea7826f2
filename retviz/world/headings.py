"""Which way targets go. Each rule lays a line through a polar point."""

import math
from typing import Protocol

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.places import Point, to_xy
from retviz.world.regions.domain import Domain

Course = tuple[Floats | float, Floats | float, Floats | float, Floats | float]
"""A line's anchor x and y, how far along it the target is born, and its angle."""


class Headings(Protocol):
    is_field: bool
    """Whether the place alone settles the heading. If not, each line takes one random number."""

    def course(self, r: Floats, theta: Floats, chances: Floats) -> Course: ...

    def at(self, x: Floats, y: Floats) -> Floats:
        """The angle at each place; NaN unless `is_field`."""

    def longest_path(self, region: Domain) -> float: ...


class Radial:
    """Away from the centre, as in the paper, or toward it and on."""

    is_field = True

    def __init__(self, center: Point, *, inward: bool) -> None:
        self._center, self._inward = center, inward

    def course(self, r: Floats, theta: Floats, chances: Floats) -> Course:
        return (*self._center, -r, theta + math.pi) if self._inward else (*self._center, r, theta)

    def at(self, x: Floats, y: Floats) -> Floats:
        return np.arctan2(y - self._center[1], x - self._center[0]) + math.pi * self._inward

    def longest_path(self, region: Domain) -> float:
        return region.longest_path(None) if self._inward else region.radius


class Parallel:
    """All at one angle."""

    is_field = True

    def __init__(self, center: Point, degrees: float) -> None:
        self._center, self._angle = center, math.radians(degrees % 360)

    def course(self, r: Floats, theta: Floats, chances: Floats) -> Course:
        return *to_xy(self._center, r, theta), 0.0, self._angle

    def at(self, x: Floats, y: Floats) -> Floats:
        return np.full(np.broadcast(x, y).shape, self._angle)

    def longest_path(self, region: Domain) -> float:
        return region.longest_path(self._angle)


class Scattered:
    """Each its own way, at the share of a full turn that its number gives."""

    is_field = False

    def __init__(self, center: Point) -> None:
        self._center = center

    def course(self, r: Floats, theta: Floats, chances: Floats) -> Course:
        return *to_xy(self._center, r, theta), 0.0, math.tau * chances[0]

    def at(self, x: Floats, y: Floats) -> Floats:
        return np.full(np.broadcast(x, y).shape, math.nan)

    def longest_path(self, region: Domain) -> float:
        return region.longest_path(None)
