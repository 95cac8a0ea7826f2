"""Extends each label of a layer by one capture, in every way that falls in a span of time."""

import math

from policies.hindsight.layers import AT, LEAD, PARENT, RANK, TARGET, VIA, Layer, state_of
from policies.hindsight.prospects import Prospects, gain
from policies.hindsight.targets import (
    DUE,
    OPENS,
    Ints,
    Lengths,
    can_reach,
    first_touch,
    passing_touch,
)
from policies.lookahead.legs import Floats, State
from retviz import compiled


@compiled
def loosened(lengths: Lengths) -> Lengths:
    """For tests that must hold wherever in its last target's circle a label comes to be."""
    return Lengths(3 * lengths.reach, 4 * lengths.slack, lengths.crossing)


@compiled
def make_offers(
    targets: Floats,
    lengths: Lengths,
    prospects: Prospects,
    layer: Layer,
    order: Ints,
    lags: Floats,
    nearby: Ints,
    span: tuple[float, float],
    price: float,
    settled: Floats,
    served: Ints,
    shortlist: Ints,
    offers: Floats,
) -> tuple[int, int]:
    """Fill `offers` with the labels whose time, with their parent's lag, is in the `span`.

    `order` lists the layer by last target, then time. An offer's rank is its time less its lead,
    and `price` more for each target in its memory. No offer for a target is of use from its
    `settled` time on. `served` is all 0, and left so. Returns the number of offers, which is more
    than their room if they did not fit, and the steps taken.
    """
    labels, starts, memories = layer
    loose, count, steps, listed, last = loosened(lengths), 0, 0, 0, -2
    for parent in order:
        start, lag = state_of(labels, parent, AT), lags[parent]
        after, until = span[0] - lag, span[1] - lag
        if labels[parent, TARGET] != last:  # The first at a target can reach all that the rest can.
            last = int(labels[parent, TARGET])
            listed = _within(start, targets, nearby, until, settled, loose, shortlist)
            steps += len(nearby)
        first, end = starts[parent], starts[parent + 1]
        for m in range(first, end):
            served[memories[m]] = 1
        steps += listed + end - first
        own = count
        for n in range(listed):
            k = shortlist[n]
            if served[k] or not _is_open(start, targets, k, until, settled, loose):
                continue
            via, at = _quickest(labels, parent, targets, k, lengths)
            steps += 30 if lengths.reach else 5
            if not after < at[2] <= until or at[2] >= settled[k]:
                continue
            is_free = at[2] == start[2]
            if is_free:  # A capture that takes no time is never worth putting off.
                count = own
            remembered = 0
            for m in range(first, end):
                remembered += can_reach(at, targets, memories[m], targets[memories[m], DUE], loose)
            steps += 5 + end - first
            if not remembered and not lengths.reach:
                settled[k] = at[2]
            if count < len(offers):
                for field in range(3):
                    offers[count, AT + field], offers[count, VIA + field] = at[field], via[field]
                offers[count, TARGET], offers[count, PARENT] = k, parent
                lead = labels[parent, LEAD] + gain(prospects, start, at)
                offers[count, LEAD], offers[count, RANK] = lead, at[2] - lead + price * remembered
            count += 1
            if is_free:
                break
        for m in range(first, end):
            served[memories[m]] = 0
        if count > len(offers):
            break
    return count, steps


@compiled
def _is_open(
    start: State, targets: Floats, k: int, end: float, settled: Floats, lengths: Lengths
) -> bool:
    end = end if end < targets[k, DUE] else targets[k, DUE]
    end = end if end < settled[k] else settled[k]
    is_born = (targets[k, OPENS] <= end) & (targets[k, OPENS] < settled[k])
    return is_born & can_reach(start, targets, k, end, lengths)


@compiled
def _within(
    start: State,
    targets: Floats,
    nearby: Ints,
    end: float,
    settled: Floats,
    lengths: Lengths,
    shortlist: Ints,
) -> int:
    listed = 0
    for k in nearby:
        shortlist[listed] = k
        listed += _is_open(start, targets, k, end, settled, lengths)
    return listed


@compiled
def _quickest(
    labels: Floats, parent: int, targets: Floats, k: int, lengths: Lengths
) -> tuple[State, State]:
    """The parent's capture and then that of target `k`, whose time is infinite if it gets away.

    With a capture radius, the first is moved if that brings the second sooner.
    """
    start, last = state_of(labels, parent, AT), int(labels[parent, TARGET])
    at = first_touch(start, targets, k, lengths.reach)
    in_time = can_reach(start, targets, k, targets[k, DUE], lengths)
    if lengths.reach and last >= 0 and not (in_time and at[2] == start[2]):
        via = passing_touch(state_of(labels, parent, VIA), targets, last, at, lengths.reach)
        if via[2] < math.inf and can_reach(via, targets, k, at[2], lengths):
            return via, first_touch(via, targets, k, lengths.reach)
    return start, at if in_time else (at[0], at[1], math.inf)
