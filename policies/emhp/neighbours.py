"""The few edges at each point that a short tour is likely to use, found with a k-d tree.

The kernels index flat arrays and records, which compile far quicker than tables do.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

_NEAREST = 5
_WIDTH = _NEAREST + 4
_LEAF_POINTS = 12
# A quadrant's point may be this much off the nearest, in squared distance. Across a ring a great
# many are almost equally near, and telling them apart is slow.
_QUADRANT_SLACK = 2.0
# A cell holds points `first` up to `stop`. Its children are `child` and the next, or 0 for none.
_CELL = np.dtype(
    [(side, np.float64) for side in ("left", "bottom", "right", "top")]
    + [(name, np.uint32) for name in ("first", "stop", "child")],
    align=True,
)

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]


def neighbour_lists(points: Floats) -> tuple[Indices, Floats]:
    """Return each point's neighbours and their distances, nearest first, padded with infinity.

    They are its few nearest points and a near one in each quadrant, which link up clusters.
    """
    count = len(points)
    members = np.arange(count, dtype=np.uint32)
    xs, ys = points.T.copy()
    cells = np.empty(2 * count, _CELL)
    cells["first"][0], cells["stop"][0] = 0, count
    _build_tree(xs, ys, members, cells)

    neighbours = np.zeros((count, _WIDTH), np.uint32)
    squares = np.full((count, _WIDTH), np.inf)
    _search_tree(xs, ys, members, cells, np.empty(count, np.uint32), neighbours, squares)
    return neighbours, np.sqrt(squares, out=squares)


@compiled
def _build_tree(xs: Floats, ys: Floats, members: Indices, cells: NDArray[Any]) -> None:
    """Halve each box along its longer side, rearranging the points and `members` alike."""
    done, cell_count = 0, 1
    while done < cell_count:
        cell = cells[done]
        first, stop = cell.first, cell.stop
        left = bottom = math.inf
        right = top = -math.inf
        for i in range(first, stop):
            x, y = xs[i], ys[i]
            left, right = x if x < left else left, x if x > right else right
            bottom, top = y if y < bottom else bottom, y if y > top else top
        cell.left, cell.bottom, cell.right, cell.top, cell.child = left, bottom, right, top, 0

        if stop - first > _LEAF_POINTS:
            wide = right - left > top - bottom
            middle = (left + right if wide else bottom + top) / 2
            split = np.int64(first)
            for i in range(first, stop):
                x, y = xs[i], ys[i]
                if (x if wide else y) < middle:
                    xs[i], ys[i], xs[split], ys[split] = xs[split], ys[split], x, y
                    members[i], members[split] = members[split], members[i]
                    split += 1
            if split == first:  # The box is as small as rounding allows.
                split = np.int64(first + stop) // 2
            cell.child, lower, upper = cell_count, cells[cell_count], cells[cell_count + 1]
            lower.first, lower.stop, upper.first, upper.stop = first, split, split, stop
            cell_count += 2
        done += 1


@compiled
def _search_tree(
    xs: Floats,
    ys: Floats,
    members: Indices,
    cells: NDArray[Any],
    stack: Indices,
    neighbours: Indices,
    squares: Floats,
) -> None:
    """Fill `neighbours` and their squared distances. A row's last four slots are the quadrants."""
    for own in range(len(xs)):
        x, y, row = xs[own], ys[own], members[own]
        found, best = neighbours[row], squares[row]
        stack[0], height = 0, 1
        while height:
            height -= 1
            cell = cells[stack[height]]
            left, bottom, right, top = cell.left - x, cell.bottom - y, cell.right - x, cell.top - y
            dx = left if left > 0 else right if right < 0 else 0.0
            dy = bottom if bottom > 0 else top if top < 0 else 0.0
            square = dx * dx + dy * dy
            slack = _QUADRANT_SLACK * square
            if not (
                (square < best[_NEAREST - 1])
                | (slack < best[_NEAREST]) & (left < 0) & (bottom < 0)
                | (slack < best[_NEAREST + 1]) & (right >= 0) & (bottom < 0)
                | (slack < best[_NEAREST + 2]) & (left < 0) & (top >= 0)
                | (slack < best[_NEAREST + 3]) & (right >= 0) & (top >= 0)
            ):
                continue

            child = np.int64(cell.child)
            if child:
                nearer = own >= cells[child].stop
                stack[height], stack[height + 1] = child + 1 - nearer, child + nearer
                height += 2
                continue

            for i in range(cell.first, cell.stop):
                if i != own:
                    dx, dy, other = xs[i] - x, ys[i] - y, members[i]
                    square = dx * dx + dy * dy
                    slot = _NEAREST + (dx >= 0) + 2 * (dy >= 0)
                    if square < best[slot]:
                        best[slot], found[slot] = square, other
                    if square < best[_NEAREST - 1]:
                        _insert(found, best, _NEAREST - 1, other, square)

        # Sort the quadrants' points in behind the nearest, dropping those already listed.
        for slot in range(_NEAREST, _WIDTH):
            square, other = best[slot], found[slot]
            for listed in range(_NEAREST):
                square = math.inf if found[listed] == other else square
            _insert(found, best, slot, other, square)


@compiled
def _insert(found: Indices, best: Floats, slot: int, other: int, square: float) -> None:
    """Put a point in order among the slots up to `slot`, whose own entry is dropped."""
    while slot and square < best[slot - 1]:
        best[slot], found[slot] = best[slot - 1], found[slot - 1]
        slot -= 1
    best[slot], found[slot] = square, other
