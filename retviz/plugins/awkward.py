"""Arrivals that find out a policy's unspoken assumptions."""

import math
from dataclasses import replace

from retviz.sim.setup import Setup
from retviz.world.arrivals import Arrivals


def awkward_setup(setup: Setup) -> Setup:
    """An empty disk, then a lone target, then a burst with twins, the centre and the boundary."""
    disk = setup.scenario.radius
    shares = [0.5, 0.0, 1.0, 0.3, 0.3, 0.999, 0.7]
    arrivals = Arrivals(
        time=[disk, *[4 * disk] * 6],
        r=[share * disk for share in shares],
        theta=[1.0, 0.0, 0.0, 2.0, 2.0, math.pi, 0.0],
    )
    return replace(setup, duration=10 * disk, warmup=0.0, arrivals=arrivals, listed=True)
