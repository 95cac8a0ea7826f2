"""The outline of the places from which a target cannot outrun the vehicle on its straight line."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.theory import rings
from retviz.theory.lanes import Stretches, stretches_of
from retviz.world.scenario import Scenario


def capturable_rings(geometry: Scenario, vehicles: Floats, reach: float) -> list[Floats]:
    """Lengths are in units of D, about the world's centre. `reach` is the capture radius."""
    backs, headings, lengths, distances, joins, is_closed = _stretches(geometry)
    exits = np.add(backs, distances[:, None] * headings, order="C").view(complex)[:, 0]
    away = exits - np.ascontiguousarray(vehicles).reshape(-1, 2).view(complex)
    gaps = np.sqrt((away.real**2 + away.imag**2).min(axis=0))
    # While the vehicle goes to the exit point, a target covers v times as much.
    depths = distances - geometry.speed * (gaps - reach).clip(min=0)
    fronts = backs + depths.clip(0, lengths)[:, None] * headings
    if is_closed:
        if depths.min() > 0:
            edges = [fronts[:-1], backs[:-1]]
            return rings.oriented([edges if geometry.heading == "outward" else edges[::-1]])
        order = (np.arange(len(depths)) + depths.argmin()) % (len(depths) - 1)
        backs, fronts, depths = backs[order], fronts[order], depths[order]
    runs = _runs(backs, fronts, depths, joins)
    return rings.oriented([[ring] for ring in runs]) if joins.all() else rings.union(runs)


def _runs(backs: Floats, fronts: Floats, depths: Floats, joins: np.ndarray) -> list[Floats]:
    """A ring round each run of neighbouring stretches that hold something capturable."""
    holds = depths > 0
    goes_on = joins & holds[:-1] & holds[1:]
    firsts = np.flatnonzero(holds & ~np.append(False, goes_on))
    lasts = np.flatnonzero(holds & ~np.append(goes_on, False))

    def tips(inside: np.ndarray, outside: np.ndarray) -> Floats:
        """Where the depth falls to 0 along the backs, or the back itself at a sheet's side."""
        drop = depths[inside] - depths[outside]
        share = np.divide(depths[inside], drop, out=np.zeros(len(drop)), where=drop > 0)
        return (backs[inside] + share[:, None] * (backs[outside] - backs[inside]))[:, None]

    before = tips(firsts, firsts - np.append(False, joins)[firsts])
    after = tips(lasts, lasts + np.append(joins, False)[lasts])
    return [
        np.concatenate([start, fronts[a:b], end, backs[a:b][::-1]])
        for a, b, start, end in zip(firsts, lasts + 1, before, after, strict=True)
    ]


@lru_cache(maxsize=16)
def _stretches(geometry: Scenario) -> Stretches:
    """They are the same at any speed, which may be sliding under a hand."""
    return _stretches_at_one_speed(replace(geometry, speed=0.5, speed_spread=0.0))


@lru_cache(maxsize=16)
def _stretches_at_one_speed(geometry: Scenario) -> Stretches:
    heading = geometry.heading
    edges = rings.of_region(geometry)
    return stretches_of(edges, heading if isinstance(heading, str) else math.radians(heading))
