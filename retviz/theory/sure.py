"""The outline of the places from which a target cannot get away, however it dodges.

With the vehicle at p, a target at q has an Apollonius disk of centre c = (q − s²p)/(1 − s²) and
radius s‖c − p‖. So the set is traced among centres, where it is clearance(c) ≥ s‖c − p‖, and then
mapped back to places by q = (1 − s²)c + s²p.
"""

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.theory import rings
from retviz.theory.clearance import table_of
from retviz.world.regions.region import Region
from retviz.world.scenario import Scenario


def sure_rings(scenario: Scenario, vehicle: Floats) -> list[Floats]:
    """Lengths are in units of D, about the world's centre."""
    region, s = scenario.region, scenario.speed

    def places(centres: Floats) -> Floats:
        return (1 - s * s) * centres + s * s * vehicle

    if scenario.boundary is not None:
        return rings.wound([list(map(places, piece)) for piece in _traced(region, s, vehicle)])
    if not region.hole:
        return rings.wound([[places(_oval(1.0, -1, s, vehicle))]])
    lost = places(_oval(region.hole / region.radius, 1, s, vehicle))
    if np.hypot(*lost.T).max() < 0.999:
        return rings.wound([[rings.CIRCLE, lost]])
    return rings.difference(rings.CIRCLE, lost)


def _oval(exit: float, side: int, s: float, vehicle: Floats) -> Floats:
    """The centres c with ‖c‖ = exit + side·s‖c − p‖: a Cartesian oval about the origin."""
    half = exit - s * s * (rings.CIRCLE @ vehicle)
    product = (1 - s * s) * (exit * exit - s * s * (vehicle @ vehicle))
    radii = (half + side * np.sqrt((half * half - product).clip(min=0))) / (1 - s * s)
    return radii[:, None] * rings.CIRCLE


def _traced(region: Region, s: float, vehicle: Floats) -> list[rings.Piece]:
    from contourpy import contour_generator

    xs, ys, clearances = table_of(region)
    gaps = np.sqrt((xs - vehicle[0]) ** 2 + ((ys - vehicle[1]) ** 2)[:, None])
    tracer = contour_generator(xs, ys, clearances - s * gaps, fill_type="OuterOffset")
    points, offsets = tracer.filled(0.0, np.inf)
    return [np.split(own, ends[1:-1]) for own, ends in zip(points, offsets, strict=True)]
