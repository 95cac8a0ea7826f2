"""The outline of the places from which a target cannot get away, however it dodges.

With the vehicle at p, a target at q has an Apollonius disk of centre c = (q − s²p)/(1 − s²) and
radius s‖c − p‖. So the set is traced among centres, where it is clearance(c) ≥ s‖c − p‖, and then
mapped back to places by q = (1 − s²)c + s²p.
"""

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.theory import rings
from retviz.theory.clearance import clearance_grid
from retviz.world.regions.domain import Domain
from retviz.world.scenario import Scenario


def sure_rings(scenario: Scenario, vehicle: Floats) -> list[Floats]:
    """Lengths are in units of D, about the world's centre."""
    region, s = scenario.region, scenario.speed

    def places(centres: Floats) -> Floats:
        return (1 - s * s) * centres + s * s * vehicle

    if scenario.boundary is not None:
        return [places(ring) for ring in _traced(region, s, vehicle) if len(ring) > 2]
    if not region.hole:
        return rings.oriented([[places(_oval(1.0, -1, s, vehicle))]])
    lost = places(_oval(region.hole / region.radius, 1, s, vehicle))
    if np.hypot(*lost.T).max() < 0.999:
        return rings.oriented([[rings.CIRCLE, lost]])
    return rings.difference(rings.CIRCLE, lost)


def _oval(exit: float, side: int, s: float, vehicle: Floats) -> Floats:
    """The centres c with ‖c‖ = exit + side·s‖c − p‖: a Cartesian oval about the origin."""
    half = exit - s * s * (rings.CIRCLE @ vehicle)
    product = (1 - s * s) * (exit * exit - s * s * (vehicle @ vehicle))
    radii = (half + side * np.sqrt((half * half - product).clip(min=0))) / (1 - s * s)
    return radii[:, None] * rings.CIRCLE


def _traced(region: Domain, s: float, vehicle: Floats) -> list[Floats]:
    from contourpy import contour_generator

    xs, ys, clearances = clearance_grid(region)  # type: ignore[arg-type]
    across, up = (s * (xs - vehicle[0])) ** 2, (s * (ys - vehicle[1])) ** 2
    slack = clearances - np.sqrt(across.astype(np.float32) + up.astype(np.float32)[:, None])
    inside = slack > 0
    if not inside.any():
        return []
    # Tracing costs by the node, so only the set's own box is traced. The grid's rim is never in it.
    rows, columns = (
        slice(found[0] - 1, found[-1] + 2)
        for found in (np.flatnonzero(inside.any(axis=axis)) for axis in (1, 0))
    )
    tracer = contour_generator(xs[columns], ys[rows], slack[rows, columns], line_type="Separate")
    # Each line has the higher side on its left.
    return [np.asarray(line)[:-1] for line in tracer.lines(0.0)]
