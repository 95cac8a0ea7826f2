"""Everything about a run but its policy."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_CLOCK, MAX_RUN_ARRIVALS, MAX_TICKS, MAX_TURNING_TIMES, MAX_TURNS
from retviz.world.arrivals import ArrivalProcess, Arrivals, drawn
from retviz.world.checks import checked, excess, positive
from retviz.world.lines import DEADLINE
from retviz.world.options import OPTIONS
from retviz.world.rates import ChangingRate
from retviz.world.scenario import Scenario
from retviz.world.streams import ListedStream, PoissonStream, Stream, listed_speeds

_LONGEST_LEAD_IN = 1e5
"""In units of D. A policy that answers every tick takes about a minute to get through this."""
_SHORT_LEAD_IN = 100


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
    births: Floats | None = field(default=None, compare=False, repr=False)
    """The times of the listed arrivals. A replay has those of the targets that it holds."""
    begin: float = 0.0
    """When the data begin: 0, or the first listed arrival if a long gap comes before it."""

    def __post_init__(self) -> None:
        if self.arrivals is not None:
            births = self.arrivals.time
            vars(self).update(births=births, begin=beginning_of(births, self.scenario))

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        *,
        seed: int = 0,
        duration: float | None = None,
        warmup: float | None = None,
        dt: float | None = None,
        arrivals: Arrivals | ArrivalProcess | None = None,
        endless: bool = False,
    ) -> "Setup":
        """With `endless`, generated arrivals and no `duration` make a run with no end."""
        if not isinstance(scenario, Scenario):
            raise InputError(f"The scenario must be a retviz.Scenario, not {scenario!r}.")
        seed = OPTIONS["seed"].standard(seed)
        arrivals = drawn(arrivals, seed)
        if scenario.heading == "file":
            scenario = replace(scenario, speed=float(listed_speeds(arrivals).mean()))
        last_outcome = None if arrivals is None else _last_outcome(scenario, arrivals)
        if warmup is None:
            warmup = scenario.crossing_time if arrivals is None else 0.0
        warmup = checked_warmup(warmup, scenario)
        dt = scenario.radius / 100 if dt is None else positive("tick length dt", dt)
        if duration is not None:
            duration = positive("duration", duration)
            cause = f"a duration of {duration:.12g}"
        elif last_outcome is not None:
            duration, cause = last_outcome, f"arrivals that last until t = {last_outcome:.12g}"
        elif endless:
            duration, cause = math.inf, f"even a duration of D = {scenario.radius:g}"
        else:
            duration = max(100 * scenario.radius, 11 * warmup)
            basis = "11 warm-ups" if duration == 11 * warmup else "100 D"
            cause = f"the default duration of {duration:g} ({basis})"
        setup = cls(scenario, seed, duration, warmup, dt, arrivals, arrivals is not None)
        setup.check_span(scenario.radius if duration == math.inf else duration, cause)
        return setup

    @cached_property
    def gaps(self) -> Floats:
        """The long gaps in listed arrivals after `begin`, as rows (last arrival, next arrival)."""
        if self.births is None:
            return np.empty((0, 2))
        before = np.flatnonzero(np.diff(self.births) > _long_gap(self.births, self.scenario))
        return np.column_stack([self.births[before], self.births[before + 1]])

    @cached_property
    def changing_rate(self) -> ChangingRate | None:
        """None unless the arrivals are listed, and do not keep to the scenario's rate."""
        return ChangingRate.of(self.births, self.scenario, self.duration)

    @property
    def first_command(self) -> float:
        """The vehicle stands at its start until then. It is 0 unless the data begin very late."""
        radius = self.scenario.radius
        is_far = self.begin > _LONGEST_LEAD_IN * radius
        return self.begin - _SHORT_LEAD_IN * radius if is_far else 0.0

    def check_span(self, end: float, cause: str | None = None) -> None:
        """Refuse to simulate until `end` if that could never finish. `cause` is what set it."""
        scenario, cause = self.scenario, cause or f"a run until t = {end:.12g}"
        shorten = "give a shorter duration"
        if end > (latest := MAX_CLOCK * scenario.radius):
            shift = f"subtract {self.begin:.12g} from every time"
            raise InputError(
                f"With {cause}, the clock would be too coarse to aim by. Its limit is "
                f"{MAX_CLOCK:,} times the radius, which is {latest:.12g}: "
                f"{shift if self.begin and end - self.begin <= latest else shorten}."
            )
        ticks = (end - self.first_command) / self.dt
        counts = [(ticks, MAX_TICKS, "ticks", f"raise dt from {self.dt:g}")]
        if not self.listed:
            counts.append((end * scenario.rate, MAX_RUN_ARRIVALS, "arrivals", "lower the rate"))
        if scenario.evade:
            idle = (
                self.begin
                + (np.diff(self.gaps.clip(max=end)) - scenario.crossing_time).clip(0).sum()
            )
            times = (end - idle) / scenario.reaction_time
            seen = math.pi * min(scenario.evade, 2 * scenario.radius) ** 2 / scenario.region.area
            turns, fix = (
                times * scenario.population * min(seen * scenario.vehicles, 1),
                "raise the reaction time",
            )
            counts.append((times, MAX_TURNING_TIMES, "turning times", fix))
            counts.append((turns, MAX_TURNS, "turns", fix))
        for count, limit, what, fix in counts:
            if count > limit:
                raise InputError(
                    f"With {cause}, the run would have {excess(count, limit)} {what} and the "
                    f"limit is {limit:,}: {shorten}, or {fix}."
                )

    def with_seed(self, seed: int) -> "Setup":
        return replace(self, seed=seed)

    def stream(self) -> Stream:
        if self.arrivals is None:
            return PoissonStream(self.scenario, self.seed)
        return ListedStream(self.scenario, self.arrivals, self.seed)


def memory_of(scenario: Scenario) -> float:
    """How long an event can matter: a target's longest stay, or the longest round trip."""
    return max(scenario.crossing_time, 4 * scenario.radius)


def beginning_of(births: Floats, scenario: Scenario) -> float:
    """The first of some listed times if a long gap comes before it, or else 0."""
    return float(births[0]) if len(births) and births[0] > _long_gap(births, scenario) else 0.0


def _long_gap(births: Floats, scenario: Scenario) -> float:
    """Longer than anything is remembered, and than a steady stream would ever pause by chance."""
    usual = np.quantile(np.diff(births), 0.9, method="lower") if len(births) > 1 else 0.0
    return max(2 * memory_of(scenario), 10 * float(usual))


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
