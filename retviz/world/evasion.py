"""Where an evader heads. It goes straight from one turning time to the next."""

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.world.regions.domain import Complexes
from retviz.world.source import Source


def fleeing_angles(source: Source, dodged: Complexes, places: Complexes, speeds: Floats) -> Floats:
    """Toward the point of each target's Apollonius disk that is furthest toward the exit."""
    away, lead = places - dodged, speeds / ((1 - speeds) * (1 + speeds))
    aims = source.region.refuge(places + speeds * lead * away, lead * np.abs(away))
    ways = aims - places
    return np.arctan2(ways.imag, ways.real)


def ordinary_angles(source: Source, places: Complexes, at_birth: Floats) -> Floats:
    """The way that a target goes on once it has lost sight of the vehicle."""
    return source.headings.at(places.real, places.imag) if source.headings.is_field else at_birth
