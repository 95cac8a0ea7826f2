"""The sets that explain a chase, cheap enough to find for every frame.

A set is a list of rings of corners, n×2, with no corner repeated. Outer rings run counterclockwise
and holes clockwise.
"""

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.theory.capturable import capturable_rings
from retviz.theory.station import geometry_of
from retviz.theory.sure import sure_rings
from retviz.world.scenario import Scenario

__all__ = ["apollonius_circle", "capturable_set", "is_sure", "sure_set"]


def capturable_set(scenario: Scenario, vehicle: ArrayLike) -> list[Floats] | None:
    """Where a target that keeps straight can still be caught, by one vehicle or any of n×2.

    None unless place alone decides.
    """
    if scenario.speed_spread or not scenario.source.headings.is_field:
        return None
    reach = scenario.capture_radius / scenario.radius
    found = capturable_rings(geometry_of(scenario), _to_units(scenario, vehicle), reach)
    return _from_units(scenario, found)


def sure_set(scenario: Scenario, vehicle: ArrayLike) -> list[Floats] | None:
    """Where a target cannot get away even by dodging. None if targets differ in speed."""
    if scenario.speed_spread or scenario.heading == "file":
        return None
    found = sure_rings(scenario, _to_units(scenario, vehicle))
    return _from_units(scenario, found)


def is_sure(
    scenario: Scenario, vehicle: ArrayLike, positions: Floats, speeds: Floats | float
) -> np.ndarray:
    """For each target, whether its Apollonius disk stays clear of the exit."""
    centres, radii = apollonius_circle(vehicle, positions, speeds)
    return scenario.region.clearance(centres[..., 0], centres[..., 1]) >= radii


def apollonius_circle(
    vehicle: ArrayLike, position: ArrayLike, speed: Floats | float
) -> tuple[Floats, Floats]:
    """The centre and radius of the disk that a target can reach first. Takes many targets too."""
    away, s = np.subtract(position, vehicle, dtype=float), np.asarray(speed)
    stretch = 1 / (1 - s * s)
    gap = np.sqrt(away[..., 0] ** 2 + away[..., 1] ** 2)
    return vehicle + away * stretch[..., None], s * stretch * gap


def _to_units(scenario: Scenario, point: ArrayLike) -> Floats:
    return np.subtract(point, scenario.center) / scenario.radius


def _from_units(scenario: Scenario, rings: list[Floats]) -> list[Floats]:
    return [ring * scenario.radius + scenario.center for ring in rings]
