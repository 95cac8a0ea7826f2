"""Closed outlines, made ready for one fill or one stroke."""

from collections.abc import Sequence

import numpy as np

from retviz.kernels.arrays import Floats


def joined(loops: Sequence[Floats]) -> Floats:
    """One polygon for an even-odd fill. Each bridge between loops is crossed twice, so cancels."""
    return np.concatenate([part for loop in loops for part in (loop, loops[0][:1])])


def apart(lines: Sequence[Floats]) -> Floats:
    """One line, with the pen lifted between its parts."""
    lift = np.full((1, lines[0].shape[1]), np.nan)
    return np.concatenate([part for line in lines for part in (line, lift)])


def only(line: Floats, sides: np.ndarray) -> Floats:
    """With the pen lifted over the sides that are not in the mask."""
    return line if sides.all() else np.insert(line, np.flatnonzero(~sides) + 1, np.nan, axis=0)
