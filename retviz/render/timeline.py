"""Which times of a run are played: from where its data begin, and not its long empty gaps."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate

from retviz.render.field.detail import past_shown
from retviz.sim.setup import Setup


class Timeline:
    """Converts between the run's clock and the simulated time played since `first`."""

    def __init__(self, setup: Setup, first: float | None = None, earliest: float = 0.0) -> None:
        """`first` defaults to where the data begin, or `earliest` if that has been forgotten."""
        self.first = max(min(setup.begin, setup.duration), earliest) if first is None else first
        scenario, rest = setup.scenario, past_shown(setup.scenario)
        # A cut comes once the last target has gone and its marks have faded. Evaders stay longer.
        emptied = scenario.crossing_time * (3 if scenario.evade else 1) + rest
        spans = (
            (max(last + emptied, self.first), min(following - rest / 4, setup.duration))
            for last, following in setup.gaps.tolist()
        )
        self.cuts = [(start, end) for start, end in spans if start < end]
        self._skipped = [0.0, *accumulate(end - start for start, end in self.cuts)]
        self._played = [self.played(start) for start, _ in self.cuts]

    def time(self, played: float) -> float:
        return self.first + played + self._skipped[bisect_left(self._played, played)]

    def played(self, time: float) -> float:
        time = self.resumed(time)
        return time - self.first - self._skipped[bisect_right(self.cuts, (time, -math.inf))]

    def resumed(self, time: float) -> float:
        """The end of the cut that `time` is in, or else `time` itself."""
        begun = bisect_right(self.cuts, (time, -math.inf))
        return max(self.cuts[begun - 1][1], time) if begun else time
