"""Means over independent replications, with 95% intervals."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from retviz.kernels.arrays import Floats
from retviz.sim.setup import Setup
from retviz.study.sweep.grid import Sweep
from retviz.theory.bounds import bounds

_ROUNDING = 1e-14  # Equal differences, such as 0.3 − 0.2 and 0.2 − 0.1, can be this far apart.


class Estimate(NamedTuple):
    runs: int
    mean: float | None
    deviation: float | None
    """The standard deviation of one run."""
    ci95: tuple[float, float] | None
    """Student's interval for the mean. None if the runs do not vary, which proves no certainty."""

    @property
    def columns(self) -> dict[str, float | None]:
        low, high = self.ci95 or (None, None)
        return {"mean": self.mean, "deviation": self.deviation, "ci95_low": low, "ci95_high": high}


def estimate(samples: Floats, least: float = 0.0) -> Estimate:
    """Estimate a mean that lies from `least` to 1. NaN marks a run with no value."""
    samples = samples[~np.isnan(samples)]
    runs = len(samples)
    if runs < 2 or np.ptp(samples) < _ROUNDING:
        return Estimate(runs, float(samples[0]) if runs else None, 0.0 if runs > 1 else None, None)
    mean, deviation = float(samples.mean()), float(samples.std(ddof=1))
    half = float(stdtrit(runs - 1, 0.975)) * deviation / math.sqrt(runs)
    return Estimate(runs, mean, deviation, (max(mean - half, least), min(mean + half, 1.0)))


def paired_difference(first: Floats, second: Floats) -> Estimate:
    """Runs on the same arrivals share much of their luck, which their difference cancels."""
    return estimate(first - second, least=-1.0)


class PointSummary(NamedTuple):
    setup: Setup
    upper_bound: float | None
    """None where no bound applies."""
    bound_name: str | None
    means: dict[str, Estimate]
    differences: dict[tuple[str, str], Estimate]
    """The first policy's capture fraction less the second's."""


def summarise(sweep: Sweep, fractions: Floats) -> Iterator[PointSummary]:
    """Summarise each point, given the capture fraction of each row."""
    names = [policy.spec for policy in sweep.policies]
    by_point = fractions.reshape(sweep.runs, sweep.points, len(names)).transpose(1, 2, 0)
    for point, by_policy in enumerate(by_point):
        setup, samples = sweep.setup(point), dict(zip(names, by_policy, strict=True))
        bound, name = (None if setup.listed else bounds(setup.scenario).ceiling) or (None, None)
        yield PointSummary(
            setup,
            bound,
            name,
            {name: estimate(runs) for name, runs in samples.items()},
            {
                (later, earlier): paired_difference(samples[later], samples[earlier])
                for earlier, later in itertools.combinations(names, 2)
            },
        )
