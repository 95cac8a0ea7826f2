"""The arrival rate from moment to moment, as a list of births shows it."""

import math
from functools import cached_property

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.scenario import Scenario

_NEIGHBOURS = 5
"""The fewest births on each side of a moment from which its rate is read."""
_SPANS = 40
"""A rate is read over no more than one of so many parts of the list, unless births are sparse."""
_SURPRISE = 5.0
"""In standard deviations. A steady Poisson stream is taken for a changing one under once in 10⁴."""
_MOST_BINS = 4096


class ChangingRate:
    """For births that a steady stream at the scenario's rate would not give. Use `of`."""

    def __init__(self, births: Floats, scenario: Scenario) -> None:
        self._births, self._stay = births, scenario.crossing_time
        self._reach = min(self._stay, float(births[-1] - births[0]) / _SPANS)

    @classmethod
    def of(cls, births: Floats | None, scenario: Scenario, end: float) -> "ChangingRate | None":
        """None if the scenario's rate describes the births up to `end` well enough."""
        if births is None:
            return None
        births = births[: np.searchsorted(births, end, side="right")]
        if len(births) <= 2 * _NEIGHBOURS or births[0] == births[-1]:
            return None
        return None if _is_steady(births, scenario.rate) else cls(births, scenario)

    def at(self, time: float) -> float:
        """From equally many births on each side, so that a burst does not show before it starts."""
        births, reach = self._births, self._reach
        early, now, late = np.searchsorted(births, (time - reach, time, time + reach), "right")
        before, after = now - early, late - now
        # Near either end of the list, a lack of births on that side is no sign of a lull.
        is_at_end = time - reach < births[0] or births[-1] < time + reach
        count = max(min(before, after), is_at_end * max(before, after) // 8, _NEIGHBOURS)
        if now in (0, len(births)):
            nearest = births[: count + 1] if now == 0 else births[-count - 1 :]
            rate = count / max(float(nearest[-1] - nearest[0]), reach / _MOST_BINS)
            wait = nearest[0] - time if now == 0 else time - nearest[-1]
            return float(rate) if wait * rate < 2 * _NEIGHBOURS else 0.0
        while True:
            first, last = births[max(now - count, 0)], births[min(now + count, len(births)) - 1]
            near, far = sorted((time - first, last - time))
            # Sides that take unlike times reach over a burst's edge, unless the list ends there.
            if (
                far <= 2 * near
                or count < 2 * _NEIGHBOURS
                or not count <= now <= len(births) - count
            ):
                break
            count //= 2
        # Births may come in batches that share a time, so count all after the first of them.
        since, until = np.searchsorted(births, (first, last), "right")
        return float((until - since) / (last - first))

    def lately(self, time: float) -> float:
        """The mean over the longest stay before `time`, which the crowd follows. It is above 0."""
        early, now = np.searchsorted(self._births, (time - self._stay, time), "right")
        return max(int(now - early), 1) / self._stay

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest, each over a stretch that is long enough to trust."""
        births = self._births
        times = np.linspace(births[0], births[-1], 4 * _SPANS)[1:-1]
        busy = births[np.linspace(0, len(births) - 1, _SPANS).astype(int)[1:-1]]
        rates = [self.at(time) for time in (*times, *busy)]
        return min(rates), max(rates)


def _is_steady(births: Floats, rate: float) -> bool:
    """Pearson's test of the counts in equal bins, at each of several widths."""
    span, bins = float(births[-1] - births[0]), 1
    while bins == 1 or bins <= min(len(births) / _NEIGHBOURS, _MOST_BINS):
        edges = np.linspace(births[0], births[-1], bins + 1)
        counts, expected = np.diff(np.searchsorted(births, edges, "right")), rate * span / bins
        dispersion = float(np.mean((counts - expected) ** 2)) / expected
        # The cube root of a chi-squared variable is close to normal (Wilson and Hilferty).
        variance = 2 / (9 * bins)
        if dispersion ** (1 / 3) > 1 - variance + _SURPRISE * math.sqrt(variance):
            return False
        bins *= 2
    return True
