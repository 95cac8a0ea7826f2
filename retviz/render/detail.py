"""How much of the past, and how much of a crowd, a picture shows."""

import math
from typing import NamedTuple

from retviz.sim.setup import Setup
from retviz.world.presets import natural_pace
from retviz.world.scenario import Scenario

_TRAIL_SECONDS = 2.5
_MARK_SECONDS = 0.55
_MOST_ESCAPE_MARKS = 160
_MOST_DOTS = 120_000
"""In all panels together. By then a dot is smaller than a pixel, and more would only cost time."""


class Detail(NamedTuple):
    trail_span: float
    mark_span: float
    target_stride: int
    escape_stride: int

    @classmethod
    def of(cls, setup: Setup, panels: int) -> "Detail":
        scenario = setup.scenario
        mark_span = _MARK_SECONDS * natural_pace(scenario.rate, scenario.radius)
        # A list's rate is an average that may say little about any one moment, so all are drawn.
        dots = 0 if setup.listed else panels * scenario.population
        marks = scenario.rate * mark_span
        strides = _stride(dots / _MOST_DOTS), _stride(marks / _MOST_ESCAPE_MARKS)
        return cls(past_shown(scenario), mark_span, *strides)


def past_shown(scenario: Scenario) -> float:
    """The length of the trail, which is the furthest that a picture looks back."""
    return _TRAIL_SECONDS * natural_pace(scenario.rate, scenario.radius)


def _stride(excess: float) -> int:
    return 2 ** math.ceil(math.log2(max(excess, 1)))
