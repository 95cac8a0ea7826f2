"""The parameters of the problem."""

import math
import operator
import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from retviz.errors import InputError
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_POPULATION
from retviz.world.checks import excess
from retviz.world.lines import DEADLINE, SPEED, UX, UY, birthplaces
from retviz.world.options import OF_VEHICLE, OPTIONS, PAPERS, WORLD
from retviz.world.outline import Outline
from retviz.world.regions.domain import Domain
from retviz.world.source import Source, launch, region_of, source_of
from retviz.world.standard import standard_values

_VEHICLES = {option.name for option in OF_VEHICLE}
_DECISIVE = [(o.name, o.needs or o.name, OPTIONS[o.needs or o.name].default) for o in WORLD]
"""Each option of another world, the one whose value says if it applies, and that one's default."""


@dataclass(frozen=True)
class Scenario:
    """Targets appear at `rate` λ on a disk of `radius` D and flee outward at `speed` v.

    The vehicle's top speed is 1, and it captures whatever comes within `capture_radius`. The
    keywords after those leave the paper's problem, and are the flags of the same names.
    """

    rate: float
    speed: float
    radius: float = 1.0
    capture_radius: float = 0.0
    _: KW_ONLY
    inner_radius: float | None = None
    boundary: Outline | None = None
    heading: str | float = "outward"
    speed_spread: float = 0.0
    births: str = "uniform"
    hotspots: tuple[tuple[float, float, float], ...] = ()
    evade: float = 0.0
    reaction: float | None = None
    vehicles: int = 1
    sensing: float | None = None

    def __init__(
        self,
        rate: float,
        speed: float | None = None,
        radius: float | None = None,
        capture_radius: float = 0.0,
        *,
        inner_radius: float | None = None,
        boundary: ArrayLike | str | os.PathLike[str] | None = None,
        heading: str | float | None = None,
        speed_spread: float = 0.0,
        births: str = "uniform",
        hotspots: ArrayLike | Mapping[str, ArrayLike] = (),
        evade: float | None = None,
        reaction: float | None = None,
        vehicles: int = 1,
        sensing: float | None = None,
    ) -> None:
        vars(self).update(standard_values(locals()))
        self.__post_init__()

    def __post_init__(self) -> None:
        if self.population > MAX_POPULATION:
            raise InputError(
                f"The expected population {'λD/3v ' if self.is_papers else ''}is "
                f"{excess(self.population, MAX_POPULATION)} targets and the limit is "
                f"{MAX_POPULATION:,}: lower the rate{'' if self.boundary else ' or the radius'}, "
                "or raise the speed."
            )
        if (births := self.rate * self.crossing_time) > (limit := 20 * MAX_POPULATION):
            raise InputError(
                f"Filling the region takes {excess(births, limit)} births and the limit is "
                f"{limit:,}: lower the rate, or raise the slowest speed."
            )

    def __repr__(self) -> str:
        names = (*(option.name for option in PAPERS), *self._departures)
        return f"Scenario({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def center(self) -> tuple[float, float]:
        """(0, 0), or a boundary's centroid."""
        return self.region.center

    @property
    def crossing_time(self) -> float:
        """The longest that a target can stay if it does not evade: D/v in the paper's problem."""
        return self.source.longest_path / (self.speed - self.speed_spread)

    @property
    def population(self) -> float:
        """The mean number of targets if nobody serves them: λD/3v in the paper's problem."""
        if {*self._departures} <= {"evade", "reaction", *_VEHICLES}:
            return self.rate * (self.radius / self.speed) / 3
        share = self.speed_spread / self.speed
        slowness = (math.atanh(share) / share if share else 1.0) / self.speed
        return self.rate * self.source.mean_path * slowness

    @property
    def top_speed(self) -> float:
        return self.speed + self.speed_spread

    @property
    def reaction_time(self) -> float:
        """The time between evaders' turns."""
        return self.setting("reaction")

    @property
    def is_papers(self) -> bool:
        """Whether this is the paper's problem, but perhaps for a capture radius."""
        return not self._departures

    @property
    def is_radial(self) -> bool:
        """Whether the geometry and motion are the paper's, wherever targets are born."""
        return {*self._departures} <= {"hotspots", *_VEHICLES}

    @property
    def is_symmetric(self) -> bool:
        """Whether turning the world about its centre leaves it as it was."""
        centred = all(x == y == 0 for x, y, _ in self.hotspots)
        return self.boundary is None and centred and self.heading in ("outward", "inward", "random")

    @property
    def sees_all(self) -> bool:
        """Whether there is no sensing range, or one that covers the region from anywhere."""
        may_stray = bool(self.evade and self.inner_radius)  # Such an evader can leave the disk.
        return self.sensing is None or (self.sensing >= 2 * self.radius and not may_stray)

    @property
    def alone(self) -> "Scenario":
        """The same world, with one vehicle and no sensing range."""
        is_already = self.vehicles == 1 and self.sensing is None
        return self if is_already else replace(self, vehicles=1, sensing=None)

    def admits(self, x: float, y: float) -> bool:
        """Whether the vehicle may be at a point."""
        return self.region.arena.holds(float(x), float(y), 1e-9 * self.region.scale)

    def sample(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Typical newborns: positions (n×2), velocities (n×2), and times until they escape.

        They are evenly spread, the same every time, and have nothing to do with a run's arrivals.
        Where headings come from a file, these have random ones.
        """
        table, chances = self.source.typical(max(operator.index(count), 1))
        table = launch(table, 0.0, self.speeds(chances))[:, : max(count, 0)]
        velocities = table[UX : UY + 1] * table[SPEED]
        return birthplaces(table).T.copy(), velocities.T.copy(), table[DEADLINE].copy()

    def stays(self, positions: ArrayLike, velocities: ArrayLike) -> Floats:
        """How long targets would take to reach the exit, going straight."""
        x, y = np.moveaxis(np.asarray(positions, dtype=np.float64), -1, 0)
        vx, vy = np.moveaxis(np.asarray(velocities, dtype=np.float64), -1, 0)
        speeds = np.hypot(vx, vy)
        with np.errstate(divide="ignore", invalid="ignore"):
            stays = self.region.distance_to_exit(x, y, vx / speeds, vy / speeds) / speeds
        return np.where(speeds > 0, stays, math.inf)

    def deadline(self, time: Floats, r: Floats) -> Floats:
        """When targets at radii `r` at `time` reach the edge of the paper's disk."""
        if not self.is_radial:
            raise InputError("A radius does not settle a deadline in this world: use `stays`.")
        return time + (self.radius - r) / self.speed

    def clearance(self, positions: ArrayLike) -> Floats:
        """How far points are from the exit; negative beyond it."""
        return self.region.clearance(*np.moveaxis(np.asarray(positions, dtype=np.float64), -1, 0))

    # What follows serves retviz itself, and is no part of the public interface.

    @property
    def region(self) -> Domain:
        return region_of(0.0 if self.boundary else self.radius, self.inner_radius, self.boundary)

    @property
    def source(self) -> Source:
        return source_of(self.region, self.heading, self.births, self.hotspots)  # type: ignore[arg-type]

    @property
    def sight(self) -> float:
        """The sensing range, or infinity if it hides nothing."""
        return math.inf if self.sensing is None or self.sees_all else self.sensing

    @property
    def arena(self) -> str:
        """Where the vehicle may go, in words."""
        return self.region.arena.name

    @property
    def world_summary(self) -> dict[str, Any]:
        """The keywords that differ from the paper's problem, as JSON holds them."""
        return {name: OPTIONS[name].as_json(self.setting(name)) for name in self._departures}

    def setting(self, name: str) -> Any:
        """An option's value, with a default that follows D worked out."""
        value = getattr(self, name)
        usual = value is None and OPTIONS[name].usual
        return usual * self.radius if usual else value

    def speeds(self, chances: Floats) -> Floats | float:
        """Uniform on v ± S."""
        return (
            self.speed + self.speed_spread * (2 * chances - 1) if self.speed_spread else self.speed
        )

    @property
    def _departures(self) -> list[str]:
        return [name for name, decisive, default in _DECISIVE if getattr(self, decisive) != default]
