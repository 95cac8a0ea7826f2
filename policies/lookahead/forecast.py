"""Where targets will be, and so where the vehicle should be, worked out from typical newborns.

Lengths and times are in units of D, and places are measured from the scenario's centre.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from policies.lookahead.legs import STAY, VX, VY, Floats, Wary, X, Y, catch, line_of
from retviz import Scenario, bounds, compiled

_CELLS = 1800
_LONGEST_SIDE = 160
_AGES = 12
_TRIED_NEWBORNS = 512
_STEPS = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
# The share of the ideal cost of crossing sparse ground that a plan pays.
_DETOUR = 0.7
# How long the vehicle counts on staying where it goes.
_TENURE = 1.7
# A peak counts as the best if it allows this share of the best pace.
_NEAR_BEST = 0.93


def as_targets(scenario: Scenario, positions: Floats, velocities: Floats, stays: Floats) -> Floats:
    """A table of targets, in the planner's units."""
    targets = np.empty((len(stays), 5))
    targets[:, :VX] = (positions - scenario.center) / scenario.radius
    targets[:, VX:STAY] = velocities
    targets[:, STAY] = stays / scenario.radius
    return targets


class Forecast:
    """The steady state of a world with these `newborns`, on a grid, for a rate of 1.

    For a vehicle of a team, it counts only those that `own` marks, but its grid covers them all.
    """

    def __init__(
        self, scenario: Scenario, newborns: Floats, own: NDArray[np.bool_] | None = None
    ) -> None:
        self.newborns = newborns if own is None else newborns[own]
        self.reach = scenario.capture_radius / scenario.radius
        self.stay = max(float(self.newborns[:, STAY].mean()), 1e-6)
        self._scenario = scenario

        born = newborns[:, :VX]
        places = np.vstack([born, born + newborns[:, VX:STAY] * newborns[:, STAY:]])
        low, high = places.min(axis=0) - 0.05, places.max(axis=0) + 0.05
        if scenario.evade:  # They may flee anywhere.
            low, high = np.full(2, -1.05), np.full(2, 1.05)
        size = high - low
        spacing = max(math.sqrt(size.prod() / _CELLS), size.max() / _LONGEST_SIDE)
        spacing = float(np.float32(spacing))  # Rounded, so that the grid is the same for any D.
        halves = np.ceil(size / spacing / 2)
        corner = ((low + high) / 2).round(6) - halves * spacing
        self.frame = (float(corner[0]), float(corner[1]), spacing)
        self._axes = [corner[k] + spacing * np.arange(2 * halves[k] + 1) for k in (0, 1)]
        self._places = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1)

        clearance = scenario.clearance(self.in_world(self._places.reshape(-1, 2))) / scenario.radius
        clearance = clearance.reshape(self._places.shape[:2])
        self._inside = (0.5 + clearance / spacing).clip(0, 1)
        self.wary: Wary | None = None
        if scenario.evade:
            sight, lag = scenario.evade, scenario.reaction_time / 2
            self.wary = (clearance, self.frame, sight / scenario.radius, lag / scenario.radius)
        self._flow = self._spread()

    def in_world(self, places: Floats) -> Floats:
        return places * self._scenario.radius + self._scenario.center

    def paces(self, rate: float) -> tuple[float, float]:
        """Two rough limits on captures in unit time: by the gaps between targets, and by supply."""
        density = 1.3 * rate * self._blurred(self._flow[0], 0.1).max()
        crowded = 2 * math.sqrt(density) + 2 * self.reach * density
        return crowded + 1e-30, rate * self._trials[1].max() + 1e-30

    def station(self, rate: float) -> tuple[float, float]:
        """Where to wait: the place with the greatest ρ/(1 + λρT).

        That is the share served if each capture keeps the vehicle busy for the mean intercept
        time T. The scenario's own station, the limit for light load, wins what is close to a tie.
        """
        spots, chance, busy = self._trials
        served = chance / (1 + rate * busy)
        served[0] *= 1.03
        x, y = self.in_world(spots[served.round(9).argmax()]).tolist()
        return x, y

    def richness(self, blur: float) -> Floats:
        """The pace at each cell, as a share of the best: the root of the density about it."""
        blur = max(blur, self.frame[2])
        cover = self._blurred(self._inside, blur)
        density = self._blurred(self._flow[0], blur) / (cover + 1e-9) ** 0.8
        density *= cover > 0.2 * cover.max()
        return np.sqrt(density / (density.max() + 1e-300))

    def value(self, blur: float, drift: float) -> Floats:
        """The time by which each cell is ahead of others, when the pace P is as `richness` says.

        The vehicle may stay, and lose 1 − P in unit time, or first move on. If its pace falls to
        P√(1 − u²) at a mean speed u, a unit of distance costs at least √(1 − P²). Going with the
        flow costs more, by `drift` times its speed, since its targets flee. Against it costs less.
        """
        pace = self.richness(blur)
        density, *flux = self._blurred(self._flow, max(blur, self.frame[2]))
        east, north = (pace * each / (density + 1e-9 * density.max() + 1e-300) for each in flux)
        sparse = np.sqrt(1 - pace * pace)
        costs = [
            self.frame[2] * (_DETOUR * sparse * math.hypot(i, j) + drift * (east * i + north * j))
            for i, j in _STEPS
        ]
        padded = np.pad((pace - 1) * _TENURE, 1, constant_values=-math.inf)
        value, neighbours = padded[1:-1, 1:-1], _neighbours(padded)
        for _ in range(30):
            for there, cost in zip(neighbours, costs, strict=True):
                np.maximum(value, there - cost, out=value)
        return value.astype(np.float32).astype(np.float64)

    def summits(self, blur: float) -> Floats:
        """For each cell, the densest place if going uphill leads to a much poorer one, else NaN."""
        pace = self.richness(blur)
        cells = np.arange(pace.size).reshape(pace.shape)
        options = np.array([cells, *_neighbours(np.pad(cells, 1, mode="edge"))])
        uphill = np.take_along_axis(options, pace.flat[options].argmax(axis=0)[None], 0).ravel()
        for _ in range(8):
            uphill = uphill[uphill]
        poorer = pace.flat[uphill].reshape(pace.shape) < _NEAR_BEST
        best = self._places.reshape(-1, 2)[(pace * (self._inside > 0.5)).round(9).argmax()]
        return np.where(poorer[..., None], self.in_world(best), math.nan)

    def cell(self, x: float, y: float) -> tuple[int, int]:
        across, up = self._axes
        return int(np.abs(across - x).argmin()), int(np.abs(up - y).argmin())

    def _spread(self) -> Floats:
        """The density of targets, and their flux east and north, from each newborn at many ages."""
        newborns, (left, bottom, spacing) = self.newborns, self.frame
        offsets = np.arange(len(newborns))[:, None] * 0.6180339887 % 1
        ages = (np.arange(_AGES) + offsets) / _AGES * newborns[:, STAY, None]
        i = np.rint((newborns[:, X, None] + newborns[:, VX, None] * ages - left) / spacing)
        j = np.rint((newborns[:, Y, None] + newborns[:, VY, None] * ages - bottom) / spacing)
        shape = self._inside.shape
        cells = np.ravel_multi_index((i.astype(int), j.astype(int)), shape, mode="clip").ravel()
        share = newborns[:, STAY] / (ages.size * spacing**2)
        weights = (share, share * newborns[:, VX], share * newborns[:, VY])
        totals = [np.bincount(cells, each.repeat(_AGES), self._inside.size) for each in weights]
        return np.reshape(totals, (3, *shape))

    def _blurred(self, grids: Floats, width: float) -> Floats:
        across, up = (np.exp(-0.5 * ((axis[:, None] - axis) / width) ** 2) for axis in self._axes)
        return across @ grids @ up * (self.frame[2] / width) ** 2 / math.tau  # type: ignore[no-any-return]

    @cached_property
    def _trials(self) -> tuple[Floats, Floats, Floats]:
        """Places to wait at, the scenario's own first, with ρ and ρT for each."""
        scenario = self._scenario
        spots = self._places[::2, ::2].reshape(-1, 2)
        count = _TRIED_NEWBORNS
        # One ray will do, in more detail, unless the newborns are a few that were really seen.
        if scenario.is_symmetric and scenario.vehicles == 1 and len(self.newborns) > count:
            spots, count = np.linspace((0, 0), (1, 0), 51), len(self.newborns)
        spots = spots[[scenario.admits(x, y) for x, y in self.in_world(spots).tolist()]]
        own = (np.array(bounds(scenario).station) - scenario.center) / scenario.radius
        spots = np.vstack([own, spots])
        newborns, totals = self.newborns[:count], np.zeros((2, len(spots)))
        _try_spots(spots, newborns, self.reach, self.wary, totals)
        chance, busy = totals / len(newborns)
        return spots, chance, busy


def _neighbours(padded: NDArray[np.generic]) -> list[Floats]:
    """Views of a padded grid that put each cell's neighbour in its place."""
    rows, columns = padded.shape
    return [padded[1 + i : rows - 1 + i, 1 + j : columns - 1 + j] for i, j in _STEPS]  # type: ignore[misc]


@compiled
def _try_spots(
    spots: Floats, newborns: Floats, reach: float, wary: Wary | None, totals: Floats
) -> None:
    """Count the newborns that can be caught from each spot, and add up the time that they take."""
    for spot in range(len(spots)):
        start = spots[spot, 0], spots[spot, 1], 0.0
        for k in range(len(newborns)):
            time = catch(start, line_of(newborns, k), newborns[k, STAY], reach, wary)[2]
            if time < math.inf:
                totals[0, spot] += 1
                totals[1, spot] += time
