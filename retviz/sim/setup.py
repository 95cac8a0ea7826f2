"""Everything about a run but its policy."""

import math
from dataclasses import dataclass, replace

import numpy as np

from retviz.errors import InputError
from retviz.limits import MAX_RUN_ARRIVALS, MAX_TICKS, MAX_TURNING_TIMES, MAX_TURNS
from retviz.world.arrivals import Arrivals
from retviz.world.lines import DEADLINE
from retviz.world.scenario import Scenario, checked, positive
from retviz.world.streams import ListedStream, PoissonStream, Stream, listed_speeds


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
        seed = checked_seed(seed)
        if not isinstance(arrivals, Arrivals | None):
            raise InputError(
                f"The arrivals must be a retviz.Arrivals, such as retviz.read_arrivals(path) "
                f"returns, not a {type(arrivals).__name__}."
            )
        if scenario.heading == "file":
            scenario = replace(scenario, speed=float(listed_speeds(arrivals).mean()))
        last_outcome = None if arrivals is None else _last_outcome(scenario, arrivals)
        if warmup is None:
            warmup = scenario.crossing_time if arrivals is None else 0.0
        warmup = checked_warmup(warmup, scenario)
        dt = scenario.radius / 100 if dt is None else positive("tick length dt", dt)
        if duration is not None:
            duration = positive("duration", duration)
        elif last_outcome is not None:
            duration = last_outcome
        else:
            duration = math.inf if endless else max(100 * scenario.radius, 11 * warmup)
        setup = cls(scenario, seed, duration, warmup, dt, arrivals, arrivals is not None)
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
                f"The duration must be at most 1e9 times the radius, not {span:g}: "
                "beyond that the clock is too coarse to aim by."
            )
        scenario = self.scenario
        expected = span * scenario.rate
        if self.arrivals is None and expected > MAX_RUN_ARRIVALS:
            raise InputError(
                f"The run would have {expected:.3g} arrivals and the limit is "
                f"{MAX_RUN_ARRIVALS:,}: shorten it or lower the rate."
            )
        if scenario.evade:
            self._check_turns(span)

    def _check_turns(self, span: float) -> None:
        scenario = self.scenario
        times = span / scenario.reaction_time
        in_range = min(
            math.pi * min(scenario.evade, 2 * scenario.radius) ** 2 / scenario.region.area, 1
        )
        turns = times * scenario.population * in_range
        for count, limit, what in (
            (times, MAX_TURNING_TIMES, "turning times"),
            (turns, MAX_TURNS, "turns"),
        ):
            if count > limit:
                raise InputError(
                    f"The evaders would have {count:.3g} {what} and the limit is {limit:,}: "
                    "shorten the run or raise the reaction time."
                )

    def with_seed(self, seed: int) -> "Setup":
        return replace(self, seed=seed)

    def stream(self) -> Stream:
        if self.arrivals is None:
            return PoissonStream(self.scenario, self.seed)
        return ListedStream(self.scenario, self.arrivals, self.seed)

    @property
    def follows_the_paper(self) -> bool:
        """Whether the paper's bounds cover this run."""
        return not self.listed and self.scenario.is_papers and self.scenario.capture_radius == 0


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
        raise InputError(f"The seed must be a whole number from 0 to 2^64 - 1, not {seed!r}.")
    return int(seed)


def checked_warmup(warmup: object, scenario: Scenario) -> float:
    latest = 1e12 * scenario.radius
    return checked("warm-up", warmup, f"from 0 to {latest:g}", lambda time: 0 <= time <= latest)


def _last_outcome(scenario: Scenario, arrivals: Arrivals) -> float:
    """A time by which every listed target has escaped, whatever the seed, unless it is herded."""
    stream, latest, covered = ListedStream(scenario, arrivals, 0), 0.0, 0.0
    if scenario.heading == "random" or scenario.speed_spread:
        latest = float(arrivals.time[-1]) + scenario.crossing_time
    else:
        while covered < math.inf:
            table, covered = stream.take(1 << 16)
            latest = float(table[DEADLINE].max(initial=latest))
    return latest + 2 * scenario.crossing_time * (scenario.evade > 0)
