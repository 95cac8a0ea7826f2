"""Film the paper's three policies as the arrival rate climbs from 0.5 to 2,000.

Run it with: python examples/ramp.py ramp.mp4
"""

import sys

import numpy as np

import retviz

LOW, HIGH, DURATION = 0.5, 2000, 120


def ramp(rng):
    """A Poisson process whose rate grows exponentially, uniform over the unit disk."""
    growth = np.log(HIGH / LOW) / DURATION
    count = rng.poisson((HIGH - LOW) / growth)
    time = np.log(rng.uniform(LOW, HIGH, count) / LOW) / growth
    return retviz.Arrivals(time, np.sqrt(rng.random(count)), rng.uniform(0, 2 * np.pi, count))


if __name__ == "__main__":
    retviz.record(
        sys.argv[1] if len(sys.argv) > 1 else "ramp.mp4",
        retviz.Scenario(rate=HIGH, speed=0.2),  # SNB chooses its band for this rate.
        ["sac", "sw", "snb"],
        arrivals=ramp,
        duration=DURATION,
        title="From light load to heavy",
        hide="inset",
        playback=10,
        fps=30,
    )
