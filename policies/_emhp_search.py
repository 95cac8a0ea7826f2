"""Chained Lin–Kernighan search, with sequential 3-opt moves as its steps.

Removing the edge (t1, t2) leaves a path, along which nodes are *ranked* from t2 at 0 to t1 at the
end. A step adds (t2, t3), removes (t3, t4), adds (t4, t5) and removes (t5, t6), so that t6 becomes
the new t2. Each step is a few *flips* of a range of ranks. Flips are only noted while a chain of
steps is explored, and the tour is rearranged once a chain is known to shorten it.

Nodes 0 and 1 are the two ends of the wanted path, and the edge between them is never removed.
"""

import math

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

_MAX_STEPS = 5
_MAX_FLIPS = 3 * _MAX_STEPS
_KICK_SPAN = 30
_JOURNAL_ROWS = 1024
# Above the rounding error of a chain, for nodes that are scaled to unit size.
_LEAST_GAIN = 1e-13


def improve(nodes: Floats, neighbours: Ints, distances: Floats, tour: Ints, kicks: int) -> None:
    """Shorten the closed `tour` in place: descend, then try `kicks` times to do better."""
    count = len(tour)
    places = np.empty(count, np.int32)
    places[tour] = np.arange(count)
    _iterate(
        nodes,
        neighbours,
        distances,
        tour,
        places,
        kicks,
        tour.copy(),
        np.ones(count, np.bool_),
        np.empty((_MAX_FLIPS, 2), np.int32),
        np.empty(4 * _MAX_STEPS + 8, np.int32),
        np.empty((_JOURNAL_ROWS, 2), np.int32),
    )


@compiled
def _gap(nodes: Floats, a: int, b: int) -> float:
    dx, dy = nodes[a, 0] - nodes[b, 0], nodes[a, 1] - nodes[b, 1]
    return math.sqrt(dx * dx + dy * dy)


@compiled
def _wrapped(place: int, count: int) -> int:
    return place + count * (place < 0) - count * (place >= count)


@compiled
def _rank_of(node: int, places: Ints, origin: int, way: int, flips: Ints, noted: int) -> int:
    rank = _wrapped((places[node] - origin) * way, len(places))
    for flip in range(noted):
        low, high = flips[flip, 0], flips[flip, 1]
        rank = low + high - rank if (low <= rank) & (rank <= high) else rank
    return rank


@compiled
def _node_at(rank: int, tour: Ints, origin: int, way: int, flips: Ints, noted: int) -> int:
    for flip in range(noted - 1, -1, -1):
        low, high = flips[flip, 0], flips[flip, 1]
        rank = low + high - rank if (low <= rank) & (rank <= high) else rank
    return np.int64(tour[_wrapped(origin + way * rank, len(tour))])


@compiled
def _find_chain(
    nodes: Floats,
    neighbours: Ints,
    distances: Floats,
    tour: Ints,
    places: Ints,
    origin: int,
    way: int,
    flips: Ints,
    touched: Ints,
) -> tuple[float, int, int]:
    """Seek an improving chain from t2 = tour[origin], with ranks rising in the direction `way`.

    Returns the gain, 0 if there is none, and how much of `flips` and `touched` it filled.
    """
    last = len(tour) - 1
    t1 = np.int64(tour[_wrapped(origin - way, len(tour))])
    t2 = np.int64(tour[origin])
    noted = np.int64(0)
    if t1 + t2 == 1:
        return 0.0, 0, 0
    gain = _gap(nodes, t1, t2)
    for step in range(_MAX_STEPS):
        best, closes = 0.0, False
        best3 = best4 = best5 = best6 = t2
        rank3 = rank4 = rank5 = rank6 = 0
        for i in range(neighbours.shape[1]):
            gain1 = gain - distances[t2, i]
            if gain1 <= 0 or closes:
                break
            t3 = np.int64(neighbours[t2, i])
            r3 = _rank_of(t3, places, origin, way, flips, noted)
            if r3 == 1 or r3 == last:
                continue
            for r4 in range(r3 - 1, r3 + 2, 2):
                t4 = _node_at(r4, tour, origin, way, flips, noted)
                if t3 + t4 == 1 or closes:
                    continue
                gain2 = gain1 + _gap(nodes, t3, t4)
                if r4 < r3 and gain2 - _gap(nodes, t4, t1) > _LEAST_GAIN:
                    flips[noted, 0], flips[noted, 1] = 0, r4
                    touched[4 * step], touched[4 * step + 1] = t2, t3
                    touched[4 * step + 2], touched[4 * step + 3] = t4, t1
                    return gain2 - _gap(nodes, t4, t1), noted + 1, 4 * step + 4
                for j in range(neighbours.shape[1]):
                    gain3 = gain2 - distances[t4, j]
                    if gain3 <= 0 or closes:
                        break
                    t5 = np.int64(neighbours[t4, j])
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
            flips[noted, 0], flips[noted, 1] = 0, rank4
            flips[noted + 1, 0] = 0
            flips[noted + 1, 1] = rank4 - rank6 if rank5 < rank4 else rank6
            noted += 2
        else:
            cut = rank5 if rank5 > rank6 else rank6
            flips[noted, 0], flips[noted, 1] = 0, cut - 1
            flips[noted + 1, 0], flips[noted + 1, 1] = cut, rank3
            flips[noted + 2, 0], flips[noted + 2, 1] = 0, rank3
            noted += 3 if rank6 > rank5 else 2
        touched[4 * step], touched[4 * step + 1] = t2, best3
        touched[4 * step + 2], touched[4 * step + 3] = best4, best5
        gain, t2 = best, best6
        if closes:
            touched[4 * step + 4], touched[4 * step + 5] = t2, t1
            return gain - _gap(nodes, t2, t1), noted, 4 * step + 6
    return 0.0, 0, 0


