"""A first tour: take edges shortest first, unless one would make a branch or an early cycle."""

import numpy as np
from numpy.typing import NDArray

from policies._emhp_neighbours import neighbour_lists
from retviz import compiled

_UNLINKED = -1


def greedy_tour(
    nodes: NDArray[np.float64], neighbours: NDArray[np.int32], distances: NDArray[np.float64]
) -> NDArray[np.int32]:
    """Return a closed tour of the nodes in which 0 and 1 are adjacent."""
    links = np.full((len(nodes), 2), _UNLINKED, np.int32)
    far_end = np.arange(len(nodes), dtype=np.int32)
    loose = far_end.copy()
    links[:2, 0] = far_end[:2] = 1, 0
    while True:
        rows, columns = np.nonzero(np.isfinite(distances))
        by_length = np.argsort(distances[rows, columns], kind="stable")
        _link(loose[rows][by_length], loose[neighbours[rows, columns]][by_length], links, far_end)
        loose = loose[links[loose, 1] == _UNLINKED]
        if len(loose) == 2:
            break
        # The ends of the fragments have used up their neighbours, so look among the other ends.
        neighbours, distances = neighbour_lists(nodes[loose])

    tour = np.empty(len(nodes), np.int32)
    _follow(links, int(loose[0]), tour)
    return tour


@compiled
def _link(
    tails: NDArray[np.int32],
    heads: NDArray[np.int32],
    links: NDArray[np.int32],
    far_end: NDArray[np.int32],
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
def _follow(links: NDArray[np.int32], node: int, tour: NDArray[np.int32]) -> None:
    previous = _UNLINKED
    for place in range(len(tour)):
        tour[place] = node
        previous, node = node, links[node, 1 if links[node, 0] == previous else 0]
