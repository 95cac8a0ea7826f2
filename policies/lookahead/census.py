"""Checks what the scenario says of arrivals against those that have been seen."""

import math

import numpy as np

from policies.lookahead.forecast import as_targets
from policies.lookahead.legs import STAY, VX, Floats
from retviz import Scenario, View

_ROUND = 100
"""The fewest arrivals, seen or expected, in one round of counting."""
_SAMPLED = 64
_REMEMBERED = 512
# A belief changes when it is this many standard errors out, so chance almost never changes it.
_SURPRISE = 5.0


class Census:
    """A `rate` and typical `newborns`, in the planner's units. They start as the scenario's."""

    def __init__(self, scenario: Scenario, newborns: Floats) -> None:
        self.rate = scenario.rate * scenario.radius
        self._scenario = scenario
        self.newborns = self.stated = newborns
        self._stay = _mean_stay(newborns)
        self._seen = np.empty((0, 5))
        self._begin_round(0.0)

    def note(self, view: View, newcomers: list[int]) -> None:
        self._count += len(newcomers)
        # Looking is dear, so it slows down once there is enough to go on.
        quota = _SAMPLED if len(self._seen) < 2 * _SAMPLED else _SAMPLED // 4
        if len(self._sample) < quota and (wanted := newcomers[: quota - len(self._sample)]):
            stays = view.deadlines_of(wanted) - view.time
            self._sample += np.column_stack([*view.locate(wanted), stays]).tolist()

    def review(self, time: float) -> bool:
        """Bring the beliefs up to date, and say whether they changed."""
        elapsed, rate, newborns = time - self._began, self.rate, self.newborns
        # A burst is as much work as the same arrivals spread over the time that they stay.
        span, complete = max(elapsed, self._stay), elapsed >= self._stay
        count, expected = self._count, rate * span
        excess = (
            math.sqrt(count) - math.sqrt(expected)
        ) * 2  # Of unit variance, for Poisson counts.
        if (excess > _SURPRISE or (complete and excess < -_SURPRISE)) and not (
            0.8 < count / expected < 1.25
        ):
            self.rate = max(count, 1) / span
        if complete and (self.rate != rate or max(count, expected) >= _ROUND):
            self._compare_sample()
            self._begin_round(time)
        return self.rate != rate or self.newborns is not newborns

    def _begin_round(self, time: float) -> None:
        self._began, self._count = time, 0
        self._sample: list[list[float]] = []

    def _compare_sample(self) -> None:
        """Believe the earlier arrivals if they foretell the latest far better than the scenario.

        Arrivals in clumps differ from the scenario's too, but each time in another way.
        """
        rows, earlier = np.reshape(self._sample, (-1, 5)), self._seen
        latest = as_targets(self._scenario, rows[:, :VX], rows[:, VX:STAY], rows[:, STAY])
        self._seen = np.vstack([earlier, latest])[-_REMEMBERED:]
        if not len(earlier) or not len(latest):
            return
        stated = _distance(latest, self.stated)
        if _distance(latest, earlier) < stated / 2:
            if _differ(self._seen, self.stated) and _differ(self._seen, self.newborns):
                self.newborns = self._seen
        elif stated < _distance(latest, self.newborns):
            self.newborns = self.stated
        self._stay = _mean_stay(self.newborns)


def _mean_stay(newborns: Floats) -> float:
    return max(float(newborns[:, STAY].mean()), 1e-6)


def _traits(newborns: Floats) -> Floats:
    """Where newborns are, where they head, and products of the two."""
    x, y, vx, vy = newborns[:_REMEMBERED, :STAY].T
    return np.array([x, y, vx, vy, x * x, x * y, y * y, x * vx + y * vy, x * vy - y * vx])


def _distance(first: Floats, second: Floats) -> float:
    return float(np.linalg.norm(_traits(first).mean(axis=1) - _traits(second).mean(axis=1)))


def _differ(first: Floats, second: Floats) -> bool:
    """Whether some trait differs beyond chance, and beyond what seeing newcomers late explains."""
    one, other = _traits(first), _traits(second)
    error = np.sqrt(one.var(axis=1) / one.shape[1] + other.var(axis=1) / other.shape[1])
    return bool((np.abs(one.mean(axis=1) - other.mean(axis=1)) > _SURPRISE * error + 0.05).any())
