"""Queries on a polygon's edges, in time that grows as the logarithm of their number.

`chain` is the corners, counterclockwise, with the first again at the end. `boxes` is a binary tree
over runs of edges: node k has the children 2k and 2k + 1, and the row (x, y, half width, half
height). A node with no edges is NaN, so every test of it fails.
"""

import math

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.kernels.compiled import compiled

_LEAF = 4


def box_tree(chain: Floats, padding: float) -> Floats:
    starts = np.arange(0, len(chain) - 1, _LEAF)
    leaves = 1 << (len(starts) - 1).bit_length()
    low, high = np.full((2, 2 * leaves, 2), np.nan)
    for bound, extreme in ((low, np.fmin), (high, np.fmax)):
        bound[leaves : leaves + len(starts)] = extreme.reduceat(
            extreme(chain[:-1], chain[1:]), starts
        )
        level = leaves
        while level > 1:
            children = bound[level : 2 * level]
            bound[level // 2 : level] = extreme(children[::2], children[1::2])
            level //= 2
    return np.hstack([(low + high) / 2, (high - low) / 2 + padding])


@compiled
def _past(node: int) -> int:
    """The next node of a depth-first walk that skips this one's children; 1 ends the walk."""
    while node & 1:
        node >>= 1
    return node + 1


@compiled
def is_inside(chain: Floats, boxes: Floats, x: float, y: float) -> bool:
    """By counting the edges that cross the ray to the right."""
    leaves, node, inside = len(boxes) // 2, 1, False
    while True:
        if abs(y - boxes[node, 1]) <= boxes[node, 3] and x <= boxes[node, 0] + boxes[node, 2]:
            if node < leaves:
                node *= 2
                continue
            first = (node - leaves) * _LEAF
            for k in range(first, min(first + _LEAF, len(chain) - 1)):
                ax, ay = chain[k, 0] - x, chain[k, 1] - y
                bx, by = chain[k + 1, 0] - x, chain[k + 1, 1] - y
                if (ay > 0) != (by > 0) and (ax * by - ay * bx > 0) == (by > 0):
                    inside = not inside
        node = _past(node)
        if node == 1:
            return inside


@compiled
def which_inside(chain: Floats, boxes: Floats, x: Floats, y: Floats, found: Floats) -> None:
    for i in range(len(x)):
        found[i] = is_inside(chain, boxes, x[i], y[i])


@compiled
def ray_length(
    chain: Floats, boxes: Floats, slop: float, x: float, y: float, ux: float, uy: float
) -> float:
    """How far a ray goes before it first touches the edge; 0 unless it sets off inside.

    A corner within `slop` of the ray is on it. So a ray that grazes a corner ends there, and one
    that starts along an edge ends at once, however the figures round.
    """
    leaves, node = len(boxes) // 2, 1
    best, leaving, at_corner = math.inf, False, False
    while True:
        dx, dy, wide, high = boxes[node, 0] - x, boxes[node, 1] - y, boxes[node, 2], boxes[node, 3]
        ahead, depth = dx * ux + dy * uy, wide * abs(ux) + high * abs(uy)
        in_line = abs(ux * dy - uy * dx) <= wide * abs(uy) + high * abs(ux)
        if in_line and ahead + depth >= 0 and ahead - depth <= best:
            if node < leaves:
                node *= 2
                continue
            first = (node - leaves) * _LEAF
            for k in range(first, min(first + _LEAF, len(chain) - 1)):
                ax, ay = chain[k, 0] - x, chain[k, 1] - y
                bx, by = chain[k + 1, 0] - x, chain[k + 1, 1] - y
                a_left, b_left = ux * ay - uy * ax, ux * by - uy * bx
                a_ahead, b_ahead = ax * ux + ay * uy, bx * ux + by * uy
                if abs(a_left) <= slop:
                    if abs(b_left) <= slop and (a_ahead > slop) != (b_ahead > slop):
                        return 0.0
                    if slop < a_ahead < best:
                        best, at_corner = a_ahead, True
                elif abs(b_left) > slop and (a_left > 0) != (b_left > 0):
                    length = a_ahead + (b_ahead - a_ahead) * a_left / (a_left - b_left)
                    if slop < length < best:
                        best, leaving, at_corner = length, b_left > 0, False
        node = _past(node)
        if node == 1:
            break
    if at_corner:
        leaving = is_inside(chain, boxes, x + ux * best / 2, y + uy * best / 2)
    return best if leaving else 0.0


@compiled
def ray_lengths(chain: Floats, boxes: Floats, slop: float, rays: Floats, found: Floats) -> None:
    for i in range(len(found)):
        found[i] = ray_length(chain, boxes, slop, rays[0, i], rays[1, i], rays[2, i], rays[3, i])


@compiled
def _gap(boxes: Floats, node: int, x: float, y: float) -> float:
    """The squared distance to a node's box."""
    dx, dy = abs(x - boxes[node, 0]) - boxes[node, 2], abs(y - boxes[node, 1]) - boxes[node, 3]
    return math.inf if math.isnan(dx) else max(dx, 0.0) ** 2 + max(dy, 0.0) ** 2


@compiled
def nearest(chain: Floats, boxes: Floats, x: float, y: float) -> tuple[float, float, int]:
    """The nearest point of the edge, and the index of the edge that it is on."""
    leaves, node, descending = len(boxes) // 2, 1, True
    # A greedy descent first gives a bound that spares most of the full walk.
    while node < leaves:
        node = 2 * node + (_gap(boxes, 2 * node + 1, x, y) < _gap(boxes, 2 * node, x, y))
    best, best_x, best_y, edge = math.inf, chain[0, 0], chain[0, 1], 0
    while True:
        if _gap(boxes, node, x, y) < best:
            if node < leaves:
                node *= 2
                continue
            first = (node - leaves) * _LEAF
            for k in range(first, min(first + _LEAF, len(chain) - 1)):
                ax, ay = chain[k, 0], chain[k, 1]
                ex, ey = chain[k + 1, 0] - ax, chain[k + 1, 1] - ay
                share = min(max(((x - ax) * ex + (y - ay) * ey) / (ex * ex + ey * ey), 0.0), 1.0)
                dx, dy = ax + share * ex - x, ay + share * ey - y
                if dx * dx + dy * dy < best:
                    best, best_x, best_y, edge = dx * dx + dy * dy, x + dx, y + dy, k
        if descending:
            node, descending = 1, False
        else:
            node = _past(node)
            if node == 1:
                return best_x, best_y, edge


@compiled
def clearances(
    chain: Floats, boxes: Floats, slop: float, x: Floats, y: Floats, found: Floats
) -> None:
    """Rows: the distance to the edge, negative outside, and the unit vector that points out."""
    for i in range(len(x)):
        edge_x, edge_y, k = nearest(chain, boxes, x[i], y[i])
        dx, dy = edge_x - x[i], edge_y - y[i]
        distance = math.hypot(dx, dy)
        found[0, i] = distance if is_inside(chain, boxes, x[i], y[i]) else -distance
        length = found[0, i]
        if distance <= slop:
            dx, dy = chain[k + 1, 1] - chain[k, 1], chain[k, 0] - chain[k + 1, 0]
            length = math.hypot(dx, dy)
        found[1, i], found[2, i] = dx / length, dy / length
