"""One panel: the disk, its targets, the vehicle, and what the policy is thinking."""

import math

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.render import glyphs
from retviz.render.canvas import Canvas, circle, closed
from retviz.render.layout import Panel
from retviz.render.style import Colour, Style
from retviz.sim.shapes import Shape
from retviz.sim.trace import Moment
from retviz.world.scenario import Scenario

_DOT_COVERAGE = 0.1
"""The share of the disk that the targets cover once there are too many to draw at full size."""


class DiskPainter:
    def __init__(
        self,
        canvas: Canvas,
        panel: Panel,
        scenario: Scenario,
        style: Style,
        colour: Colour,
        dots: float,
    ) -> None:
        """`dots` is how many targets there will be to draw, on average."""
        self._canvas, self._panel, self._scenario = canvas, panel, scenario
        self._theme, self._layers, self._colour = style.theme, style.layers, colour
        self._scale = panel.radius / scenario.radius
        self._stretch = np.array([self._scale, -self._scale])
        # Marks shrink more slowly than the disk, to stay legible in a row of four.
        self._u = (panel.radius / 310) ** (0.65 if panel.radius < 310 else 1.0)
        crowded = panel.radius * math.sqrt(_DOT_COVERAGE / dots)
        self._dot = min(max(crowded, min(0.5, 1.6 * crowded)), 6.5 * self._u)
        self._crowded = self._dot < 3 * self._u

    def to_world(self, pixel: tuple[float, float]) -> tuple[float, float]:
        x, y = ((np.array(pixel) - self._panel.centre) / self._stretch).tolist()
        return x, y

    def backdrop(self) -> None:
        canvas, theme = self._canvas, self._theme
        rim = circle(self._panel.centre, self._panel.radius)
        canvas.polygon(rim, theme.disk)
        canvas.line(rim, 2 * self._u, theme.muted)
        canvas.rings(self._panel.centre, 2 * self._u, theme.rule)

    def draw(self, moment: Moment, trail_span: float, mark_span: float) -> None:
        canvas, theme, layers, u = self._canvas, self._theme, self._layers, self._u
        canvas.clip_to(self._panel.area)
        vehicle = self._pixels(moment.position)
        shapes = moment.shapes if "plan" in layers else ()
        outline = closed(self._pixels(moment.capturable_outline))
        if "capturable" in layers:
            canvas.polygon(outline, theme.capturable, glyphs.CAPTURABLE_TINT)
        for shape in shapes:
            self._shade(shape)
        colours = (theme.lost, theme.capturable)
        canvas.dots(moment.targets, self._panel.centre, self._scale, self._dot, colours)
        if "capturable" in layers:
            canvas.line(outline, 1.5 * u, theme.capturable, 0.75)
        for shape in shapes:
            self._outline(shape, moment.time, vehicle)
        if "trail" in layers:
            freshness = (1 - (moment.time - moment.trail[:, 0]) / trail_span).clip(0, 1)
            self._line(self._pixels(moment.trail[:, 1:]), 3.5 * u, self._colour, freshness)
        if "marks" in layers:
            self._marks(moment, mark_span)
        if "aim" in layers and moment.aim is not None:
            aim = self._pixels(moment.aim)
            canvas.line([vehicle, aim], 1.5 * u, theme.ink, 0.6, dash=4 * u)
            glyphs.cross(canvas, aim, u * (0.8 if self._crowded else 1), theme.ink)
        reach = self._scenario.capture_radius * self._scale
        glyphs.vehicle(canvas, vehicle, u, self._colour, theme, moment.heading, reach)
        canvas.clip_to(None)

    def _pixels(self, points: ArrayLike) -> Floats:
        limit = 1e3 * self._scenario.radius
        return np.asarray(points).clip(-limit, limit) * self._stretch + self._panel.centre

    def _circle(self, radius: float, centre: ArrayLike = (0.0, 0.0)) -> Floats:
        return circle(self._pixels(centre), radius * self._scale)

    def _line(self, points: Floats, width: float, colour: Colour, opacity: ArrayLike = 1) -> None:
        if self._crowded:  # A casing lifts the line off a dense field of targets.
            self._canvas.line(points, width + 3 * self._u, self._theme.disk, opacity)
        self._canvas.line(points, width, colour, opacity)

    def _shade(self, shape: Shape) -> None:
        if shape.kind == "band":
            edges = np.concatenate([self._circle(r) for r in shape.numbers[0].tolist()])
            self._canvas.polygon(edges, self._colour, glyphs.REGION_TINT)
        elif shape.kind == "region":
            self._canvas.polygon(self._pixels(shape.numbers), self._colour, glyphs.REGION_TINT)

    def _outline(self, shape: Shape, time: float, vehicle: Floats) -> None:
        canvas, colour, u, numbers = self._canvas, self._colour, self._u, shape.numbers
        if shape.kind == "band":
            for radius in numbers[0].tolist():
                canvas.line(self._circle(radius), 1.5 * u, colour, 0.7)
        elif shape.kind == "region":
            canvas.line(closed(self._pixels(numbers)), 1.5 * u, colour, 0.7)
        elif shape.kind == "ring":
            ring = self._circle(float(numbers[0, 2]), numbers[0, :2])
            canvas.line(ring, 1.5 * u, colour, 0.8, dash=6 * u)
        elif shape.kind == "marker":
            glyphs.diamond(canvas, self._pixels(numbers[0]), u, colour)
        elif len(ahead := self._pixels(numbers[numbers[:, 2] > time, :2])):
            timed = numbers[0, 2] < math.inf
            self._line(np.vstack([vehicle, ahead]) if timed else ahead, 2 * u, self._theme.ink, 0.9)
            if timed and not self._crowded:
                canvas.rings(ahead, 3 * u, self._theme.ink)

    def _marks(self, moment: Moment, span: float) -> None:
        outcomes, u = moment.outcomes, self._u
        captures = outcomes[outcomes[:, 1] == 1]
        age = (moment.time - captures[:, 2]) / span
        # Sized by the targets, or a quick run of captures would merge into one blot.
        radius = self._dot * (1.4 + 3.6 * np.sqrt(age)) + u
        centres, thickness = self._pixels(captures[:, 3:]), (1.2 if self._crowded else 2.2) * u
        self._canvas.rings(centres, radius, self._theme.ink, 0.9 * (1 - age), width=thickness)

        escapes = outcomes[outcomes[:, 1] == 0]
        age = (moment.time - escapes[:, 2:3]) / span
        ticks = np.full((len(escapes), 3, 2), np.nan)
        ticks[:, 0] = escapes[:, 3:] * (1.01 + 0.02 * age)
        ticks[:, 1] = escapes[:, 3:] * (1.02 + 0.035 * np.sqrt(age))
        width = (1.8 if self._crowded else 4) * u
        points, opacity = self._pixels(ticks.reshape(-1, 2)), np.repeat(1 - age**2, 3)
        self._canvas.line(points, width, self._theme.escape, opacity)
