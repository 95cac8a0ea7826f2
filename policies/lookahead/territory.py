"""How a team shares out the targets: by where they would leave, and by what each has planned."""

import math

import numpy as np
from numpy.typing import NDArray

from policies.lookahead.legs import STAY, VX, Floats
from retviz import View

# The part of a target's worth that a vehicle leaves to its teammates, if the target is...
_PLANNED, _FADE = 0.8, 0.9  # ...first in another's plan, and the factor for each later place;
_UNASKED = 0.6  # ...new in the sector of one that is about to be asked;
_FOREIGN = 0.2  # ...in another's sector, and not planned for.
_AT_HOME = 0.6  # In its own sector, a vehicle gives way to others' plans only this much.
_PLANS = (__name__, "plans")


class Territories:
    """A sector about the centre for each vehicle, such that as many targets leave through each."""

    def __init__(self, newborns: Floats, count: int) -> None:
        angles = np.sort(_exit_angles(newborns))
        gaps = np.diff(angles, append=angles[0] + math.tau)
        # No sector should straddle a stretch that no target leaves by.
        widest = gaps.argmax()
        self._first = angles[widest] + gaps[widest] / 2 if gaps[widest] > 0.3 else 0.0
        self._edges = np.quantile((angles - self._first) % math.tau, np.arange(1, count) / count)

    def owners(self, targets: Floats) -> NDArray[np.intp]:
        return self._edges.searchsorted((_exit_angles(targets) - self._first) % math.tau)

    def concessions(self, view: View, ids: list[int], targets: Floats) -> Floats:
        """For each target, about the chance that a teammate catches it if this vehicle does not."""
        me, newcomers = view.vehicle, set(view.newcomers)
        planned = {
            target: _PLANNED * _FADE**place
            for number, plan in view.board.get(_PLANS, {}).items()
            if number != me
            for place, target in enumerate(plan)
        }
        chances = []
        for target, owner in zip(ids, self.owners(targets).tolist(), strict=True):
            chance = planned.get(target, 0.0)
            least = _UNASKED if owner > me and target in newcomers else _FOREIGN
            chances.append(chance * _AT_HOME if owner == me else max(chance, least))
        return np.array(chances)


def announce(view: View, plan: list[int]) -> None:
    view.board.setdefault(_PLANS, {})[view.vehicle] = plan


def _exit_angles(targets: Floats) -> Floats:
    x, y = (targets[:, :VX] + targets[:, VX:STAY] * targets[:, STAY:]).T
    return np.arctan2(y, x)
