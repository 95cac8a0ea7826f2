"""A given list of arrivals."""

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_FILE_ARRIVALS


class Arrivals:
    """A fixed list of arrivals in polar coordinates about (0, 0), in radians, kept in time order.

    The velocities `vx, vy` are used only by a scenario whose heading is "file".
    """

    vx: Floats | None = None
    vy: Floats | None = None

    def __init__(
        self,
        time: ArrayLike,
        r: ArrayLike,
        theta: ArrayLike,
        *,
        vx: ArrayLike | None = None,
        vy: ArrayLike | None = None,
    ) -> None:
        moving = vx is not None or vy is not None
        try:
            table = np.array([time, r, theta, *([vx, vy] if moving else [])], dtype=np.float64)
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.ndim != 2 or not table.size:
            names = "time, r, theta, vx and vy" if moving else "time, r and theta"
            raise InputError(f"Arrivals need {names} as equally long lists of numbers.")
        if table.shape[1] > MAX_FILE_ARRIVALS:
            raise InputError(f"A run takes at most {MAX_FILE_ARRIVALS:,} listed arrivals.")
        if not np.isfinite(table).all() or (table[:2] < 0).any():
            raise InputError("Arrivals must be finite, with no negative time or r.")
        table = table[:, np.argsort(table[0], kind="stable")]
        table.flags.writeable = False
        self.time: Floats = table[0]
        self.r: Floats = table[1]
        self.theta: Floats = table[2]
        if moving:
            self.vx, self.vy = table[3:]

    def __len__(self) -> int:
        return len(self.time)
