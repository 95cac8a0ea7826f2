"""The distance to the exit, quick at any outline size. Lengths are in D, about the centre."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.regions.domain import Domain
from retviz.world.scenario import Scenario

_NODES = 40_000


class ClearanceGrid(NamedTuple):
    """Clearances on a grid that reaches a little past the region."""

    xs: Floats
    ys: Floats
    values: Floats
    """A row for each of `ys`."""

    def at(self, x: Floats, y: Floats) -> Floats:
        """Interpolated on the grid. Past it, the value at its edge less the distance from there."""
        (column, across, far_x), (row, up, far_y) = _locate(self.xs, x), _locate(self.ys, y)
        flat, width = self.values.ravel(), len(self.xs)
        corner = row * width + column
        low = flat[corner] * (1 - across) + flat[corner + 1] * across
        high = flat[corner + width] * (1 - across) + flat[corner + width + 1] * across
        return low + (high - low) * up - np.maximum(far_x, far_y)


def unit_clearance(scenario: Scenario, x: Floats, y: Floats) -> Floats:
    if scenario.boundary is None:
        return _exact(scenario.region, x, y)
    return clearance_grid(scenario.region).at(x, y)  # type: ignore[arg-type]


@lru_cache(maxsize=8)
def clearance_grid(region: Domain) -> ClearanceGrid:
    low, high = (np.reshape(region.box, (2, 2)) - region.center) / region.radius
    size = high - low
    counts = np.sqrt(_NODES * size / size[::-1]).clip(40, _NODES / 40).astype(int)
    margin = 1.5 * size / counts
    xs, ys = map(np.linspace, low - margin, high + margin, counts)
    return ClearanceGrid(xs, ys, _exact(region, *np.meshgrid(xs, ys)).astype(np.float32))


def _exact(region: Domain, x: Floats, y: Floats) -> Floats:
    (left, up), scale = region.center, region.radius
    return (
        region.clearance(left + scale * x.ravel(), up + scale * y.ravel()).reshape(x.shape) / scale
    )


def _locate(nodes: Floats, values: Floats) -> tuple[np.ndarray, Floats, Floats]:
    """Each value's cell, how far across that it lies, and how far outside the grid."""
    inside = values.clip(nodes[0], nodes[-1])
    place = (inside - nodes[0]) / (nodes[1] - nodes[0])
    cell = np.minimum(place.astype(np.intp), len(nodes) - 2)
    return cell, place - cell, abs(values - inside)
