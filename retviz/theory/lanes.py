"""A region cut into the straight lanes that targets follow, where heading depends only on place.

All the targets in one stretch of a lane share an exit point, so those that a vehicle can catch
fill the stretch from its back up to some length. Neighbouring stretches join into sheets.
"""

import math
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats

_LANES = 360
_OVERLAP = 1e-7
"""How far each sheet reaches into its neighbours, so that their union has no cracks."""
_GAP = 1e-6
"""Inward stretches stop this short of the centre, so that no outline touches itself there."""


class Stretches(NamedTuple):
    """A row each, sheet by sheet. Lengths are in units of D, about the world's centre."""

    backs: Floats
    headings: Floats
    lengths: Floats
    """How far the heading holds: to the exit, or to the centre if it points there."""
    distances: Floats
    """From the back to the exit."""
    joins: np.ndarray
    """For each but the last, whether the next is its neighbour in the same sheet."""
    is_closed: bool
    """Whether one sheet goes all the way round the centre, so that the last row is the first."""


def stretches_of(rings: list[Floats], heading: str | float) -> Stretches:
    """`rings` bound the region. The heading is `outward`, `inward`, or an angle in radians."""
    tails = np.concatenate(rings)
    heads = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    edges = np.stack([tails, heads], axis=1)
    lanes = _lane_breaks(tails, heading)
    origins, headings = _lines(lanes, heading)

    # No corner lies between two breaks, so one line tells which edges the whole slab crosses.
    middles = _lines((lanes[:-1] + lanes[1:]) / 2, heading)
    slab, back, front = _inside(edges, *middles, heading)
    sides = np.stack([slab, slab + 1], axis=1)
    starts = _crossing(edges[back, None], origins[sides], headings[sides])
    exits = _crossing(edges[front, None], origins[sides], headings[sides])
    if heading == "outward":
        starts = starts.clip(min=0)
    ends = exits.clip(max=-_GAP) if heading == "inward" else exits
    spans = np.stack([starts, ends, exits], axis=2)

    chains = _chains(slab, spans)
    goes_round = isinstance(heading, str) and len(chains) == 1 and len(slab) == len(lanes) - 1
    is_closed = goes_round and np.allclose(spans[0, 0], spans[-1, 1], atol=1e-6)
    sheets = []
    for chain in chains:
        own = lanes[slab[chain[0]] : slab[chain[-1]] + 2].copy()
        if not is_closed:
            own[[0, -1]] += -_OVERLAP, _OVERLAP
        sheets.append(np.column_stack([own, np.vstack([spans[chain[0], :1], spans[chain, 1]])]))
    own, start, end, exit = np.concatenate(sheets).T
    origins, headings = _lines(own, heading)
    joins = np.diff(np.repeat(np.arange(len(sheets)), [len(sheet) for sheet in sheets])) == 0
    backs = origins + start[:, None] * headings
    return Stretches(backs, headings, (end - start).clip(min=0), exit - start, joins, is_closed)


def _lane_breaks(corners: Floats, heading: str | float) -> Floats:
    """Evenly spaced lanes, and one through each corner: angles, or offsets across the flow."""
    x, y = corners.T
    if isinstance(heading, str):
        through = np.arctan2(y, x) % math.tau
        through = np.concatenate([through, (through + math.pi) % math.tau])
        even = np.linspace(0, math.tau, _LANES + 1)
    else:
        through = y * math.cos(heading) - x * math.sin(heading)
        even = np.linspace(through.min(), through.max(), _LANES + 1)
    lanes = np.sort(np.concatenate([even, through]))
    return lanes[np.diff(lanes, prepend=-math.inf) > 1e-9]


def _lines(lanes: Floats, heading: str | float) -> tuple[Floats, Floats]:
    """A point of each lane, and its direction."""
    if isinstance(heading, str):
        return np.zeros((len(lanes), 2)), np.column_stack([np.cos(lanes), np.sin(lanes)])
    cos, sin = math.cos(heading), math.sin(heading)
    return lanes[:, None] * (-sin, cos), np.tile((cos, sin), (len(lanes), 1))


def _inside(
    edges: Floats, origins: Floats, headings: Floats, heading: str | float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each stretch inside the region: its line, and the edges at its back and its front."""
    left = _cross(headings[:, None, None], edges[None] - origins[:, None, None]) > 0
    line, edge = np.nonzero(left[..., 0] != left[..., 1])
    along = _crossing(edges[edge], origins[line], headings[line])
    back, front = np.lexsort((along, line)).reshape(-1, 2).T
    # A line through the centre is followed on only one side of it.
    sides = {"outward": along[front] > _GAP, "inward": along[back] < -_GAP}
    followed = sides.get(str(heading), slice(None))
    return line[back][followed], edge[back][followed], edge[front][followed]


def _crossing(edges: Floats, origins: Floats, headings: Floats) -> Floats:
    """How far along each line it meets its edge."""
    tails, heads = edges[..., 0, :] - origins, edges[..., 1, :] - origins
    before, after = _cross(headings, tails), _cross(headings, heads)
    share = np.divide(before, before - after, out=np.zeros_like(before), where=before != after)
    return ((tails + share.clip(0, 1)[..., None] * (heads - tails)) * headings).sum(axis=-1)


def _chains(slab: np.ndarray, spans: Floats) -> list[list[int]]:
    """Runs of stretches, in consecutive slabs, that meet side to side."""
    chains: list[list[int]] = []
    open_ends: dict[tuple[float, ...], list[int]] = {}
    for index, (number, (near, far)) in enumerate(
        zip(slab.tolist(), spans.round(6).tolist(), strict=True)
    ):
        chain = open_ends.pop((number, *near), None)
        if chain is None:
            chains.append(chain := [])
        chain.append(index)
        open_ends[number + 1, *far] = chain
    return chains


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
