"""Remembers how the latest labels were reached, and forgets the routes that died out."""

import numpy as np

from policies.hindsight.layers import AT, PARENT, TARGET, TIME, VIA
from policies.lookahead.legs import Floats

_PRUNING_INTERVAL = 32


class Ancestry:
    def __init__(self) -> None:
        self._layers: list[Floats] = []

    def add(self, labels: Floats) -> None:
        self._layers.append(labels.copy())
        if len(self._layers) % _PRUNING_INTERVAL == 0:
            self._prune()

    def route(self) -> Floats:
        """The way to the last layer's earliest label: a row (x, y, time, target) a capture."""
        route = np.empty((len(self._layers), 4))
        if self._layers:
            row = int(self._layers[-1][:, TIME].argmin())
            place = self._layers[-1][row, AT : AT + 3]
            for stop, labels in zip(route[::-1], reversed(self._layers), strict=True):
                stop[:3], stop[3] = place, labels[row, TARGET]
                place, row = labels[row, VIA : VIA + 3], int(labels[row, PARENT])
        return route

    def _prune(self) -> None:
        layers = self._layers
        for depth in range(len(layers) - 1, 0, -1):
            parents = layers[depth][:, PARENT].astype(np.int64)
            needed = np.bincount(parents, minlength=len(layers[depth - 1])) > 0
            if depth < len(layers) - _PRUNING_INTERVAL and needed.all():
                break
            layers[depth][:, PARENT] = (needed.cumsum() - 1)[parents]
            layers[depth - 1] = layers[depth - 1][needed]
