"""A sample of new targets, and the share of them that a waiting vehicle would catch.

Lengths are in units of D, about the world's centre.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.theory.clearance import unit_clearance
from retviz.world.scenario import Scenario

_BLOCK = 1 << 15
"""Pairs of a place and a target to weigh at once: few enough to stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Newborns(ABC):
    table: Floats
    """Rows x, y, vx, vy and stay, and a column for each target. Any prefix is a fair sample."""
    geometry: Scenario

    COUNT: ClassVar[int]

    @classmethod
    def of(cls, geometry: Scenario) -> Self:
        # Where nearly every draw lands outside the region, a full sample would take seconds.
        part = min(max(25 * geometry.source.share_made, 0.25), 1.0)
        positions, velocities, stays = geometry.sample(int(part * cls.COUNT))
        places = (positions - geometry.center) / geometry.radius
        return cls(np.vstack([places.T, velocities.T, stays / geometry.radius]), geometry)

    def first(self, count: int) -> Self:
        return replace(self, table=self.table[:, :count])

    def shares(self, places: Floats, within: float = 0.0) -> Floats:
        """The share caught from each place, or a bound on that from anywhere `within` of it."""
        return self._count(places, self._columns(), within) / self.table.shape[1]

    def mean_times(self, places: Floats) -> Floats:
        """From each place, the mean time to intercept those that are caught. 0 if none is."""
        return np.concatenate(
            [
                (time * caught).sum(axis=1) / caught.sum(axis=1).clip(1)
                for time, caught in self._chases(places)
            ]
        )

    def times(self, places: Floats) -> Floats:
        """A row for each place: the time to intercept each target, or infinity if it gets away."""
        return np.vstack([np.where(caught, time, np.inf) for time, caught in self._chases(places)])

    def _chases(self, places: Floats) -> Iterator[tuple[Floats, np.ndarray]]:
        x, y, vx, vy, _ = self.table
        columns, slowness = self._columns(), 1 - vx * vx - vy * vy
        for block in _blocks(places, len(x)):
            dx, dy = x - block[:, :1], y - block[:, 1:]
            fleeing = dx * vx + dy * vy
            time = (fleeing + np.sqrt(fleeing**2 + slowness * (dx * dx + dy * dy))) / slowness
            yield time, self._slack(block, columns) >= 0

    @abstractmethod
    def _columns(self) -> Floats:
        """What `_slack` needs to know, with a column for each target."""

    @abstractmethod
    def _slack(self, places: Floats, columns: Floats) -> Floats:
        """A row for each place: at least 0 for the targets that are caught from it.

        Moving the place by a distance changes no slack by more than that distance.
        """

    def _count(self, places: Floats, columns: Floats, within: float) -> Floats:
        if len(places) <= 4 or len(places) * columns.shape[1] <= _BLOCK:
            blocks = _blocks(places, columns.shape[1])
            return np.concatenate([(self._slack(b, columns) >= -within).sum(1) for b in blocks])
        # Most targets are caught from all of these places or from none. Settle those, and halve.
        low, high = places.min(axis=0), places.max(axis=0)
        slack = self._slack((low + high)[None] / 2, columns)[0] + within
        spread = float(np.hypot(*(high - low))) / 2 + 1e-6
        undecided = columns.compress(abs(slack) <= spread, axis=1)
        counts = np.full(len(places), float((slack > spread).sum()))
        for half in np.array_split(places[:, np.argmax(high - low)].argsort(kind="stable"), 2):
            counts[half] += self._count(places[half], undecided, within)
        return counts


class Capturable(Newborns):
    """A target is caught if the vehicle can be at its exit point by its deadline."""

    COUNT = 1 << 16

    def _columns(self) -> Floats:
        x, y, vx, vy, stay = self.table
        return np.array([x + vx * stay, y + vy * stay, stay])

    def _slack(self, places: Floats, columns: Floats) -> Floats:
        exit_x, exit_y, stay = columns
        return stay - np.sqrt((exit_x - places[:, :1]) ** 2 + (exit_y - places[:, 1:]) ** 2)


class Sure(Newborns):
    """A target is caught if its Apollonius disk does not cross the exit."""

    COUNT = 1 << 15

    def _columns(self) -> Floats:
        x, y, vx, vy, _ = self.table
        return np.array([x, y, np.hypot(vx, vy)])

    def _slack(self, places: Floats, columns: Floats) -> Floats:
        x, y, s = columns
        dx, dy, stretch = x - places[:, :1], y - places[:, 1:], s * s / (1 - s * s)
        room = unit_clearance(self.geometry, x + stretch * dx, y + stretch * dy)
        return room * ((1 - s) / s) - np.sqrt(dx * dx + dy * dy) / (1 + s)


def _blocks(places: Floats, targets: int) -> list[Floats]:
    size = max(_BLOCK // max(targets, 1), 1)
    return [places[start : start + size] for start in range(0, len(places), size)]