@compiled
def _reverse(tour: Ints, places: Ints, low: int, size: int) -> None:
    count = len(tour)
    high = _wrapped(low + size - 1, count)
    for _ in range(size // 2):
        a, b = tour[low], tour[high]
        tour[low], tour[high] = b, a
        places[a], places[b] = high, low
        low = low + 1 if low + 1 < count else 0
        high = high - 1 if high else count - 1


@compiled
def _apply(
    tour: Ints,
    places: Ints,
    origin: int,
    way: int,
    flips: Ints,
    noted: int,
    journal: Ints,
    row: int,
) -> None:
    """Carry out the flips, and write the reversals that they took in `journal`, from `row`."""
    count = len(tour)
    for flip in range(noted):
        low, high = flips[flip, 0], flips[flip, 1]
        first = _wrapped(origin + low if way > 0 else origin - high, count)
        size = high - low + 1
        if 2 * size > count:
            # Reversing the rest instead is less work, and gives the mirror image.
            first, size = _wrapped(first + size, count), count - size
            origin, way = (origin + way * (low + high)) % count, -way
        _reverse(tour, places, first, size)
        journal[row + flip, 0], journal[row + flip, 1] = first, size


@compiled
def _iterate(
    nodes: Floats,
    neighbours: Ints,
    distances: Floats,
    tour: Ints,
    places: Ints,
    kicks: int,
    queue: Ints,
    queued: NDArray[np.bool_],
    flips: Ints,
    touched: Ints,
    journal: Ints,
) -> None:
    count = len(tour)
    span = _KICK_SPAN if 3 * _KICK_SPAN < count - 1 else (count - 2) // 3
    head, waiting, state = 0, count, 1
    for kick in range(kicks + 1):
        rows = np.int64(0)
        total = 0.0
        if kick:
            state = state * 48271 % 2147483647
            origin = state % count
            rank = 0
            pinned = False
            for cut in range(4):
                a = np.int64(tour[_wrapped(origin + rank - 1, count)])
                b = np.int64(tour[_wrapped(origin + rank, count)])
                touched[2 * cut], touched[2 * cut + 1] = a, b
                pinned |= a + b == 1
                total += _gap(nodes, a, b)
                if cut < 3:
                    state = state * 48271 % 2147483647
                    flips[cut, 0], flips[cut, 1] = rank, rank + state % span
                    rank += state % span + 1
            if pinned:
                continue
            flips[3, 0], flips[3, 1] = 0, rank - 1
            for cut in range(4):
                total -= _gap(
                    nodes, np.int64(touched[2 * cut]), np.int64(touched[(2 * cut + 5) % 8])
                )
            _apply(tour, places, origin, np.int64(1), flips, np.int64(4), journal, rows)
            rows += 4
            for k in range(8):
                if not queued[touched[k]]:
                    queued[touched[k]] = True
                    queue[_wrapped(head + waiting, count)] = touched[k]
                    waiting += 1

        while waiting:
            node = queue[head]
            head, waiting = _wrapped(head + 1, count), waiting - 1
            queued[node] = False
            if rows + _MAX_FLIPS > _JOURNAL_ROWS:
                continue
            for way in range(-1, 2, 2):
                origin = np.int64(places[node])
                gain, noted, ends = _find_chain(
                    nodes, neighbours, distances, tour, places, origin, way, flips, touched
                )
                if gain > 0:
                    total += gain
                    _apply(tour, places, origin, way, flips, noted, journal, rows)
                    rows += noted if kick else 0
                    for k in range(ends):
                        if not queued[touched[k]]:
                            queued[touched[k]] = True
                            queue[_wrapped(head + waiting, count)] = touched[k]
                            waiting += 1
                    break

        if total < 0:
            for row in range(rows - 1, -1, -1):
                _reverse(tour, places, np.int64(journal[row, 0]), np.int64(journal[row, 1]))
