"""The Euclidean minimum Hamiltonian path: the shortest way through points, with fixed ends."""

import math
from functools import partial
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.emhp.exact import exact_order
from policies.emhp.greedy import greedy_tour
from policies.emhp.neighbours import neighbour_lists
from policies.emhp.search import improve
from retviz import InputError

_EXACT_POINTS = 10
_MAX_EFFORT = 10_000


def shortest_path(
    points: ArrayLike, start: ArrayLike, end: ArrayLike, *, effort: float = 1
) -> NDArray[np.intp]:
    """Return the order in which to visit `points` (n×2) on a short path from `start` to `end`.

    The path is the shortest for up to ten distinct points, and close to it for more. The ends
    may coincide, and the same arguments always give the same order.

    `effort` is a budget of iterations, which grows in step with n. The default comes within about
    2% of the shortest length, and 30, a high setting, within about 0.5%. 0 is a plain descent.
    """
    if not (isinstance(effort, Real) and 0 <= effort <= _MAX_EFFORT):
        raise InputError(f"The effort must be a number from 0 to {_MAX_EFFORT:,}, not {effort!r}.")
    stops = _checked_points(points)
    ends = [_checked_end(start, "start"), _checked_end(end, "end")]
    if len(stops) < 2:
        return np.arange(len(stops))

    # Duplicates cost nothing when visited together, and would crowd the neighbour lists.
    places, place_of_stop = _distinct(stops)
    nodes = _normalised(np.vstack([*ends, places]))
    order = exact_order(nodes) if len(places) <= _EXACT_POINTS else _searched_order(nodes, effort)
    rank = np.empty(len(nodes), np.intp)
    rank[order] = np.arange(len(order))
    return np.argsort(rank[2:][place_of_stop], kind="stable")


def _searched_order(nodes: NDArray[np.float64], effort: float) -> NDArray[np.uint32]:
    """Order nodes 2 onward, as a closed tour that never gives up the edge from node 1 to node 0."""
    neighbours, distances = neighbour_lists(nodes)
    greedy = greedy_tour(
        nodes, neighbours, distances, partial(shortest_path, effort=min(effort, 1))
    )
    tour = min([greedy, *_tours_along(nodes)], key=partial(_length, nodes))
    improve(nodes, neighbours, distances, tour, effort)
    tour = np.roll(tour, -int(tour.argmin()))
    return tour[:1:-1] if tour[1] == 1 else tour[1:-1]


def _tours_along(nodes: NDArray[np.float64]) -> list[NDArray[np.uint32]]:
    """Return the two tours along the points' longer side.

    On a line one of them is the shortest, and local search stalls there among equal lengths.
    """
    along = max(nodes[2:, 0], nodes[2:, 1], key=np.ptp)
    order = np.argsort(along, kind="stable") + 2
    return [np.concatenate([(1, 0), way]).astype(np.uint32) for way in (order, order[::-1])]


def _length(nodes: NDArray[np.float64], tour: NDArray[np.uint32]) -> float:
    legs = nodes.take(tour, axis=0) - nodes.take(np.roll(tour, 1), axis=0)
    return float(np.sqrt(legs[:, 0] ** 2 + legs[:, 1] ** 2).sum())


def _distinct(points: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Return the distinct points, and the index among them of each given point."""
    # As complex numbers they sort several times faster than as rows.
    places, index = np.unique(points.view(np.complex128).ravel(), return_inverse=True)
    return np.column_stack([places.real, places.imag]), index


def _normalised(nodes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Centre on the first node and scale to about unit size, by powers of two, which are exact."""
    nodes = np.ldexp(nodes, -math.frexp(np.abs(nodes).max())[1])  # Lest the subtraction overflow.
    nodes -= nodes[0]
    return np.ldexp(nodes, -math.frexp(np.abs(nodes).max())[1])


def _checked_points(points: ArrayLike) -> NDArray[np.float64]:
    array = _finite_array(points, "points")
    if array.shape != (0,) and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(f"The points must have shape (n, 2), not {array.shape}.")
    return array


def _checked_end(point: ArrayLike, name: str) -> NDArray[np.float64]:
    array = _finite_array(point, name)
    if array.shape != (2,):
        raise InputError(f"The {name} must be one pair (x, y), not of shape {array.shape}.")
    return array


def _finite_array(value: ArrayLike, name: str) -> NDArray[np.float64]:
    try:
        array = np.asarray(value).astype(np.float64, order="C", casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be given as real (x, y) coordinates.") from None
    if not np.isfinite(array).all():
        raise InputError(f"The {name} must have finite coordinates, with no NaN or infinity.")
    return array
