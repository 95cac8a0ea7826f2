"""The few edges at each point that a short tour is likely to use, found with a k-d tree."""

import math

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

_NEAREST = 5
_WIDTH = _NEAREST + 4
_LEAF_POINTS = 12
# A quadrant's point may be this much off the nearest, in squared distance. Across a ring a great
# many are almost equally near, and telling them apart is slow.
_QUADRANT_SLACK = 2.0


def neighbour_lists(points: NDArray[np.float64]) -> tuple[NDArray[np.uint32], NDArray[np.float64]]:
    """Return each point's neighbours and their distances, nearest first, padded with infinity.

    They are its few nearest points and a near one in each quadrant, which link up clusters.
    """
    count = len(points)
    members = np.arange(count, dtype=np.int32)
    arranged = points.copy()
    cells = np.empty((2 * count, 3), np.int32)
    boxes = np.empty((2 * count, 4))
    _build_tree(arranged, members, cells, boxes)

    neighbours = np.zeros((count, _WIDTH), np.uint32)
    squares = np.full((count, _WIDTH), np.inf)
    _search_tree(arranged, members, cells, boxes, np.empty(count, np.int32), neighbours, squares)
    return neighbours, np.sqrt(squares, out=squares)


@compiled
def _build_tree(
    points: NDArray[np.float64],
    members: NDArray[np.int32],
    cells: NDArray[np.int32],
    boxes: NDArray[np.float64],
) -> None:
    """Halve each box along its longer side, rearranging `points` and `members` alike.

    A cell is (first point, one past its last, first of its two children or 0 for a leaf), and
    its box is (left, bottom, right, top).
    """
    cells[0, 0], cells[0, 1] = 0, len(points)
    cell, cell_count = 0, 1
    while cell < cell_count:
        first, stop = cells[cell, 0], cells[cell, 1]
        for axis in range(2):
            low, high = math.inf, -math.inf
            for i in range(first, stop):
                value = points[i, axis]
                low = value if value < low else low
                high = value if value > high else high
            boxes[cell, axis], boxes[cell, axis + 2] = low, high

        cells[cell, 2] = 0
        if stop - first > _LEAF_POINTS:
            axis = 0 if boxes[cell, 2] - boxes[cell, 0] > boxes[cell, 3] - boxes[cell, 1] else 1
            middle = (boxes[cell, axis] + boxes[cell, axis + 2]) / 2
            split = first
            for i in range(first, stop):
                if points[i, axis] < middle:
                    points[i, 0], points[split, 0] = points[split, 0], points[i, 0]
                    points[i, 1], points[split, 1] = points[split, 1], points[i, 1]
                    members[i], members[split] = members[split], members[i]
                    split += 1
            if split == first:  # The box is as small as rounding allows.
                split = (first + stop) // 2
            cells[cell, 2] = cell_count
            cells[cell_count, 0], cells[cell_count, 1] = first, split
            cells[cell_count + 1, 0], cells[cell_count + 1, 1] = split, stop
            cell_count += 2
        cell += 1


@compiled
def _search_tree(
    points: NDArray[np.float64],
    members: NDArray[np.int32],
    cells: NDArray[np.int32],
    boxes: NDArray[np.float64],
    stack: NDArray[np.int32],
    neighbours: NDArray[np.uint32],
    squares: NDArray[np.float64],
) -> None:
    """Fill `neighbours` and their squared distances. A row's last four slots are the quadrants."""
    for own in range(len(points)):
        x, y, row = points[own, 0], points[own, 1], members[own]
        stack[0], height = 0, 1
        while height:
            height -= 1
            cell = stack[height]
            left, bottom = boxes[cell, 0] - x, boxes[cell, 1] - y
            right, top = boxes[cell, 2] - x, boxes[cell, 3] - y
            dx = left if left > 0 else right if right < 0 else 0.0
            dy = bottom if bottom > 0 else top if top < 0 else 0.0
            square = dx * dx + dy * dy
            slack = _QUADRANT_SLACK * square
            if not (
                (square < squares[row, _NEAREST - 1])
                | (slack < squares[row, _NEAREST]) & (left < 0) & (bottom < 0)
                | (slack < squares[row, _NEAREST + 1]) & (right >= 0) & (bottom < 0)
                | (slack < squares[row, _NEAREST + 2]) & (left < 0) & (top >= 0)
                | (slack < squares[row, _NEAREST + 3]) & (right >= 0) & (top >= 0)
            ):
                continue

            child = cells[cell, 2]
            if child:
                nearer = own >= cells[child, 1]
                stack[height], stack[height + 1] = child + 1 - nearer, child + nearer
                height += 2
                continue

            for i in range(cells[cell, 0], cells[cell, 1]):
                if i == own:
                    continue
                dx, dy = points[i, 0] - x, points[i, 1] - y
                square = dx * dx + dy * dy
                slot = _NEAREST + (dx >= 0) + 2 * (dy >= 0)
                if square < squares[row, slot]:
                    squares[row, slot], neighbours[row, slot] = square, members[i]
                slot = _NEAREST - 1
                if square < squares[row, slot]:
                    while slot and square < squares[row, slot - 1]:
                        squares[row, slot] = squares[row, slot - 1]
                        neighbours[row, slot] = neighbours[row, slot - 1]
                        slot -= 1
                    squares[row, slot], neighbours[row, slot] = square, members[i]

        # Sort the quadrants' points in behind the nearest, dropping those already listed.
        for slot in range(_NEAREST, _WIDTH):
            square, other = squares[row, slot], neighbours[row, slot]
            for listed in range(_NEAREST):
                if neighbours[row, listed] == other:
                    square = math.inf
            while square < squares[row, slot - 1]:
                squares[row, slot] = squares[row, slot - 1]
                neighbours[row, slot] = neighbours[row, slot - 1]
                slot -= 1
            squares[row, slot], neighbours[row, slot] = square, other
