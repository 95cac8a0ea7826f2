"""A vehicle that stands in a frozen field, to show what it could catch from there."""

from dataclasses import replace

import numpy as np

from retviz.render.field import glyphs
from retviz.render.field.pen import Pen
from retviz.render.field.tags import Tags
from retviz.sim.history.moment import Moment, Pose
from retviz.theory.share import Outlook
from retviz.world.options import FASTEST
from retviz.world.scenario import Scenario


def with_parked_vehicle(moment: Moment, scenario: Scenario, outlook: Outlook) -> Moment:
    """The targets stay where they are, and take the outlook's speed. `scenario` is the run's."""
    world, targets, velocities = outlook.scenario, moment.targets.copy(), moment.velocities
    if velocities is not None:
        speeds = np.hypot(*velocities.T)
        if scenario.speed_spread:
            narrowing = world.speed_spread / scenario.speed_spread
            wanted = world.speed + (speeds - scenario.speed) * narrowing
        else:
            wanted = np.minimum(speeds * world.speed / scenario.speed, FASTEST)
        velocities = velocities * (wanted / speeds)[:, None]
        stays = world.stays(targets[:, :2], velocities)
        gaps = targets[:, :2] + velocities * stays[:, None] - outlook.place
        targets[:, 2] = np.hypot(*gaps.T) <= stays + world.capture_radius
    crowd = vars(moment)["_crowd"]
    return replace(
        moment, targets=targets, velocities=velocities, vehicles=(Pose(outlook.place),), crowd=crowd
    )


def draw_station(pen: Pen, outlook: Outlook) -> None:
    """In a round world, every place at the station's radius is as good."""
    radius = float(np.hypot(*np.subtract(outlook.station, pen.scenario.center)))
    u, ink = pen.sizes.u, pen.theme.ink
    if pen.scenario.is_symmetric and radius * pen.lens.scale > 17 * u:
        pen.canvas.line(pen.circle(radius), 1.5 * u, ink, 0.5, dash=6 * u)
    glyphs.diamond(pen.canvas, pen.lens.pixel(outlook.station), u, ink)


def tag_outlook(tags: Tags, outlook: Outlook, layers: frozenset[str]) -> None:
    if "plan" in layers:
        tags.keep_clear(outlook.station, 12)
    if "vehicle" in layers:
        tags.beside(outlook.place, f"ρ = {outlook.share:.2f}", tags.pen.colour, gap=20, size=24)
    if "plan" in layers:
        tags.beside(outlook.station, "best station x*", tags.pen.theme.ink, gap=20, size=20)
