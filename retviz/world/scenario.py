"""The parameters of the problem."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from retviz.errors import InputError
from retviz.limits import MAX_POPULATION

if TYPE_CHECKING:
    from retviz.kernels.arrays import Floats


def checked(name: str, value: object, allowed: str, test: Callable[[float], bool]) -> float:
    """Return `value` as a finite float that passes `test`, or say what is allowed."""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if math.isfinite(value) and test(float(value)):
                return float(value)
    raise InputError(f"The {name} must be {allowed}, not {value!r}.")


def positive(name: str, value: object) -> float:
    return checked(name, value, "a finite number above 0", lambda number: number > 0)


@dataclass(frozen=True)
class Scenario:
    """Targets appear at `rate` λ on a disk of `radius` D and flee outward at `speed` v.

    The vehicle's top speed is 1, and it captures whatever comes within `capture_radius`.
    """

    rate: float
    speed: float
    radius: float = 1.0
    capture_radius: float = 0.0

    def __post_init__(self) -> None:
        radius = checked("radius", self.radius, "from 1e-9 to 1e9", lambda d: 1e-9 <= d <= 1e9)
        values = {
            "rate": checked(
                "rate", self.rate, "a finite number above 0 (1e-12 or more)", lambda r: r >= 1e-12
            ),
            "speed": checked(
                "speed",
                self.speed,
                "above 0 and below the vehicle's speed of 1 (from 1e-6 to 0.999999)",
                lambda v: 1e-6 <= v <= 0.999999,
            ),
            "radius": radius,
            "capture_radius": checked(
                "capture radius",
                self.capture_radius,
                f"at least 0 and below the disk's radius of {radius:g}",
                lambda reach: 0 <= reach < radius,
            ),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if self.population > MAX_POPULATION:
            raise InputError(
                f"The expected population λD/3v is {self.population:.3g} targets and the limit is "
                f"{MAX_POPULATION:,}: lower the rate or the radius, or raise the speed."
            )

    @property
    def center(self) -> tuple[float, float]:
        return 0.0, 0.0

    @property
    def arena(self) -> str:
        """Where the vehicle may go, in words."""
        return "the disk"

    def admits(self, x: float, y: float) -> bool:
        """Whether the vehicle may be at a point."""
        return math.hypot(x, y) <= self.radius * (1 + 1e-12)

    @property
    def crossing_time(self) -> float:
        """D/v, the longest that any target stays."""
        return self.radius / self.speed

    @property
    def population(self) -> float:
        """λD/3v, the mean number of targets on a disk that nobody serves."""
        return self.rate * self.crossing_time / 3

    def deadline(self, time: "Floats", r: "Floats") -> "Floats":
        """When targets at radii `r` at `time` reach the boundary."""
        return time + (self.radius - r) / self.speed
