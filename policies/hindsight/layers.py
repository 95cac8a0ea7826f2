"""A *label* is the end of a route. A *layer* holds labels that have made equally many captures."""

from typing import NamedTuple

import numpy as np

from policies.hindsight.targets import Ints
from policies.lookahead.legs import Floats, State
from retviz import compiled

FIELDS = 10
AT, TIME, VIA, TARGET, PARENT, LEAD, RANK = 0, 2, 3, 6, 7, 8, 9
"""AT and VIA each begin an x, y and time: of the last capture, and of the one before it.

PARENT is a row of the layer before, and LEAD the time that its prospects are worth. A lower RANK
is more promising.
"""


class Layer(NamedTuple):
    labels: Floats
    starts: Ints
    memories: Ints
    """From `starts[i]` to `starts[i + 1]`: the targets that label i has caught and could still
    reach, which it must not count again."""

    @classmethod
    def before_the_run(cls, center: tuple[float, float], crossing: float) -> "Layer":
        """One label, so early that it can be anywhere by time 0."""
        label = [*center, -crossing, *center, -crossing, -1, 0, 0, 0]
        return cls(np.array([label], np.float64), np.zeros(2, np.int64), np.empty(0, np.int64))


@compiled
def state_of(labels: Floats, i: int, field: int) -> State:
    return labels[i, field], labels[i, field + 1], labels[i, field + 2]
