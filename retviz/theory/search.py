"""A global, deterministic search for the place from which most new targets are caught.

Branch and bound on a small sample leaves the cells that may hold the best place. The whole sample
then locates the top of each peak among them. Lengths are in units of D, about the world's centre.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.theory.newborns import Newborns

_ROUGH_COUNT = 2048
_MOST_CELLS = 800
_MOST_LEVELS = 20
_BEAM = 16
_MOST_PEAKS = 4

# Differences in share, each in units of `_error_scale`.
_ROUGH_ERROR = 0.015
_PEAK_DEPTH = 0.003
_NOISE = 0.0012
_TIE = 0.0005


class _Cells(NamedTuple):
    centres: Floats
    half: float
    """Half of a cell's side."""
    axes: tuple[int, int]
    """Whether cells divide along x and along y."""

    @property
    def reach(self) -> float:
        return self.half * math.hypot(*self.axes)

    def only(self, which: np.ndarray) -> "_Cells":
        return self._replace(centres=self.centres[which])

    def divided(self) -> "_Cells":
        offsets = _lattice(np.array([-0.5, 0.5]) * self.half, self.axes)
        return _Cells((self.centres[:, None] + offsets).reshape(-1, 2), self.half / 2, self.axes)


def best_place(newborns: Newborns, *, on_axis: bool) -> Floats:
    """The place with the greatest share, and among ties the least mean intercept time.

    `on_axis` is for a world that turning leaves unchanged, and gives a place (x, 0) with x ≥ 0.
    """
    rough = newborns.first(_ROUGH_COUNT)
    cells = _candidate_cells(rough, _Cells(np.zeros((1, 2)), 1.0, (1, 0) if on_axis else (1, 1)))
    narrow = _narrow_peak(rough, cells)
    cells = cells.only(_near_top(rough.shares(cells.centres), _ROUGH_ERROR))
    shares = newborns.shares(cells.centres)
    tops = [
        _top_of(newborns, rough, cells.only(peak), shares[peak]) for peak in _peaks(cells, shares)
    ]
    if newborns.shares(narrow.centres)[0] > shares.max() + _PEAK_DEPTH * _error_scale(shares.max()):
        tops.append(_climb(newborns, rough, narrow))

    places = np.array(tops)
    places = places[_near_top(newborns.shares(places), _TIE)]
    best = places[newborns.mean_times(places).argmin()]
    # The centre is the true answer in many worlds, and the sample only comes close to it.
    is_central = math.hypot(*best) < (0.05 if on_axis else 0.01)
    if is_central and _near_top(newborns.shares(np.array([best, (0, 0)])), _TIE)[1]:
        return np.zeros(2)
    return abs(best) if on_axis else best


def _candidate_cells(rough: Newborns, cells: _Cells) -> _Cells:
    """The smallest cells, within the budget, outside which no place can be best."""
    for _ in range(_MOST_LEVELS):
        if len(cells.centres) * 2 ** sum(cells.axes) > _MOST_CELLS:
            break
        cells = cells.divided()
        best = rough.shares(cells.centres).max()
        most = rough.shares(cells.centres, within=cells.reach)
        cells = cells.only(most >= best - _ROUGH_ERROR * _error_scale(best))
    return cells


def _narrow_peak(rough: Newborns, cells: _Cells) -> _Cells:
    """Follow the highest bounds down, to a peak that may be narrower than the cells."""
    for _ in range(_MOST_LEVELS):
        most = rough.shares(cells.centres, within=cells.reach)
        highest = np.argsort(-most, kind="stable")[:_BEAM]
        cells = cells.only(highest)
        shares = rough.shares(cells.centres)
        if most.max() - shares.max() <= _PEAK_DEPTH or cells.half < 1e-7:
            break
        cells = cells.divided()
    return cells.only(rough.shares(cells.centres).argmax(axis=0, keepdims=True))


def _peaks(cells: _Cells, shares: Floats) -> Iterator[Ints]:
    """The connected groups of cells whose share is near the greatest, highest first."""
    left = np.flatnonzero(_near_top(shares, _PEAK_DEPTH))
    for _ in range(_MOST_PEAKS):
        if not len(left):
            return
        x, y = cells.centres[left].T
        touching = np.maximum(abs(x - x[:, None]), abs(y - y[:, None])) < 3 * cells.half
        joined = np.arange(len(left)) == shares[left].argmax()
        while (grown := touching[joined].any(axis=0)).sum() > joined.sum():
            joined = grown
        yield left[joined]
        left = left[~joined]


def _top_of(newborns: Newborns, rough: Newborns, peak: _Cells, shares: Floats) -> Floats:
    highest = peak.only(shares == shares.max())
    soonest = rough.mean_times(highest.centres).argmin(axis=0, keepdims=True)
    top = _climb(newborns, rough, highest.only(soonest))
    height = newborns.shares(top[None])[0]
    if height == 1 or (shares == height).sum() > 2:  # A plateau: the climb has broken the tie.
        return top
    # On a rounded peak the sample's highest point is noise, and the peak's centre of mass is not.
    weights = shares - (shares.max() - _PEAK_DEPTH * _error_scale(shares.max())) + 1e-12
    middle = np.average(peak.centres, axis=0, weights=weights)
    return (
        middle
        if newborns.shares(middle[None])[0] >= height - _NOISE * _error_scale(height)
        else top
    )


def _climb(newborns: Newborns, rough: Newborns, cell: _Cells) -> Floats:
    """Search ever finer lattices about a cell, for the greatest share and then the least time."""
    place, step = cell.centres[0], cell.half / 1.5
    for _ in range(4):
        places = place + _lattice(np.linspace(-3 * step, 3 * step, 7), cell.axes)
        shares = newborns.shares(places)
        tied = places[shares == shares.max()]
        place, step = tied[rough.mean_times(tied).argmin()], step / 2.5
    return place


def _near_top(shares: Floats, depth: float) -> np.ndarray:
    return shares >= shares.max() - depth * _error_scale(shares.max())


def _error_scale(share: float) -> float:
    """A sample's error shrinks like this as the share nears 0 or 1."""
    return math.sqrt(share * min(1.0, 4 * (1 - share) + 0.005))


def _lattice(steps: Floats, axes: tuple[int, int]) -> Floats:
    x, y = np.meshgrid(*(steps if used else [0.0] for used in axes))
    return np.column_stack([x.ravel(), y.ravel()])
