"""Points in polar form about a centre, which is how births are handed on."""

import numpy as np

from retviz.kernels.arrays import Floats

Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, bottom, right, top."""


def to_polar(center: Point, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    dx, dy = x - center[0], y - center[1]
    with np.errstate(over="ignore"):  # Several times quicker than hypot.
        return np.sqrt(dx * dx + dy * dy), np.arctan2(dy, dx)


def to_xy(center: Point, r: Floats, theta: Floats) -> tuple[Floats, Floats]:
    return center[0] + r * np.cos(theta), center[1] + r * np.sin(theta)
