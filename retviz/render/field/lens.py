"""How places in the world become pixels, and back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.render.canvas.install import pygame
from retviz.render.field.detail import past_shown
from retviz.world.places import Box, Point
from retviz.world.scenario import Scenario

FIELD_MARGIN = 0.03
"""Of a field's longer side, all round: for escape marks, and for a vehicle on the edge."""

_SLIMMEST = 6
_GLIDE_AGES = (np.arange(48) + 0.5) / 48
_GLIDE_WEIGHTS = np.sin(math.pi * _GLIDE_AGES) ** 2 / 24


@dataclass(frozen=True)
class Lens:
    """Shows `centre` in the middle of `area`, at `scale` pixels to a unit of length."""

    area: pygame.Rect
    centre: Point
    scale: float

    @property
    def middle(self) -> Point:
        return self.area.left + self.area.width / 2, self.area.top + self.area.height / 2

    @cached_property
    def origin(self) -> Point:
        """The pixel of the place (0, 0)."""
        (x, y), (across, down) = self.centre, self.middle
        return across - self.scale * x, down + self.scale * y

    @property
    def reach(self) -> float:
        """The distance from the centre to the nearer edge."""
        return min(self.area.size) / 2 / self.scale

    def box(self, margin: float = 0.0) -> Box:
        """What is in view, or within `margin` pixels of it."""
        x, y = self.centre
        wide, high = ((side / 2 + margin) / self.scale for side in self.area.size)
        return x - wide, y - high, x + wide, y + high

    def pixel(self, place: Sequence[float]) -> Point:
        return self.origin[0] + self.scale * place[0], self.origin[1] - self.scale * place[1]

    def pixels(self, places: ArrayLike) -> Floats:
        found = np.multiply(places, self.scale, order="C")
        pairs = found.view(np.complex128)  # Numpy is slow along an axis of length 2.
        np.conjugate(pairs, out=pairs)
        pairs += complex(*self.origin)
        return found

    def place(self, pixel: Point) -> Point:
        (x, y), (across, down) = self.centre, self.middle
        return x + (pixel[0] - across) / self.scale, y - (pixel[1] - down) / self.scale

    def zoomed(self, factor: float, pixel: Point) -> "Lens":
        """Closer by `factor`, with the same place under `pixel`."""
        (x, y), (pivot_x, pivot_y) = self.centre, self.place(pixel)
        centre = (pivot_x + (x - pivot_x) / factor, pivot_y + (y - pivot_y) / factor)
        return Lens(self.area, centre, self.scale * factor)

    def following(self, scenario: Scenario, positions: Callable[[Floats], Floats]) -> "Lens":
        """Centred on a bell-weighted mean of where the vehicle was at some ages, by `positions`.

        The mean smooths out its turns. It looks only back, so it does not matter how far the run
        has gone, and lags by half its span, so a vehicle at top speed stays well within view.
        """
        span = min(1.1 * self.reach, past_shown(scenario))
        offsets = positions(span * _GLIDE_AGES) - scenario.center
        # It hangs back from the rim, beyond which there is nothing to see.
        limit = max(scenario.radius - 0.45 * self.reach, 0.55 * scenario.radius)
        weights = _GLIDE_WEIGHTS * limit / np.maximum(np.hypot(*offsets.T), limit)
        x, y = (weights @ offsets + scenario.center).tolist()
        return Lens(self.area, (x, y), self.scale)


def whole_field(area: pygame.Rect, scenario: Scenario) -> Lens:
    (left, bottom, right, top), (wide, high) = scenario.region.box, _framed(scenario)
    scale = min(max(area.width, 1) / wide, max(area.height, 1) / high)
    return Lens(area, ((left + right) / 2, (bottom + top) / 2), scale)


def panel_aspect(scenario: Scenario) -> float:
    wide, high = _framed(scenario)
    return min(max(wide / high, 1 / _SLIMMEST), _SLIMMEST)


def _framed(scenario: Scenario) -> tuple[float, float]:
    """The field's width and height with its margin."""
    left, bottom, right, top = scenario.region.box
    margins = max(right - left, top - bottom) * FIELD_MARGIN / (0.5 - FIELD_MARGIN)
    return right - left + margins, top - bottom + margins
