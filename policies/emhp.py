"""The Euclidean minimum Hamiltonian path: the shortest way through points between two fixed ends."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies._emhp_exact import exact_order
from policies._emhp_greedy import greedy_tour
from policies._emhp_neighbours import neighbour_lists
from policies._emhp_search import improve
from retviz import InputError

__all__ = ["shortest_path"]

_EXACT_POINTS = 10
_MAX_EFFORT = 10_000
_POINTS_PER_KICK = 25


def shortest_path(
    points: ArrayLike, start: ArrayLike, end: ArrayLike, *, effort: float = 1
) -> NDArray[np.intp]:
    """Return the order in which to visit `points` (n×2) on a short path from `start` to `end`.

    The path is the shortest for up to ten distinct points, and close to it for more. The ends
    may coincide, and the same arguments always give the same order.

    `effort` scales the number of attempts to leave a local optimum: 0 makes none, and 20 is a
    high setting.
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
    turn = np.empty(len(nodes), np.intp)
    turn[order] = np.arange(len(order))
    return np.argsort(turn[2:][place_of_stop], kind="stable")


def _searched_order(nodes: NDArray[np.float64], effort: float) -> NDArray[np.int32]:
    """Order nodes 2 onward, as a closed tour that never gives up the edge from node 1 to node 0."""
    neighbours, distances = neighbour_lists(nodes)
    tour = greedy_tour(nodes, neighbours, distances)
    improve(nodes, neighbours, distances, tour, math.ceil(effort * len(nodes) / _POINTS_PER_KICK))
    tour = np.roll(tour, -int(tour.argmin()))
    return tour[:1:-1] if tour[1] == 1 else tour[1:-1]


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
