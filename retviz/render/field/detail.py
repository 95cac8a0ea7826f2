"""How much of the past, and how much of a crowd, a picture shows, and how large its marks are."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from retviz.sim.setup import Setup
from retviz.world.presets import natural_pace
from retviz.world.scenario import Scenario

READABLE_SPACING = 24
"""Between neighbours, in slide pixels, at which each target and each leg can be told apart."""

_SAMPLED = 2048
_CELLS = 150
_GOLDEN = (math.sqrt(5) - 1) / 2
_DENSE_SPACING = 0.047
"""As a share of D, in a scene of one panel."""
_TRAIL_SECONDS = (0.8, 2.5)
_TRAIL_SPACINGS = 20
_CAPTURE_SECONDS = (0.1, 0.55)
_ESCAPE_SECONDS = (0.3, 0.55)
_TAIL_SECONDS = (0.3, 1.2)
_MARK_SPACINGS = 6
_MOST_ESCAPE_MARKS = 160
_MOST_DOTS = 120_000
"""In all panels together. By then a dot is smaller than a pixel, and more would only cost time."""


class Detail(NamedTuple):
    trail_span: float
    capture_span: float
    escape_span: float
    tail_span: float
    """Of an evader that has turned. It is never less than the other marks' spans."""
    target_stride: int
    escape_stride: int

    @classmethod
    def of(cls, setup: Setup, panels: int, zoom: float = 1.0, crowd: float = 1.0) -> "Detail":
        """Only a view of the whole field thins its targets. `crowd` is from `crowding`."""
        scenario = setup.scenario
        trail_span = _span(scenario, _TRAIL_SPACINGS, _TRAIL_SECONDS)
        capture_span = _span(scenario, _MARK_SPACINGS, _CAPTURE_SECONDS)
        escape_span = _span(scenario, _MARK_SPACINGS, _ESCAPE_SECONDS)
        tail_span = (
            _span(scenario, _MARK_SPACINGS, _TAIL_SECONDS) if scenario.evade else escape_span
        )
        # A list's rate is an average that may say little about any one moment, so all are drawn.
        dots = 0 if setup.listed or zoom > 1 else panels * scenario.population
        marks = crowd * scenario.rate * escape_span / zoom
        strides = _stride(dots / _MOST_DOTS), _stride(marks / _MOST_ESCAPE_MARKS)
        return cls(trail_span, capture_span, escape_span, tail_span, *strides)


class Sizes(NamedTuple):
    """In pixels. Marks shrink with the room between targets, so as not to bury them."""

    u: float
    """The unit for lines that have nothing to do with the crowd."""
    spacing: float
    dot: float
    """A target's radius."""
    glyph: float
    """The unit for the vehicle, its trail and its plan."""

    @classmethod
    def of(cls, u: float, spacing: float) -> "Sizes":
        dot = 0.16 * spacing  # Dots then cover a twelfth of the ground.
        dot = min(max(dot, min(0.5, 1.6 * dot)), 6.5 * u)
        return cls(u, spacing, dot, min(max(spacing / 28, 0.5 * u), u))

    @property
    def crowded(self) -> bool:
        return self.dot < 3 * self.u


@lru_cache(maxsize=32)
def spacing(scenario: Scenario) -> float:
    """The distance between neighbours, where a typical target is."""
    places, velocities, stays = scenario.sample(_SAMPLED)
    ages = stays * (np.arange(_SAMPLED) * _GOLDEN % 1)
    area = scenario.region.area
    side = math.sqrt(area / _CELLS)
    cells = np.floor((places + velocities * ages[:, None] - scenario.center) / side)
    # A target counts for as long as it stays. The chance that two share a cell gives the density.
    shares = np.bincount(np.unique(cells @ (1, 1j), return_inverse=True)[1], stays / stays.sum())
    return math.sqrt(min(side * side / float(shares @ shares), area) / scenario.population)


def crowding(setup: Setup, time: float) -> float:
    """The crowd as a multiple of the scenario's, in steps too fine to see. It is 1 if steady."""
    if (changing := setup.changing_rate) is None:
        return 1.0
    return 2 ** (round(4 * math.log2(changing.lately(time) / setup.scenario.rate)) / 4)


def is_dense(scenario: Scenario, panels: int) -> bool:
    """Whether the whole field is too crowded to show what the vehicle does."""
    return spacing(scenario) < _DENSE_SPACING * scenario.radius * panels**0.25


def past_shown(scenario: Scenario) -> float:
    """The furthest that a trail or a following camera looks back."""
    return _TRAIL_SECONDS[1] * natural_pace(scenario.rate, scenario.radius)


def _span(scenario: Scenario, spacings: float, seconds: tuple[float, float]) -> float:
    """The time to pass some targets, within limits that are in seconds at playback speed 1."""
    pace = natural_pace(scenario.rate, scenario.radius)
    return min(max(spacings * spacing(scenario), seconds[0] * pace), seconds[1] * pace)


def _stride(excess: float) -> int:
    return 2 ** math.ceil(math.log2(max(excess, 1)))
