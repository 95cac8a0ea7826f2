"""Arrivals that find out a policy's unspoken assumptions, in whatever world it is tried."""

import math
from dataclasses import replace

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals
from retviz.world.places import to_polar
from retviz.world.scenario import Scenario


def awkward_setup(setup: Setup) -> Setup:
    """An empty region, a lone target, then a burst: twins, the centre, the edge and the exit."""
    scenario, size = setup.scenario, setup.scenario.radius
    r, theta = to_polar((0.0, 0.0), *_places(scenario).T)
    time = [size, *[4 * size] * (len(r) - 1)]
    velocities = {}
    if scenario.heading == "file":
        angles = np.arange(len(r)) // 2 * math.pi / 2  # In pairs, so that the twins stay twins.
        velocities = {"vx": scenario.speed * np.cos(angles), "vy": scenario.speed * np.sin(angles)}
    arrivals = Arrivals(time, r, theta, **velocities)
    return replace(setup, duration=10 * size, warmup=0.0, arrivals=arrivals, listed=True)


def _places(scenario: Scenario) -> Floats:
    region = scenario.region
    (lone, other, twin, doomed), velocities, stays = scenario.sample(4)
    centre, corner = np.array(region.center), region.outline[0]
    near_exit = doomed + 0.999 * stays[3] * velocities[3]
    places = np.array([lone, other, twin, twin, centre, corner, near_exit])
    # The centre of a ring, or of a crescent, is no place for a birth.
    return places[region.settle(*to_polar(region.center, *places.T))[2]]
