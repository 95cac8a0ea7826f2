"""The reference worlds, and the two vehicles that their values were computed for."""

import csv
import math

import numpy as np
from core_runs import DATA

from retviz import Arrivals, Command

FOLDER = DATA / "worlds"


def numbers(name):
    return np.loadtxt(FOLDER / name, delimiter=",", skiprows=1)


def rows(name, world):
    with (FOLDER / name).open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["world"] == world]


def arrivals_at(time, x, y, vx=None, vy=None):
    return Arrivals(time, np.hypot(x, y), np.arctan2(y, x), vx=vx, vy=vy)


BAY = numbers("bay_outline.csv")
SQUARE = numbers("drift_outline.csv")
WORLDS = {
    "inward": {"inner_radius": 0.25},
    "perimeter": {"inner_radius": 0.25, "births": "edge"},
    "hotspots": {"hotspots": [(0.4, 0.3, 0.15), (-0.5, -0.2, 0.1)]},
    "bay": {"boundary": BAY, "heading": "random", "speed_spread": 0.15},
    "drift": {"boundary": SQUARE, "heading": -90},
}
EVERY_WORLD = {"disk": {}, **WORLDS}


class Greedy:
    """Catches whichever target can be caught soonest, and waits in place."""

    def __init__(self, scenario, start=(0.0, 0.0)):
        self.start = start

    def command(self, view):
        ids = view.soonest()
        return view.intercept(ids[0]) if len(ids) else view.wait()


class Patrol:
    """Goes counterclockwise round the square with corners (±0.5, ±0.5), at speed 0.5."""

    start = (0.5, -0.5)

    def __init__(self, scenario):
        pass

    def command(self, view):
        side = math.floor(view.time / 2 + 1e-9)
        return Command([(0, 0.5), (-0.5, 0), (0, -0.5), (0.5, 0)][side % 4], 2.0 * (side + 1))
