"""Everything about a run but its policy."""

import math
from dataclasses import dataclass, replace

import numpy as np

from retviz.errors import InputError
from retviz.limits import MAX_RUN_ARRIVALS, MAX_TICKS
from retviz.world.arrivals import Arrivals, ListedStream, PoissonStream, Stream
from retviz.world.scenario import Scenario, checked, positive


@dataclass(frozen=True)
class Setup:
    """Build one with `Setup.of`, which checks the values and fills in defaults."""

    scenario: Scenario
    seed: int
    duration: float
    """Infinite for a window that runs until it is closed."""
    warmup: float
    dt: float
    arrivals: Arrivals | None = None
    listed: bool = False
    """Whether the arrivals came from a list. A replay keeps this fact but not the list."""

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        *,
        seed: int = 0,
        duration: float | None = None,
        warmup: float | None = None,
        dt: float | None = None,
        arrivals: Arrivals | None = None,
        endless: bool = False,
    ) -> "Setup":
        """With `endless`, generated arrivals and no `duration` make a run with no end."""
        if not isinstance(scenario, Scenario):
            raise InputError(f"The scenario must be a retviz.Scenario, not {scenario!r}.")
        if (
            not isinstance(seed, int | np.integer)
            or isinstance(seed, bool)
            or not 0 <= seed < 2**64
        ):
            raise InputError(f"The seed must be a whole number from 0 to 2^64 - 1, not {seed!r}.")
        if not isinstance(arrivals, Arrivals | None):
            raise InputError(
                f"The arrivals must be a retviz.Arrivals, such as retviz.read_arrivals(path) "
                f"returns, not a {type(arrivals).__name__}."
            )
        if arrivals is not None and arrivals.r.max() > scenario.radius:
            raise InputError(
                f"An arrival at r = {arrivals.r.max():g} is outside the disk of radius "
                f"{scenario.radius:g}."
            )
        if warmup is None:
            warmup = scenario.crossing_time if arrivals is None else 0.0
        latest = 1e12 * scenario.radius
        warmup = checked("warm-up", warmup, f"from 0 to {latest:g}", lambda t: 0 <= t <= latest)
        dt = scenario.radius / 100 if dt is None else positive("tick length dt", dt)
        if duration is not None:
            duration = positive("duration", duration)
        elif arrivals is not None:
            duration = float(scenario.deadline(arrivals.time, arrivals.r).max())
        else:
            duration = math.inf if endless else max(100 * scenario.radius, 11 * warmup)
        setup = cls(scenario, int(seed), duration, warmup, dt, arrivals, arrivals is not None)
        setup.check_span(scenario.radius if duration == math.inf else duration)
        return setup

    def check_span(self, span: float) -> None:
        """Refuse to simulate for so long that it would never finish."""
        if span / self.dt > MAX_TICKS:
            raise InputError(
                f"A duration of {span:g} at dt = {self.dt:g} is {span / self.dt:.3g} ticks and "
                f"the limit is {MAX_TICKS:,}: shorten the run or raise dt."
            )
        if span > 1e9 * self.scenario.radius:
            raise InputError(
                f"The duration must be at most 1e9 times the disk's radius, not {span:g}: "
                "beyond that the clock is too coarse to aim by."
            )
        expected = span * self.scenario.rate
        if self.arrivals is None and expected > MAX_RUN_ARRIVALS:
            raise InputError(
                f"The run would have {expected:.3g} arrivals and the limit is "
                f"{MAX_RUN_ARRIVALS:,}: shorten it or lower the rate."
            )

    def with_seed(self, seed: int) -> "Setup":
        return replace(self, seed=seed)

    def stream(self) -> Stream:
        if self.arrivals is None:
            return PoissonStream(self.scenario, self.seed)
        return ListedStream(np.array([self.arrivals.time, self.arrivals.r, self.arrivals.theta]))

    @property
    def follows_the_paper(self) -> bool:
        """Whether the paper's bounds cover this run."""
        return not self.listed and self.scenario.capture_radius == 0
