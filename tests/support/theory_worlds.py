"""Awkward outlines, and the reference worlds as scenarios."""

import math

import numpy as np
from worlds import WORLDS

from retviz import Scenario

HORSESHOE = [(0, 0), (3, 0), (3, 0.6), (0.6, 0.6), (0.6, 2.4), (3, 2.4), (3, 3), (0, 3)]
"""Its centroid lies outside it."""


def star(corners, arms=0.0, ripples=0.0):
    angles = np.linspace(0, math.tau, corners, endpoint=False)
    radii = 1 + arms * np.sin(5 * angles) + ripples * np.sin(401 * angles)
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def world(name, rate=2, speed=0.3, **changes):
    return Scenario(rate, speed, **WORLDS[name] | changes)
