"""The figures of one run."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from retviz.errors import log
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.targets.pool import Pool, present_columns

_OCCASIONAL = ("world", "cautions", "optimal", "captured_by")
"""The fields that JSON has only for some runs, or never."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """Counts cover the whole run; `capture_fraction` and `ci95` the outcomes after the warm-up."""

    policy: str
    rate: float
    speed: float
    radius: float
    capture_radius: float
    seed: int
    duration: float
    warmup: float
    arrived: int
    captured: int
    escaped: int
    outstanding: int
    capture_fraction: float | None
    ci95: tuple[float, float] | None
    world: dict[str, Any] = field(default_factory=dict, hash=False)
    """The scenario's keywords that depart from the paper's problem. A boundary is a short text."""
    cautions: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Sentences that say why the capture fraction may mislead. Most runs have none."""
    optimal: bool | None = None
    """If the policy knew the future, whether no route captures more. Otherwise None."""
    captured_by: tuple[int, ...] = ()
    """In a team, each vehicle's part of `captured`."""

    @property
    def knows_future(self) -> bool:
        """Whether the policy was told every arrival. No bound on other policies then applies."""
        return self.optimal is not None

    def to_dict(self) -> dict[str, Any]:
        """The object that `retviz run --json` prints."""
        figures = {**vars(self), "ci95": None if self.ci95 is None else list(self.ci95)}
        figures = {name: value for name, value in figures.items() if name not in _OCCASIONAL}
        team = {"captured_by": list(self.captured_by)} if self.captured_by else {}
        future = {"knows_future": True, "optimal": self.optimal} if self.knows_future else {}
        return figures | self.world | team | future


def foresight_text(optimal: bool | None) -> str:
    """How tables and pictures mark a policy that knows the future."""
    return f"knows the future: {'optimal' if optimal else 'the best route found'}"


def point_capture_text(policy: str) -> str:
    return (
        f"Policy {policy} caught nothing. It steers by plain velocities, which almost never meet a "
        "target exactly, and the capture radius is 0. Give one such as --capture-radius 0.03 "
        "(capture_radius in Python), or steer with view.intercept."
    )


def summarise(
    policy: str, setup: Setup, pool: Pool, tally: Tally, optimal: bool | None, steers_plainly: bool
) -> Result:
    """The result at `tally.time`, which `pool` covers."""
    scenario, arrived = setup.scenario, pool.arrived(tally.time)
    outstanding = len(present_columns(pool.at(tally.time), tally.time))
    doubts = [*cautions(setup, policy, tally.time, arrived, outstanding)]
    if steers_plainly and tally.escaped and not (tally.captured or scenario.capture_radius):
        doubts.append(point_capture_text(policy))
    return Result(
        policy=policy,
        rate=scenario.rate,
        speed=scenario.speed,
        radius=scenario.radius,
        capture_radius=scenario.capture_radius,
        seed=setup.seed,
        duration=tally.time,
        warmup=setup.warmup,
        arrived=arrived,
        captured=tally.captured,
        escaped=tally.escaped,
        outstanding=outstanding,
        capture_fraction=tally.capture_fraction,
        ci95=tally.interval(setup),
        captured_by=pool.captured_by(tally.time),
        world=scenario.world_summary,
        cautions=tuple(doubts),
        # A part of the best route need not be the best for its own length.
        optimal=optimal and tally.time >= setup.duration,
    )


def cautions(
    setup: Setup, policy: str, end: float, arrived: int, outstanding: int
) -> Iterator[str]:
    """Why a capture fraction may mislead. It needs no more of a run than a sweep's row holds."""
    scenario, births = setup.scenario, setup.births
    if births is None:
        usual = scenario.population
        plausible = 2 * usual + min(3 + 4 * math.sqrt(usual), 30)
    else:  # Only the latest arrivals could still be there.
        usual = int(((end - scenario.crossing_time < births) & (births <= end)).sum())
        plausible = usual + min(arrived / 100, 30)
    if scenario.evade and outstanding > plausible:
        expected = (
            f"{'about' if births is None else 'at most'} {usual:,.0f}" if usual >= 1 else "none"
        )
        yield (
            f"With {policy}, {outstanding:,} evaders were still at large at the end, where "
            f"{expected} would be if they kept straight. The capture fraction leaves them out."
        )
    for name, time in (("run", end), ("warm-up", setup.warmup)):
        if 0 < time < setup.begin:
            yield (
                f"The {name} ends at t = {time:.12g}, before the first arrival at "
                f"t = {setup.begin:.12g}. It counts from t = 0, so add that time to it."
            )


def warn_about(results: Iterable[Result]) -> None:
    """Log each caution once. Whatever hands results to a user calls this."""
    for caution in dict.fromkeys(caution for result in results for caution in result.cautions):
        log.warning(caution)
