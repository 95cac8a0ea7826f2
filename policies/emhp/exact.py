"""The exact shortest path through a few points, by the Held–Karp recursion over subsets."""

import math

import numpy as np
from numpy.typing import NDArray

from retviz import compiled


def exact_order(nodes: NDArray[np.float64]) -> NDArray[np.int32]:
    """Return nodes 2 onward in their best order from node 0 to node 1."""
    count = len(nodes) - 2
    offsets = nodes[:, None] - nodes
    gaps = np.sqrt((offsets * offsets).sum(axis=2))
    order = np.empty(count, np.int32)
    shape = (1 << count, len(nodes))
    _held_karp(gaps, np.empty(shape), np.empty(shape, np.int32), order)
    return order


@compiled
def _held_karp(
    gaps: NDArray[np.float64],
    remaining: NDArray[np.float64],
    following: NDArray[np.int32],
    order: NDArray[np.int32],
) -> None:
    """Fill `order`. `remaining[subset, node]` is the least length on to node 1 via subset."""
    count = len(order)
    for node in range(count + 2):
        remaining[0, node] = gaps[node, 1]
    for subset in range(1, 1 << count):
        for node in range(count + 2):
            remaining[subset, node] = math.inf
        for bit in range(count):
            if subset >> bit & 1:
                onward = remaining[subset ^ (1 << bit), bit + 2]
                for node in range(count + 2):
                    length = gaps[bit + 2, node] + onward
                    if length < remaining[subset, node]:
                        remaining[subset, node] = length
                        following[subset, node] = bit + 2

    subset, node = (1 << count) - 1, 0
    for turn in range(count):
        node = following[subset, node]
        order[turn] = node
        subset ^= 1 << (node - 2)
