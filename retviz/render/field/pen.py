"""A canvas seen through a lens, with marks of the right size for what is in view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.render.canvas.protocol import Canvas, circle
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.field.detail import Detail, Sizes
from retviz.render.field.lens import Lens
from retviz.render.field.strokes import STROKES
from retviz.world.scenario import Scenario

_LEAST_HOLLOW = 3.2


@dataclass(frozen=True)
class Pen:
    canvas: Canvas
    lens: Lens
    sizes: Sizes
    detail: Detail
    scenario: Scenario
    theme: Theme
    colour: Colour
    """The vehicle's."""
    headings: bool = False
    """Whether targets show which way they go."""

    def in_colour(self, colour: Colour) -> "Pen":
        return replace(self, colour=colour)

    def circle(self, radius: float, centre: Sequence[float] | None = None) -> Floats:
        """In pixels; about the world's centre unless given another."""
        middle = self.lens.pixel(self.scenario.center if centre is None else centre)
        return circle(middle, radius * self.lens.scale)

    def stroke(self, pixels: ArrayLike, name: str, colour: Colour) -> None:
        width, opacity, dash, unit = STROKES[name]
        size = getattr(self.sizes, unit)
        self.canvas.line(pixels, width * size, colour, opacity, dash=dash * size)

    def route(
        self,
        pixels: Floats,
        name: str,
        colour: Colour,
        opacity: ArrayLike = 1,
        *,
        cased: bool = True,
    ) -> None:
        """A line that the vehicle has taken or will take."""
        width = max(STROKES[name].width * self.sizes.glyph, 1.5 * self.sizes.u)
        opacity = np.multiply(opacity, STROKES[name].opacity)
        if cased and self.sizes.crowded:  # A casing lifts the line off a dense field of targets.
            self.canvas.line(pixels, width + 2 * self.sizes.u, self.theme.disk, opacity)
        self.canvas.line(pixels, width, colour, opacity)

    def recolour(self, places: Floats, colour: Colour, *, hollow: bool = False) -> None:
        """Draw over some targets, to pick them out."""
        if not len(places):
            return
        lens, radius, rows = self.lens, 1.15 * self.sizes.dot, np.ones((len(places), 3))
        rows[:, :2] = places
        if hollow and radius >= _LEAST_HOLLOW:
            self.canvas.dots(rows, lens.origin, lens.scale, radius, (colour, self.theme.disk))
            rows[:, 2], radius = 0, 1.12 * radius
        self.canvas.dots(rows, lens.origin, lens.scale, radius, (colour, colour))
