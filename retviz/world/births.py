"""Where targets appear. Each rule turns uniform random numbers into polar points."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.places import to_polar
from retviz.world.regions.domain import Domain, Mask

Hotspot = tuple[float, float, float]
"""x, y and σ."""


class Births(Protocol):
    draws: int
    """How many random numbers a point takes. It is fixed, so batches of any size agree."""
    least_path: float
    """A birth with a shorter way to the exit is not made."""

    def place(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        """Radii and angles about the region's centre, and which to keep, unless all."""


class ByArea:
    """Uniform over the region, as in the paper."""

    least_path = 0.0

    def __init__(self, region: Domain) -> None:
        self.draws, self._region = region.draws, region

    def place(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        return self._region.scatter(chances)


class AlongEdge:
    """Uniform along the outer edge, for those that head into the region."""

    draws = 1

    def __init__(self, region: Domain) -> None:
        self.least_path, self._region = 1e-7 * region.radius, region

    def place(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        return *self._region.along_edge(chances[0]), None


class AroundHotspots:
    """A spot picked with equal chance, plus a round Gaussian offset, if that is in the region."""

    draws = 3
    least_path = 0.0

    def __init__(self, region: Domain, spots: Sequence[Hotspot]) -> None:
        self._region, self._spots = region, np.array(spots)

    def place(self, chances: Floats) -> tuple[Floats, Floats, Mask | None]:
        x, y, sigma = self._spots[(chances[2] * len(self._spots)).astype(np.int64)].T
        offset, turn = sigma * np.sqrt(-2 * np.log1p(-chances[0])), math.tau * chances[1]
        x, y = x + offset * np.cos(turn), y + offset * np.sin(turn)
        return *to_polar(self._region.center, x, y), self._region.contains(x, y)
