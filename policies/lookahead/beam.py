"""The search, with the memory that it works in."""

import numpy as np

from policies.lookahead.legs import Floats, Triple, Wary, tighten
from policies.lookahead.search import LANES, PLAN_FIELDS, TABLE_ROWS, Prices, appraise, search

# A touch is planned this far inside a target's circle, so that rounding cannot miss it.
_GRAZE = 1 - 1e-6


class Beam:
    """Plans up to `depth` captures among up to `most` targets, keeping `width` plans at a time."""

    def __init__(self, width: int, depth: int, most: int) -> None:
        self.most = most = -(-most // LANES) * LANES
        places = 1 << max(2, (2 * width // most).bit_length() + 1)
        self._table = np.zeros((TABLE_ROWS, most), np.float32)
        self._dues = np.empty((2 * (width + 1), most), np.float32)
        self._keys = np.zeros((places, most), np.int32)
        self._picks = np.empty((width + 1, 2), np.int32)
        self._plans = np.empty(((depth + 1) * (width + 1), PLAN_FIELDS))
        self._route = np.zeros((depth + 1, 4))
        self._nothing = np.zeros(most)

    def plan(
        self,
        start: tuple[float, float],
        targets: Floats,
        incumbent: list[int],
        prices: Prices,
        field: tuple[Floats, Triple],
        reach: float = 0.0,
        wary: Wary | None = None,
        *,
        bends: bool = True,
        concessions: Floats | None = None,
    ) -> Floats:
        """The best plan, as rows of x, y, time and the target's row in `targets`."""
        route, bending = self._route, reach if bends and reach and wary is None else None
        route[0, 0], route[0, 1] = start
        conceded = self._nothing if concessions is None else concessions
        appraise(targets, conceded, *field, prices, self._table, self._dues, route)
        length = search(
            targets,
            self._table,
            self._dues,
            np.array(incumbent, np.int32),
            prices,
            reach,
            bending,
            wary,
            self._keys,
            self._picks,
            self._plans,
            route,
        )
        if bending and length:
            tighten(route[: length + 1], targets, reach * _GRAZE)
        return route[1 : length + 1].copy()
