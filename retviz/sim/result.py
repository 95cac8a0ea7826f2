"""The figures of one run."""

from dataclasses import asdict, dataclass
from typing import Any

from retviz.sim.pool import Pool
from retviz.sim.setup import Setup
from retviz.sim.tally import Tally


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

    def to_dict(self) -> dict[str, Any]:
        """The object that `retviz run --json` prints."""
        return {**vars(self), "ci95": None if self.ci95 is None else list(self.ci95)}


def summarise(policy: str, setup: Setup, pool: Pool, tally: Tally) -> Result:
    """The result at `tally.time`, which `pool` covers."""
    return Result(
        policy=policy,
        **asdict(setup.scenario),
        seed=setup.seed,
        duration=tally.time,
        warmup=setup.warmup,
        arrived=pool.arrived(tally.time),
        captured=tally.captured,
        escaped=tally.escaped,
        outstanding=pool.outstanding(setup.scenario, tally.time),
        capture_fraction=tally.capture_fraction,
        ci95=tally.interval(setup.scenario),
    )
