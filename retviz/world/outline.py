"""The corners of a simple polygon, checked and in one standard order."""

import hashlib
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import retviz
from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_OUTLINE_CORNERS
from retviz.world.units import in_common_units, named_columns, numbers

_LEAST_AREA = 1e-7
"""In units of D². Anything thinner is within a hundred rounding tolerances of a line."""


class Coordinates(NamedTuple):
    """What an outline's source said about its numbers. Arrivals are converted to match."""

    unit: str = ""
    origin: tuple[float, float] | None = None
    """The longitude and latitude at (0, 0), if it came from a map."""
    slack: float = 0.0
    """How far the map's own edges may lie from the straight ones."""


class Outline:
    """Counterclockwise from the leftmost corner, with none repeated.

    So one shape is one value, and gives the same arrivals, however it was saved. It is made from
    a file's path, a table, a shapely polygon, or corners.
    """

    corners: Floats
    coordinates = Coordinates()

    def __init__(self, given: Any) -> None:
        is_path = isinstance(given, str | os.PathLike)
        if isinstance(given, Outline):
            corners, self.coordinates = given.corners, given.coordinates
        elif is_path or named_columns(given):
            corners, self.coordinates = retviz._read_corners(given)  # Readers are a layer above.
        else:
            corners, self.coordinates = listed_corners(given)
        name = f"The outline in {given}" if is_path else "The boundary"
        self.corners = _standard(name, distinct_corners(name, corners))
        self.corners.flags.writeable = False
        self.digest = hashlib.sha256(self.corners.astype("<f8").tobytes()).hexdigest()[:16]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.corners.flags.writeable = False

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


def listed_corners(given: Any) -> tuple[Floats, Coordinates]:
    """Pairs (x, y), complex numbers x + iy, or the edge of a shapely shape."""
    if hasattr(given, "geom_type"):
        given = _edge_of(given)
    elif isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind == "c":
        given = np.ma.column_stack([given.real, given.imag])
    corners, unit = numbers("A boundary that is not a file's path", given)
    if corners.size and (corners.ndim != 2 or corners.shape[1] != 2):
        raise InputError(
            "A boundary must be a file's path, or a list of corners (x, y), "
            f"not an array of shape {corners.shape}."
        )
    x, y = corners.reshape(-1, 2).T
    unit = in_common_units("The boundary", {"x": x, "y": y}, {"x": unit, "y": unit})[1]
    return corners, Coordinates(unit)


def _edge_of(shape: Any) -> Floats:
    import shapely  # Slow to import, and the paper's disk does not need it.

    parts = shapely.get_parts(shape)
    if len(parts) != 1 or shapely.get_num_interior_rings(parts[0]):
        raise InputError(
            "A boundary must be one shape with no holes: pass one polygon's `exterior`."
        )
    if not (parts[0].geom_type == "Polygon" or parts[0].is_closed):
        raise InputError(
            "A boundary must be a polygon or a closed line, not an open line or point."
        )
    return shapely.get_coordinates(parts[0])


def distinct_corners(name: str, corners: Floats) -> Floats:
    """With no corner twice in a row. Refuses too few or too many."""
    if (wrong := ~(np.abs(corners) < 1e15)).any():
        first = int(wrong.any(axis=1).argmax())
        raise InputError(
            f"{name} has the corner {tuple(corners[first].tolist())}, number {first + 1}: "
            "corners must be finite numbers, unmasked, and below 1e15 in size."
        )
    if len(corners) > 1:
        differs_from_next = (corners != np.roll(corners, -1, axis=0)).any(axis=1)
        corners = corners[differs_from_next] if differs_from_next.any() else corners[:1]
    if len(corners) < 3:
        raise InputError(f"{name} needs at least three different corners, not {len(corners)}.")
    if len(corners) > MAX_OUTLINE_CORNERS:
        raise InputError(
            f"{name} has {len(corners):,} corners and the limit is "
            f"{MAX_OUTLINE_CORNERS:,}: simplify it."
        )
    return corners + 0.0  # Which turns −0 into 0.


def crossing(corners: Floats) -> tuple[float, float] | None:
    """A place where a polygon's edge meets itself."""
    import shapely

    place = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(corners)))
    return (float(place[1]), float(place[2])) if place else None


def _standard(name: str, corners: Floats) -> Floats:
    import shapely

    least = _LEAST_AREA * float(np.ptp(corners, axis=0).max() / 2) ** 2
    area, _ = area_and_centroid(corners)
    if (place := crossing(corners)) and shapely.Polygon(corners).convex_hull.area > least:
        raise InputError(
            f"{name} crosses or touches itself at ({place[0]:.9g}, {place[1]:.9g}): "
            "list its corners in order round the edge."
        )
    if abs(area) <= least:
        raise InputError(
            f"{name} has next to zero area ({abs(area):.3g}, and at its length it needs over "
            f"{least:.3g}): its corners lie along one line."
        )
    corners = corners if area > 0 else corners[::-1]
    return np.roll(corners, -int(np.lexsort(corners.T[::-1])[0]), axis=0)
