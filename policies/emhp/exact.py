"""The exact shortest path through a few points, by the Held–Karp recursion over subsets."""

import numpy as np
from numpy.typing import NDArray

from retviz import compiled


def exact_order(nodes: NDArray[np.float64]) -> NDArray[np.int32]:
    """Return nodes 2 onward in their best order from node 0 to node 1."""
    count = len(nodes) - 2
    offsets = nodes[:, None] - nodes
    gaps = np.sqrt((offsets * offsets).sum(axis=2))
    remaining = np.full((1 << count, len(nodes)), np.inf)
    remaining[0] = gaps[1]
    following = np.empty(remaining.shape, np.int32)
    _held_karp(count, gaps.ravel(), remaining.ravel(), following.ravel())

    order, subset = [0], (1 << count) - 1
    while subset:
        order.append(following.item(subset, order[-1]))
        subset ^= 1 << (order[-1] - 2)
    return np.array(order[1:], np.int32)


@compiled
def _held_karp(
    count: int,
    gaps: NDArray[np.float64],
    remaining: NDArray[np.float64],
    following: NDArray[np.int32],
) -> None:
    """Fill `remaining[subset, node]`, the least length on to node 1 via subset, and its next node.

    The tables are flattened, which compiles quicker.
    """
    size = count + 2
    for subset in range(1, 1 << count):
        for bit in range(count):
            if subset >> bit & 1:
                onward = remaining[(subset ^ (1 << bit)) * size + bit + 2]
                for node in range(size):
                    length, at = (
                        gaps[(bit + 2) * size + node] + onward,
                        np.uint32(subset * size + node),
                    )
                    if length < remaining[at]:
                        remaining[at], following[at] = length, bit + 2
