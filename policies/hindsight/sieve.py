"""Keeps the offers that no label of their layer makes needless.

A makes B needless if A can be at B's place by B's time, and has caught nothing that B could still
catch. Whatever B goes on to do, A can then do too.
"""

import math
from typing import NamedTuple

import numpy as np

from policies.hindsight.layers import AT, FIELDS, PARENT, TARGET, TIME, Layer, state_of
from policies.hindsight.offers import loosened
from policies.hindsight.targets import DUE, Ints, Lengths, can_reach
from policies.lookahead.legs import Floats, State
from retviz import compiled


class Index(NamedTuple):
    """Quick ways into a layer that is being built."""

    digests: Ints
    """For each label, a bit for each target in its memory. Targets 63 rows apart share one."""
    previous: Ints
    """For each label, the one before it that ends at the same target, or −1."""
    latest: Ints
    """For each target, the last label that ends at it, or −1."""


def with_room(width: int, parents: Layer, latest: Ints) -> tuple[Layer, Index]:
    longest = int(np.diff(parents.starts).max()) + 1
    starts, memories = np.zeros(width + 1, np.int64), np.empty(width * longest, np.int64)
    index = Index(np.empty(width, np.int64), np.empty(width, np.int64), latest)
    return Layer(np.empty((width, FIELDS)), starts, memories), index


@compiled
def sift(
    targets: Floats,
    lengths: Lengths,
    parents: Layer,
    offers: Floats,
    order: Ints,
    most_alike: int,
    compares_all: bool,
    served: Ints,
    layer: Layer,
    index: Index,
    size: int,
) -> tuple[int, int, float, int]:
    """Add offers, in `order`, to a layer of `size` labels until it is full.

    At most `most_alike` may end at one target, and only those are compared unless `compares_all`.
    Returns the new size, how many offers were read, a time from which every offer is needless,
    and the steps taken.
    """
    labels, starts, memories = layer
    loose, read, closing, steps = loosened(lengths), 0, math.inf, 0
    while read < len(order) and size < len(labels):
        offer = order[read]
        read += 1
        at, k = state_of(offers, offer, AT), int(offers[offer, TARGET])
        parent = int(offers[offer, PARENT])
        first, end = parents.starts[parent], parents.starts[parent + 1]
        served[k] = 1
        for m in range(first, end):
            served[parents.memories[m]] = 1

        rival, alike, needless = index.latest[k], 0, False
        while rival >= 0 and not needless:
            alike += 1
            needless = alike >= most_alike or (
                labels[rival, TIME] <= at[2]
                and _loss(layer, rival, at, targets, served, lengths) < 0
            )
            rival = index.previous[rival]
        steps += 20 + (2 + alike) * (1 + end - first)
        if compares_all and not needless:
            needless, compared = _is_outdone(layer, index, size, at, targets, served, lengths)
            steps += compared

        kept, digest, forgotten = starts[size], 0, at[2] + lengths.crossing
        for m in range(first, end + 1):
            caught = parents.memories[m] if m < end else k
            served[caught] = 0
            if not needless and can_reach(at, targets, caught, targets[caught, DUE], loose):
                memories[kept] = caught
                kept += 1
                digest |= 1 << caught % 63
                forgotten = forgotten if forgotten > targets[caught, DUE] else targets[caught, DUE]
        if not needless:
            for field in range(FIELDS):
                labels[size, field] = offers[offer, field]
            index.digests[size], index.previous[size] = digest, index.latest[k]
            index.latest[k], starts[size + 1] = size, kept
            closing = closing if closing < forgotten else forgotten
            size += 1
    return size, read, closing, steps


@compiled
def _loss(
    layer: Layer, rival: int, at: State, targets: Floats, served: Ints, lengths: Lengths
) -> int:
    """A target that the `rival` has caught and the offer `at` could still catch, or −1."""
    for m in range(layer.starts[rival + 1] - 1, layer.starts[rival] - 1, -1):
        k = layer.memories[m]
        if not served[k] and can_reach(at, targets, k, targets[k, DUE], lengths):
            return int(k)
    return -1


@compiled
def _is_outdone(
    layer: Layer,
    index: Index,
    size: int,
    at: State,
    targets: Floats,
    served: Ints,
    lengths: Lengths,
) -> tuple[bool, int]:
    """Whether some label makes an offer needless, and the steps taken to tell.

    Two targets that share a bit can hide such a label, which costs time but never a route.
    """
    labels, digests, losses = layer.labels, index.digests, 0
    for rival in range(size):
        if digests[rival] & losses:
            continue
        x, y, time = state_of(labels, rival, AT)
        dx, dy, lead = at[0] - x, at[1] - y, at[2] - time
        if dx * dx + dy * dy <= lead * abs(lead):
            k = _loss(layer, rival, at, targets, served, lengths)
            if k < 0:
                return True, rival // 2
            losses |= 1 << k % 63
    return False, size // 2
