"""Captures and escapes over time, in constant memory, and the estimates they give."""

import math
from dataclasses import dataclass

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.sim.targets.outcomes import count_outcomes
from retviz.world.scenario import Scenario

MOST_BINS = 512
_MOST_BATCHES = 20
_FEWEST_BATCHES = 5
_MEMORIES_PER_BATCH = 4
_FEWEST_OUTCOMES = 10


@dataclass(frozen=True, eq=False)
class Tally:
    """Outcomes up to `time`, binned on a grid that has an edge at `warmup`.

    Bins double in width as the run grows. Their width depends on `time` alone, so a tally is the
    same however the run was cut into pools.
    """

    warmup: float
    time: float
    width: float
    counts: Ints
    """Row 0 is captures and row 1 escapes. Column 0 is the bin that holds time 0."""

    @classmethod
    def empty(cls, scenario: Scenario, warmup: float) -> "Tally":
        return cls(warmup, 0.0, scenario.radius / 1024, np.zeros((2, 1), np.int64))

    def plus(self, table: Floats, time: float) -> "Tally":
        """Add the outcomes in the next pool's table, up to `time`."""
        width, doublings = self.width, 0
        while time > MOST_BINS * width:
            width, doublings = 2 * width, doublings + 1
        first = math.floor(-self.warmup / width)
        bins = math.floor((time - self.warmup) / width) - first + 1
        counts = np.zeros((2, bins), np.int64)
        if doublings:
            merged = ((self._first_bin + np.arange(self.counts.shape[1])) >> doublings) - first
            for row in range(2):
                np.add.at(counts[row], merged, self.counts[row])
        else:
            counts[:, : self.counts.shape[1]] = self.counts
        count_outcomes(table, time, self.warmup, width, first, counts)
        return Tally(self.warmup, time, width, counts)

    def lumped(self) -> "Tally":
        """The same counts with no warm-up, all in the first bin."""
        counts = np.zeros((2, math.floor(self.time / self.width) + 1), np.int64)
        counts[:, 0] = self.counts.sum(axis=1)
        return Tally(0.0, self.time, self.width, counts)

    @property
    def captured(self) -> int:
        return int(self.counts[0].sum())

    @property
    def escaped(self) -> int:
        return int(self.counts[1].sum())

    @property
    def settled_counts(self) -> tuple[int, int]:
        """Captures and escapes after the warm-up."""
        captured, escaped = self._settled.sum(axis=1).tolist()
        return captured, escaped

    @property
    def capture_fraction(self) -> float | None:
        """Over the outcomes after the warm-up."""
        captured, escaped = self.settled_counts
        return captured / (captured + escaped) if captured + escaped else None

    def running_fraction(self) -> tuple[Floats, Floats]:
        """The fraction over time as rows (time, fraction): during the warm-up, then after it."""
        edges = self.warmup + self.width * (self._first_bin + 1 + np.arange(self.counts.shape[1]))
        times = np.minimum(edges, self.time)
        curves = []
        for part in (slice(None, -self._first_bin), slice(-self._first_bin, None)):
            captured, escaped = self.counts[:, part].cumsum(axis=1)
            total = captured + escaped
            curves.append(np.column_stack([times[part], captured / total.clip(1)])[total > 0])
        return curves[0], curves[1]

    def interval(self, scenario: Scenario) -> tuple[float, float] | None:
        """A 95% interval by batch means, or None if the run is too short to give an honest one.

        A batch is at least as long as the system's memory: a target's longest stay, or the
        vehicle's longest round trip. It is several times that if the run allows, since a target
        whose outcome falls in the next batch adds spread that the whole run does not have.
        """
        from scipy.special import stdtrit  # Slow to import, and a window rarely needs it.

        settled = self._settled
        memory = max(scenario.crossing_time, 4 * scenario.radius)
        memories = int((self.time - self.warmup) / memory)
        wanted = max(memories // _MEMORIES_PER_BATCH, _FEWEST_BATCHES)
        batches = min(wanted, memories, _MOST_BATCHES, settled.shape[1] // 2)
        if batches < _FEWEST_BATCHES or settled.sum(axis=1).min() < _FEWEST_OUTCOMES:
            return None
        cuts = np.arange(batches) * settled.shape[1] // batches
        captured, escaped = np.add.reduceat(settled, cuts, axis=1)
        total = captured + escaped
        fraction = float(captured.sum() / total.sum())
        # The fraction is a ratio of sums, so its error comes from each batch's residual.
        spread = np.std(captured - fraction * total, ddof=1) / total.mean() / math.sqrt(batches)
        half = float(stdtrit(batches - 1, 0.975) * spread)
        return max(fraction - half, 0.0), min(fraction + half, 1.0)

    @property
    def _first_bin(self) -> int:
        return math.floor(-self.warmup / self.width)

    @property
    def _settled(self) -> Ints:
        return self.counts[:, -self._first_bin :]
