"""Means over independent replications, with 95% intervals, and comparisons of policies."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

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

    @property
    def half_width(self) -> float | None:
        """Of the interval, before it is cut to the values that are possible."""
        return self.ci95 and self.deviation and _half_width(self.runs, self.deviation)


NO_ESTIMATE = Estimate(0, None, None, None)


class Significance(NamedTuple):
    """Both are None where the runs allow no test."""

    p_value: float | None
    p_holm: float | None


def estimate(samples: Floats, least: float = 0.0) -> Estimate:
    """Estimate a mean that lies from `least` to 1. NaN marks a run with no value."""
    samples = samples[~np.isnan(samples)]
    runs = len(samples)
    if runs < 2 or np.ptp(samples) < _ROUNDING:
        return Estimate(runs, float(samples[0]) if runs else None, 0.0 if runs > 1 else None, None)
    mean, deviation = float(samples.mean()), float(samples.std(ddof=1))
    half = _half_width(runs, deviation)
    return Estimate(runs, mean, deviation, (max(mean - half, least), min(mean + half, 1.0)))


def paired_difference(first: Floats, second: Floats) -> Estimate:
    """Runs on the same arrivals share much of their luck, which their difference cancels."""
    return estimate(first - second, least=-1.0)


def paired_share(part: Floats, whole: Floats) -> Estimate:
    """The ratio of two totals over the same runs. Its error is found by the delta method."""
    both = ~np.isnan(part + whole)
    part, whole = part[both], whole[both]
    if not whole.any():
        return NO_ESTIMATE
    share = part.sum() / whole.sum()
    return estimate(share + (part - share * whole) / whole.mean())


def significance_of(differences: Sequence[Estimate]) -> list[Significance]:
    """Two-sided t-tests against 0, with Holm's adjustment for making them all."""
    chances = [_p_value(each) for each in differences]
    tested = sorted((p, number) for number, p in enumerate(chances) if p is not None)
    adjusted, highest = {}, 0.0
    for rank, (p, number) in enumerate(tested):
        adjusted[number] = highest = max(highest, min((len(tested) - rank) * p, 1.0))
    return [Significance(p, adjusted.get(number)) for number, p in enumerate(chances)]


class PointSummary(NamedTuple):
    setup: Setup
    upper_bound: float | None
    """None where no bound applies. It never does to a policy that knows the future."""
    bound_name: str | None
    means: dict[str, Estimate]
    differences: dict[tuple[str, str], Estimate]
    """The first policy's capture fraction less the second's."""
    significance: dict[tuple[str, str], Significance]
    best: frozenset[str]
    """For each policy with several settings, the one with the highest mean."""
    optimal: dict[str, bool]
    """The policies that know the future, and whether each proved every route of its own."""
    shares: dict[str, Estimate]
    """If there are any of those, each policy's captures as a share of the best route's."""
    proved: bool
    """Whether the best route is the optimum in every run."""


def summarise(
    sweep: Sweep, fractions: Floats, captured: Floats | None = None, optimal: Floats | None = None
) -> Iterator[PointSummary]:
    """Summarise each point, given each row's results. `optimal` is NaN without foresight."""
    names = [policy.spec for policy in sweep.policies]
    unknown = np.broadcast_to(np.nan, len(sweep))
    tables = (
        (unknown if column is None else column).reshape(sweep.runs, sweep.points, -1)
        for column in (fractions, captured, optimal)
    )
    by_point = zip(*(table.transpose(1, 2, 0) for table in tables), strict=True)
    for point, (by_policy, counts, proofs) in enumerate(by_point):
        setup, samples = sweep.setup(point), dict(zip(names, by_policy, strict=True))
        means = {name: estimate(runs) for name, runs in samples.items()}
        differences = {
            (later, earlier): paired_difference(samples[later], samples[earlier])
            for earlier, later in itertools.combinations(names, 2)
        }
        marked = np.flatnonzero(~np.isnan(proofs).all(axis=1))
        has_bound = not setup.listed and len(marked) < len(names)
        bound, name = (bounds(setup.scenario).ceiling if has_bound else None) or (None, None)
        shares, proved = _shares(counts, proofs) if len(marked) else ([], False)
        yield PointSummary(
            setup,
            bound,
            name,
            means,
            differences,
            dict(zip(differences, significance_of([*differences.values()]), strict=True)),
            _best_settings(sweep, means),
            {names[number]: not (proofs[number] == 0).any() for number in marked},
            dict(zip(names, shares, strict=False)),
            proved,
        )


def _shares(counts: Floats, proofs: Floats) -> tuple[list[Estimate], bool]:
    """Both are by policy, then run. The best route of a run is that of whoever captured most."""
    foreseen = ~np.isnan(proofs).all(axis=0)
    counts, proofs = counts[:, foreseen], proofs[:, foreseen]
    most = np.nanmax(counts, axis=0)
    proved = ((proofs == 1) & (counts == most)).any(axis=0).all()
    return [paired_share(own, most) for own in counts], bool(proved)


def _best_settings(sweep: Sweep, means: dict[str, Estimate]) -> frozenset[str]:
    known = {spec: mean for spec in sweep.rival_settings if (mean := means[spec].mean) is not None}
    best: dict[str, str] = {}
    for spec in sorted(known, key=known.__getitem__, reverse=True):
        best.setdefault(sweep.rival_settings[spec], spec)
    return frozenset(best.values())


def _half_width(runs: int, deviation: float) -> float:
    return float(stdtrit(runs - 1, 0.975)) * deviation / math.sqrt(runs)


def _p_value(difference: Estimate) -> float | None:
    runs, mean, deviation, _ = difference
    if mean is None or not deviation:
        return 1.0 if runs > 1 and mean == 0 else None
    return 2 * float(stdtr(runs - 1, -abs(mean) * math.sqrt(runs) / deviation))
