"""Keeps the search to the targets that a layer could reach soon, however long the run."""

import math

import numpy as np

from policies.hindsight.layers import TIME
from policies.hindsight.targets import DUE, OPENS, VX, Ints, Lengths
from policies.lookahead.legs import Floats

# A list looks this many times as far ahead as was asked, so that it serves many layers.
_FORESIGHT = 3


class Nearby:
    """A list stays complete for later layers, since a detour never reaches a target sooner."""

    def __init__(self, targets: Floats, lengths: Lengths) -> None:
        self._targets, self._lengths = targets, lengths
        self._opens = targets[:, OPENS].copy()
        self._all_gone = np.maximum.accumulate(targets[:, DUE])
        self._horizon = -math.inf

    def next_birth(self, after: float) -> float:
        following = self._opens.searchsorted(after, "right")
        return float(self._opens[following]) if following < len(self._opens) else math.inf

    def by(self, labels: Floats, time: float) -> Ints:
        """Rows of targets, among them all that these labels could catch by `time`."""
        now = labels[:, TIME].min()
        ahead = min(_FORESIGHT * (time - now), time - now + self._lengths.crossing)
        if not time <= self._horizon <= now + 2 * ahead:
            self._horizon = now + ahead
            self._rows = self._select(labels, now)
        return self._rows

    def _select(self, labels: Floats, now: float) -> Ints:
        first = self._all_gone.searchsorted(now)
        targets = self._targets[first : self._opens.searchsorted(self._horizon, "right")]
        latest, squares = np.minimum(targets[:, DUE], self._horizon), 0.0
        for axis in (0, 1):
            places = targets[:, axis] + targets[:, VX + axis] * (latest - targets[:, OPENS])
            squares += (places - places.clip(labels[:, axis].min(), labels[:, axis].max())) ** 2
        room = latest - now + 3 * self._lengths.reach + 1e3 * self._lengths.slack + 1e-14 * latest
        return first + np.flatnonzero((squares <= room * room) & (latest >= now))
