"""A first tour: greedy fragments, strung together along a path through their midpoints.

Joining the fragments greedily too would often go out along a narrow band and back again, which
local search cannot mend.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Indices = NDArray[np.uint32]

_UNLINKED = -1
_NEIGHBOURS_USED = 4


def greedy_tour(
    nodes: Floats,
    neighbours: Indices,
    distances: Floats,
    plan: Callable[[Floats, Floats, Floats], NDArray[np.intp]],
) -> Indices:
    """Return a closed tour of the nodes in which 0 and 1 are adjacent.

    `plan(points, start, end)` orders the midpoints, which are fewer than the nodes.
    """
    links = np.full((len(nodes), 2), _UNLINKED, np.int32)
    far_end = np.arange(len(nodes), dtype=np.int32)
    links[0], links[1] = 1, 0  # Full, so that the path's two ends join no fragment.
    by_length = np.argsort(distances[:, :_NEIGHBOURS_USED], axis=None, kind="stable")
    tails = (by_length // _NEIGHBOURS_USED).astype(np.int32)
    heads = neighbours[:, :_NEIGHBOURS_USED].ravel()[by_length].astype(np.int32)
    _link(tails, heads, links, far_end)

    ends = np.flatnonzero((links[:, 1] == _UNLINKED) & (far_end >= np.arange(len(nodes))))
    midpoints = (nodes[ends] + nodes[far_end[ends]]) / 2
    order = plan(midpoints, nodes[0], nodes[1])
    tour = np.empty(len(nodes), np.uint32)
    _string_together(nodes, ends[order], links, far_end, tour)
    return tour


@compiled
def _link(
    tails: Ints,
    heads: Ints,
    links: Ints,
    far_end: Ints,
) -> None:
    """Take each edge that joins two fragments. `far_end` pairs the ends of each fragment."""
    for edge in range(len(tails)):
        a, b = tails[edge], heads[edge]
        if links[a, 1] == _UNLINKED and links[b, 1] == _UNLINKED and far_end[a] != b:
            links[a, 0 if links[a, 0] == _UNLINKED else 1] = b
            links[b, 0 if links[b, 0] == _UNLINKED else 1] = a
            far_a, far_b = far_end[a], far_end[b]
            far_end[far_a], far_end[far_b] = far_b, far_a


@compiled
def _string_together(
    nodes: Floats, ends: NDArray[np.intp], links: Ints, far_end: Ints, tour: Indices
) -> None:
    """Fill `tour` with 1, 0 and the fragment at each of `ends`, entered at its nearer end."""
    tour[0], tour[1] = 1, 0
    place, previous = 2, 0
    for node in ends:
        other = far_end[node]
        x, y = nodes[previous, 0], nodes[previous, 1]
        dx, dy = nodes[node, 0] - x, nodes[node, 1] - y
        far_dx, far_dy = nodes[other, 0] - x, nodes[other, 1] - y
        if far_dx * far_dx + far_dy * far_dy < dx * dx + dy * dy:
            node = other
        previous = _UNLINKED
        while node != _UNLINKED:
            tour[place] = node
            place += 1
            previous, node = node, links[node, 1 if links[node, 0] == previous else 0]
