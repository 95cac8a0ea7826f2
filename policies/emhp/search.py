"""Chained Lin–Kernighan search, with sequential 3-opt moves as its steps.

Removing the edge (t1, t2) leaves a path, along which nodes are *ranked* from t2 at 0 to t1 at the
end. A step adds (t2, t3), removes (t3, t4), adds (t4, t5) and removes (t5, t6), so that t6 becomes
the new t2. Each step is a few *flips* of a range of ranks. Flips are only noted while a chain of
steps is explored, and the tour is rearranged once a chain is known to shorten it.

Nodes 0 and 1 are the two ends of the wanted path, and the edge between them is never removed. They
are the only two nodes whose sum is 1.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

Floats = NDArray[np.float64]
# Points and records take one index where a table takes two, which compiles far quicker.
Points = NDArray[np.complex128]
Records = NDArray[Any]
# Unsigned, which spares the compiled code a test for a negative index at each use.
Indices = NDArray[np.uint32]
# Keeps numba from compiling a kernel once for each integer type and literal that reaches it.
_int64 = cast(Callable[[Any], int], np.int64)

_MAX_STEPS = 8
_BASE_KICKS = 10
_POINTS_PER_KICK = 25
_KICK_SPAN = 30
_JOURNAL_ROWS = 1024
_LEHMER_FACTOR, _LEHMER_MODULUS = 48271, 2**31 - 1
# Above the rounding error of a chain, for nodes that are scaled to unit size.
_LEAST_GAIN = 1e-13

_FLIP, _REVERSAL, _FORMER = (
    np.dtype([(name, np.int32) for name in names], align=True)
    for names in (("low", "high"), ("first", "size"), ("kick", "before", "after"))
)


def improve(
    nodes: Floats, neighbours: Indices, distances: Floats, tour: Indices, effort: float
) -> None:
    """Shorten the closed `tour` in place. More effort buys longer chains and more kicks."""
    count = len(tour)
    steps = min(1 + math.ceil(effort), _MAX_STEPS)
    places = np.empty(count, np.uint32)
    places[tour] = np.arange(count)
    # The kernels allocate nothing, because allocation is slow to compile.
    former = np.full(count, -1, _FORMER)
    former["kick"] = 0
    _iterate(
        nodes.view(np.complex128).ravel(),
        neighbours,
        distances,
        tour,
        places,
        steps,
        kicks=math.ceil(effort * (_BASE_KICKS + count / _POINTS_PER_KICK)),
        queue=tour.copy(),
        queued=np.ones(count, np.bool_),
        former=former,
        flips=np.empty(3 * _MAX_STEPS, _FLIP),
        touched=np.empty(4 * _MAX_STEPS + 2, np.uint32),
        journal=np.empty(_JOURNAL_ROWS, _REVERSAL),
    )


@compiled
def _gap(nodes: Points, a: int, b: int) -> float:
    leg = nodes[a] - nodes[b]
    return math.sqrt(leg.real * leg.real + leg.imag * leg.imag)


@compiled
def _wrapped(place: int, count: int) -> int:
    """Return `place` modulo `count`, given that it is less than one lap out."""
    place = place + count if place < 0 else place - count if place >= count else place
    return _int64(np.uint32(place))


@compiled
def _note(flips: Records, flip: int, low: int, high: int) -> None:
    span = flips[flip]
    span.low, span.high = low, high


@compiled
def _join(touched: Indices, edge: int, a: int, b: int) -> None:
    touched[2 * edge], touched[2 * edge + 1] = a, b


@compiled
def _rank_of(node: int, places: Indices, origin: int, way: int, flips: Records, noted: int) -> int:
    rank = _wrapped((places[node] - origin) * way, len(places))
    for flip in range(noted):
        span = flips[flip]
        low, high = span.low, span.high
        rank = low + high - rank if (low <= rank) & (rank <= high) else rank
    return rank


@compiled
def _node_at(rank: int, tour: Indices, origin: int, way: int, flips: Records, noted: int) -> int:
    for flip in range(noted - 1, -1, -1):
        span = flips[flip]
        low, high = span.low, span.high
        rank = low + high - rank if (low <= rank) & (rank <= high) else rank
    return _int64(tour[_wrapped(origin + way * rank, len(tour))])


@compiled
def _find_chain(
    nodes: Points,
    neighbours: Indices,
    distances: Floats,
    tour: Indices,
    places: Indices,
    origin: int,
    way: int,
    steps: int,
    flips: Records,
    touched: Indices,
) -> tuple[float, int, int]:
    """Seek an improving chain from t2 = tour[origin], with ranks rising in the direction `way`.

    Each step takes the first move that shortens the tour, or else the one with most gain so far.
    Returns the gain, and how many `flips` and `touched` nodes it wrote; all 0 if it finds none.
    The touched nodes come in pairs, one for each added edge.
    """
    last = len(tour) - 1
    t1 = _int64(tour[_wrapped(origin - way, len(tour))])
    t2 = _int64(tour[origin])
    noted = _int64(0)
    if t1 + t2 == 1:
        return 0.0, 0, 0
    gain = _gap(nodes, t1, t2)
    for step in range(steps):
        best, closes = 0.0, False
        best3 = best4 = best5 = best6 = t2
        rank3 = rank4 = rank5 = rank6 = 0
        for i in range(neighbours.shape[1]):
            gain1 = gain - distances[t2, i]
            if gain1 <= 0 or closes:
                break
            t3 = _int64(neighbours[t2, i])
            r3 = _rank_of(t3, places, origin, way, flips, noted)
            if r3 == 1 or r3 == last:
                continue
            for r4 in range(r3 - 1, r3 + 2, 2):
                t4 = _node_at(r4, tour, origin, way, flips, noted)
                if t3 + t4 == 1 or closes:
                    continue
                gain2 = gain1 + _gap(nodes, t3, t4)
                if r4 < r3 and gain2 - _gap(nodes, t4, t1) > _LEAST_GAIN:
                    _note(flips, noted, 0, r4)
                    _join(touched, 2 * step, t2, t3)
                    _join(touched, 2 * step + 1, t4, t1)
                    return gain2 - _gap(nodes, t4, t1), noted + 1, 4 * step + 4
                for j in range(neighbours.shape[1]):
                    gain3 = gain2 - distances[t4, j]
                    if gain3 <= 0 or closes:
                        break
                    t5 = _int64(neighbours[t4, j])
                    r5 = _rank_of(t5, places, origin, way, flips, noted)
                    if r5 == r4 - 1 or r5 == r4 + 1 or (r4 > r3 and r5 > r3):
                        continue
                    # With t4 before t3 only one side of t5 leaves a path. With t4 after it,
                    # ranks 0 to r3 form a loop, which may be opened on either side.
                    first6 = r5 + 1 if r5 == 0 or r5 < r4 < r3 else r5 - 1
                    for r6 in range(first6, r5 + 2 if r5 < r3 else r5, 2):
                        t6 = _node_at(r6, tour, origin, way, flips, noted)
                        if t5 + t6 == 1:
                            continue
                        gain4 = gain3 + _gap(nodes, t5, t6)
                        closes = gain4 - _gap(nodes, t6, t1) > _LEAST_GAIN
                        if not closes:
                            if gain4 <= best or gain4 <= distances[t6, 0]:
                                continue
                            undoes = False
                            for k in range(4 * step):
                                undoes |= (touched[k] == t5) & (touched[k ^ 1] == t6)
                            if undoes:
                                continue
                        best, best3, best4, best5, best6 = gain4, t3, t4, t5, t6
                        rank3, rank4, rank5, rank6 = r3, r4, r5, r6
                        if closes:
                            break
        if best == 0:
            break

        if rank4 < rank3:
            _note(flips, noted, 0, rank4)
            _note(flips, noted + 1, 0, rank4 - rank6 if rank5 < rank4 else rank6)
            noted += 2
        else:
            cut = rank5 if rank5 > rank6 else rank6
            _note(flips, noted, 0, cut - 1)
            _note(flips, noted + 1, cut, rank3)
            _note(flips, noted + 2, 0, rank3)
            noted += 3 if rank6 > rank5 else 2
        _join(touched, 2 * step, t2, best3)
        _join(touched, 2 * step + 1, best4, best5)
        gain, t2 = best, best6
        if closes:
            _join(touched, 2 * step + 2, t2, t1)
            return gain - _gap(nodes, t2, t1), noted, 4 * step + 6
    return 0.0, 0, 0


@compiled
def _reverse(tour: Indices, places: Indices, low: int, size: int) -> None:
    """Reverse `size` nodes from place `low`, which may run past the end of the array."""
    count = len(tour)
    high = _wrapped(low + size - 1, count)
    for _ in range(size // 2):
        a, b = tour[np.uint64(low)], tour[np.uint64(high)]
        tour[np.uint64(low)], tour[np.uint64(high)] = b, a
        places[a], places[b] = high, low
        low = low + 1 if low + 1 < count else 0
        high = high - 1 if high else count - 1


@compiled
def _apply(
    tour: Indices,
    places: Indices,
    origin: int,
    way: int,
    flips: Records,
    noted: int,
    journal: Records,
    row: int,
) -> None:
    """Carry out the flips, and write the reversals that they took in `journal`, from `row`."""
    count = len(tour)
    for flip in range(noted):
        span = flips[flip]
        low, high = span.low, span.high
        first = _wrapped(origin + low if way > 0 else origin - high, count)
        size = high - low + 1
        if 2 * size > count:
            # Reversing the rest instead is less work, and gives the mirror image.
            first, size = _wrapped(first + size, count), count - size
            origin, way = (origin + way * (low + high)) % count, -way
        _reverse(tour, places, first, size)
        journal[row + flip].first, journal[row + flip].size = first, size


@compiled
def _draw_kick(
    nodes: Points, tour: Indices, origin: int, draw: int, flips: Records, touched: Indices
) -> float:
    """Note a double bridge, which reorders three short runs A B C from `origin` as C B A.

    Returns its gain, or minus infinity if it would part nodes 0 and 1.
    """
    count = len(tour)
    span = _KICK_SPAN if count - 1 > 3 * _KICK_SPAN else (count - 2) // 3
    rank = 0
    for run in range(3):
        _note(flips, run, rank, rank + draw % span)
        rank += draw % span + 1
        draw //= span
    _note(flips, 3, 0, rank - 1)
    for cut in range(4):
        place = origin + (flips[cut].low if cut < 3 else rank)
        touched[2 * cut] = tour[_wrapped(place - 1, count)]
        touched[2 * cut + 1] = tour[_wrapped(place, count)]

    gain = 0.0
    for cut in range(4):
        before, after = _int64(touched[2 * cut]), _int64(touched[2 * cut + 1])
        if before + after == 1:
            return -math.inf
        new_after = _int64(touched[(2 * cut + 5) % 8])
        gain += _gap(nodes, before, after) - _gap(nodes, before, new_after)
    return gain


@compiled
def _iterate(
    nodes: Points,
    neighbours: Indices,
    distances: Floats,
    tour: Indices,
    places: Indices,
    steps: int,
    kicks: int,
    queue: Indices,
    queued: NDArray[np.bool_],
    former: Records,
    flips: Records,
    touched: Indices,
    journal: Records,
) -> None:
    """Run round 0, a descent from every node, then a round of kick and descent for each kick.

    A round that lengthens the tour is undone from the journal.
    `former[node]` is the last round that touched the node, and its two tour neighbours before it.
    """
    count = len(tour)
    head, waiting, draw = 0, count, 1
    for kick in range(kicks + 1):
        total, rows = 0.0, _int64(0)
        gain, origin, way, noted, ends = 0.0, 0, 1, _int64(0), 0
        if kick:
            draw = draw * _LEHMER_FACTOR % _LEHMER_MODULUS
            origin = draw % count
            draw = draw * _LEHMER_FACTOR % _LEHMER_MODULUS
            gain, noted, ends = _draw_kick(nodes, tour, origin, draw, flips, touched), 4, 8
            if gain == -math.inf:
                continue

        while noted or waiting:
            if noted:
                for k in range(ends):
                    node = touched[k]
                    was = former[node]
                    if was.kick != kick:
                        was.kick, place = kick, places[node]
                        was.before = tour[_wrapped(place - 1, count)]
                        was.after = tour[_wrapped(place + 1, count)]
                    if not queued[node]:
                        queued[node] = True
                        queue[_wrapped(head + waiting, count)] = node
                        waiting += 1
                _apply(tour, places, origin, way, flips, noted, journal, rows)
                total += gain
                rows += noted if kick else 0  # Round 0 is never undone.
                noted = 0

            node = queue[head]
            head, waiting = _wrapped(head + 1, count), waiting - 1
            queued[node] = False
            if rows + len(flips) > len(journal):  # No room to undo another chain.
                continue
            origin, was = _int64(places[node]), former[node]
            for way in range(-1, 2, 2):
                # An edge that was there before the kick has already been tried.
                other = tour[_wrapped(origin - way, count)]
                if (other != was.before) & (other != was.after):
                    gain, noted, ends = _find_chain(
                        nodes,
                        neighbours,
                        distances,
                        tour,
                        places,
                        origin,
                        way,
                        steps,
                        flips,
                        touched,
                    )
                    if noted:
                        break

        if total < 0:
            for row in range(rows - 1, -1, -1):
                _reverse(tour, places, _int64(journal[row].first), _int64(journal[row].size))
