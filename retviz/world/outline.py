"""The corners of a simple polygon, checked and in one standard order."""

import hashlib
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_OUTLINE_CORNERS

_LEAST_AREA = 1e-7
"""In units of D². Anything thinner is within a hundred rounding tolerances of a line."""


class Outline:
    """Counterclockwise from the leftmost corner, with none repeated.

    So one shape is one value, and gives the same arrivals, however it was saved.
    """

    def __init__(self, corners: ArrayLike) -> None:
        self.corners = _standard(_distinct(corners))
        self.corners.flags.writeable = False
        self.digest = hashlib.sha256(self.corners.astype("<f8").tobytes()).hexdigest()[:16]

    def __len__(self) -> int:
        return len(self.corners)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return ((x, y) for x, y in self.corners.tolist())

    def __getitem__(self, index: Any) -> Any:
        return self.corners[index]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.corners, dtype=dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outline) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return f"{len(self)} corners {self.digest}"

    def __repr__(self) -> str:
        return f"<outline of {self}>"


def area_and_centroid(corners: Floats) -> tuple[float, tuple[float, float]]:
    """The area is negative for clockwise corners."""
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2  # Far from (0, 0), products cancel.
    here = corners - middle
    there = np.roll(here, -1, axis=0)
    twice = here[:, 0] * there[:, 1] - here[:, 1] * there[:, 0]
    total = float(twice.sum())
    x, y = (middle + ((here + there) * twice[:, None]).sum(axis=0) / (3 * total or 1)).tolist()
    return total / 2, (x, y)


def _distinct(given: ArrayLike) -> Floats:
    try:
        corners = np.array(given, dtype=np.float64) + 0.0  # Which turns −0 into 0.
    except (TypeError, ValueError, OverflowError):
        corners = np.empty(1)
    if corners.size and (corners.ndim != 2 or corners.shape[1] != 2):
        raise InputError("A boundary must be a file's path, or a list of corners (x, y).")
    if not (np.abs(corners) < 1e15).all():
        raise InputError("The corners of a boundary must be finite numbers, below 1e15 in size.")
    if len(corners) > 1:
        moves_on = (corners != np.roll(corners, -1, axis=0)).any(axis=1)
        corners = corners[moves_on] if moves_on.any() else corners[:1]
    if len(corners) < 3:
        raise InputError(f"A boundary needs at least three different corners, not {len(corners)}.")
    if len(corners) > MAX_OUTLINE_CORNERS:
        raise InputError(
            f"The boundary has {len(corners):,} corners and the limit is "
            f"{MAX_OUTLINE_CORNERS:,}: simplify it."
        )
    return corners


def _standard(corners: Floats) -> Floats:
    import shapely  # Slow to import, and the paper's disk does not need it.

    polygon = shapely.Polygon(corners)
    least = _LEAST_AREA * float(np.ptp(corners, axis=0).max() / 2) ** 2
    area, _ = area_and_centroid(corners)
    fault = shapely.is_valid_reason(polygon)
    place = re.search(r"\[(\S+) (\S+)\]", fault)
    if place and polygon.convex_hull.area > least:
        x, y = map(float, place.groups())
        raise InputError(
            f"The boundary crosses or touches itself at ({x:.9g}, {y:.9g}): "
            "list its corners in order round the edge."
        )
    if abs(area) <= least:
        raise InputError("The boundary has zero area: its corners lie along one line.")
    corners = corners if area > 0 else corners[::-1]
    return np.roll(corners, -int(np.lexsort(corners.T[::-1])[0]), axis=0)
