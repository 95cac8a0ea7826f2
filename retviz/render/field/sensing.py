"""What a team with a sensing range does not see."""

from dataclasses import replace

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.field import glyphs
from retviz.render.field.pen import Pen
from retviz.render.field.reach import unsensed
from retviz.sim.history.moment import Moment


def draw_fog(pen: Pen, moment: Moment) -> None:
    """Over the targets, which it makes faint."""
    places = tuple(pose.position for pose in moment.vehicles)
    if (fog := unsensed(pen.scenario, places)) is not None:
        pen.canvas.polygon(pen.lens.pixels(fog.fills[0]), pen.theme.fog, glyphs.FOG_TINT)
        pen.stroke(pen.lens.pixels(fog.edge), "region", pen.colour)


def only_sensed(moment: Moment, sensing: float) -> Moment:
    """With no sign of what is out of range, for a person who is playing."""
    seen, ended = moment.seen, is_sensed(moment.outcomes[:, 3:5], moment, sensing)
    return replace(
        moment,
        targets=moment.targets[seen],
        velocities=None if moment.velocities is None else moment.velocities[seen],
        outcomes=moment.outcomes[ended],
        outcome_headings=moment.outcome_headings[ended],
        tails=moment.tails[is_sensed(moment.tails[:, 2:4], moment, sensing)],
        crowd=vars(moment)["_crowd"],
    )


def is_sensed(places: Floats, moment: Moment, sensing: float) -> np.ndarray:
    gaps = [np.hypot(*(places - pose.position).T) for pose in moment.vehicles]
    return np.min(gaps, axis=0) <= sensing
