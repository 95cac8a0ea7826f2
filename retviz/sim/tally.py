"""Captures and escapes over time, in constant memory, and the estimates they give."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.sim.setup import Setup, memory_of
from retviz.sim.targets.outcomes import count_outcomes

_MOST_BINS = 512
_MOST_BATCHES = 20
_FEWEST_BATCHES = 5
_MEMORIES_PER_BATCH = 4
_FEWEST_OUTCOMES = 10


@dataclass(frozen=True, eq=False)
class Tally:
    """Outcomes from `begin` to `time`, in bins that have an edge where the scoring starts.

    Bins double in width as the run grows. Their width depends on `time` alone, so a tally is the
    same however the run was cut into pools.
    """

    warmup: float
    time: float
    width: float
    counts: Ints
    """Row 0 is captures and row 1 escapes. Column 0 is the bin that holds `begin`."""
    begin: float = 0.0

    @classmethod
    def of(cls, setup: Setup) -> "Tally":
        """The empty one that a run starts with."""
        width = setup.scenario.radius / 1024
        return cls(setup.warmup, 0.0, width, np.zeros((2, 1), np.int64), setup.begin)

    def plus(self, table: Floats, time: float) -> "Tally":
        """Add the outcomes in the next pool's table, up to `time`."""
        width, doublings, edge = self.width, 0, self._scored_from
        while time - self.begin > _MOST_BINS * width:
            width, doublings = 2 * width, doublings + 1
        first = math.floor((self.begin - edge) / width)
        bins = math.floor((max(time, self.begin) - edge) / width) - first + 1
        counts = np.zeros((2, bins), np.int64)
        if doublings:
            merged = ((self._first_bin + np.arange(self.counts.shape[1])) >> doublings) - first
            for row in range(2):
                np.add.at(counts[row], merged, self.counts[row])
        else:
            counts[:, : self.counts.shape[1]] = self.counts
        count_outcomes(table, time, edge, width, first, counts)
        return Tally(self.warmup, time, width, counts, self.begin)

    def lumped(self) -> "Tally":
        """The same counts with no warm-up, all in the first bin."""
        counts = np.zeros(
            (2, math.floor(max(self.time - self.begin, 0) / self.width) + 1), np.int64
        )
        counts[:, 0] = self.counts.sum(axis=1)
        return replace(self, warmup=0.0, counts=counts)

    @cached_property
    def captured(self) -> int:
        return int(self.counts[0].sum())

    @cached_property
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

    def fraction_so_far(self) -> Floats:
        """Rows (time, fraction), counting every outcome from the start, the warm-up's too."""
        ends = self._first_bin + 1 + np.arange(self.counts.shape[1])
        times = np.minimum(self._scored_from + self.width * ends, self.time)
        captured, escaped = self.counts.cumsum(axis=1)
        total = captured + escaped
        return np.column_stack([times, captured / total.clip(1)])[total > 0]

    def interval(self, setup: Setup) -> tuple[float, float] | None:
        """A 95% interval by batch means, or None if the run is too short to give an honest one.

        A batch is at least as long as the system's memory: a target's longest stay, or the
        vehicle's longest round trip. It is several times that if the run allows, since a target
        whose outcome falls in the next batch adds spread that the whole run does not have.
        """
        from scipy.special import stdtrit  # Slow to import, and a window rarely needs it.

        settled, memory = self._settled, memory_of(setup.scenario)
        batches = _batches(settled, (self.time - self._scored_from) / memory, 0)
        if setup.listed and batches is not None and _is_lopsided(batches):
            # The data fill only part of the run, and the rest is no evidence.
            used = np.flatnonzero(settled.any(axis=0))
            spells = 1 + int((np.diff(used) > 1 + memory / self.width).sum())
            batches = _batches(settled[:, used], len(used) * self.width / memory, spells)
        if batches is None or (setup.listed and _is_lopsided(batches)):
            return None
        (captured, escaped), count = batches, batches.shape[1]
        total = captured + escaped
        fraction = float(captured.sum() / total.sum())
        # The fraction is a ratio of sums, so its error comes from each batch's residual.
        spread = np.std(captured - fraction * total, ddof=1) / total.mean() / math.sqrt(count)
        half = float(stdtrit(count - 1, 0.975) * spread)
        if half < 1e-12:  # Batches that all agree, as in a periodic list, prove no certainty.
            return None
        return max(fraction - half, 0.0), min(fraction + half, 1.0)

    @property
    def _scored_from(self) -> float:
        return max(self.warmup, self.begin)

    @property
    def _first_bin(self) -> int:
        return math.floor((self.begin - self._scored_from) / self.width)

    @property
    def _settled(self) -> Ints:
        return self.counts[:, -self._first_bin :]


def _batches(bins: Ints, memories: float, spells: int) -> Ints | None:
    """Bins that last so many memories in all, summed into batches. None if there are too few.

    A batch takes two bins or more, unless they hold `spells` of data that lie well apart.
    """
    wanted = max(int(memories) // _MEMORIES_PER_BATCH, _FEWEST_BATCHES)
    count = min(wanted, int(memories), _MOST_BATCHES, max(bins.shape[1] // 2, spells))
    if count < _FEWEST_BATCHES or bins.sum(axis=1).min() < _FEWEST_OUTCOMES:
        return None
    return np.add.reduceat(bins, np.arange(count) * bins.shape[1] // count, axis=1)


def _is_lopsided(batches: Ints) -> bool:
    """Whether the outcomes are so bunched that they are worth under half as many equal batches."""
    shares = batches.sum(axis=0) / batches.sum()
    return bool(1 / (shares @ shares) < len(shares) / 2)
