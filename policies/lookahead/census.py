"""Checks what the scenario says of arrivals against those that have been seen."""

import math

import numpy as np

from policies.lookahead.forecast import as_targets
from policies.lookahead.legs import STAY, VX, VY, Floats, X, Y
from retviz import Scenario, View

_ROUND = 200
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
        self._believe(newborns)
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

    def _believe(self, newborns: Floats) -> None:
        self.newborns, self._stay = newborns, max(float(newborns[:, STAY].mean()), 1e-6)
        self._traits = _traits(newborns)

    def _compare_sample(self) -> None:
        rows = np.reshape(self._sample, (-1, 5))
        latest = as_targets(self._scenario, rows[:, :VX], rows[:, VX:STAY], rows[:, STAY])
        self._seen = seen = np.vstack([self._seen, latest])[-_REMEMBERED:]
        if len(seen) < _SAMPLED:
            return
        (means, spreads), (believed, _) = _traits(seen), self._traits
        error = np.maximum(spreads, self._traits[1]) * math.sqrt(
            1 / len(seen) + 1 / len(self.newborns)
        )
        # Newcomers are seen a little after their birth, so a small difference means nothing.
        if (np.abs(means - believed) > _SURPRISE * error + 0.05).any():
            self._believe(seen)


def _traits(newborns: Floats) -> tuple[Floats, Floats]:
    """The mean and spread of where newborns are, where they head, and products of the two."""
    x, y, vx, vy = (newborns[:, column] for column in (X, Y, VX, VY))
    traits = np.array([x, y, vx, vy, x * x, x * y, y * y, x * vx + y * vy, x * vy - y * vx])
    return traits.mean(axis=1), traits.std(axis=1)
