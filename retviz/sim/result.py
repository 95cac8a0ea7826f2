"""The figures of one run."""

import logging
from dataclasses import dataclass, field
from typing import Any

from retviz.sim.setup import Setup
from retviz.sim.tally import Tally
from retviz.sim.targets.pool import Pool, present_columns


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

    def to_dict(self) -> dict[str, Any]:
        """The object that `retviz run --json` prints."""
        figures = {**vars(self), "ci95": None if self.ci95 is None else list(self.ci95)}
        del figures["world"]
        return figures | self.world


def summarise(policy: str, setup: Setup, pool: Pool, tally: Tally) -> Result:
    """The result at `tally.time`, which `pool` covers."""
    scenario, arrived = setup.scenario, pool.arrived(tally.time)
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
        outstanding=len(present_columns(pool.at(tally.time), tally.time)),
        capture_fraction=tally.capture_fraction,
        ci95=tally.interval(scenario),
        world=scenario.world_summary,
    )


def warn_of_a_pile_up(setup: Setup, result: Result) -> None:
    """Evaders that are held off neither escape nor are caught, which flatters the fraction."""
    usual = setup.scenario.population
    if setup.scenario.evade and not setup.listed and result.outstanding > 2 * usual + 30:
        logging.getLogger("retviz").warning(
            f"With {result.policy}, {result.outstanding:,} evaders were still at large at the end, "
            f"against about {usual:,.0f} if none dodged. The capture fraction leaves them out."
        )
