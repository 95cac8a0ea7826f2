"""The capture fraction over time, against the bound and each policy's guarantee."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from pygame import Rect

from retviz.kernels.arrays import Floats
from retviz.render.canvas import text
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.wording import fraction_text, number_text, time_text
from retviz.sim.history.trace import Trace
from retviz.sim.tally import Tally
from retviz.theory.bounds import bounds
from retviz.world.scenario import Scenario

_TIME_STEPS = 320

Curves = tuple[Floats, Floats]
"""One policy's running fraction, during the warm-up and after it."""


@dataclass(frozen=True)
class Axes:
    """The parts of the chart that seldom change, and so are drawn into the backdrop."""

    begin: float
    """Where the time axis starts. The chart's other times count from there."""
    time_span: float
    top: float
    warmup: float
    settling: float
    ceiling: tuple[float, str] | None
    """The bound that holds in this world, and its name."""
    guarantees: tuple[float | None, ...]

    @classmethod
    def of(cls, traces: Sequence[Trace], time: float, curves: Sequence[Curves]) -> "Axes":
        setup = traces[0].setup
        ceiling = None if setup.listed else _ceiling(setup.scenario)
        guarantees = tuple(trace.guarantee if ceiling else None for trace in traces)
        span, warmup = _time_span(setup.scenario, time), max(setup.warmup - setup.begin, 0.0)
        # Early values swing widely, so they are cut off and do not set the scale.
        late = [part[part[:, 0] > time / 2, 1] for pair in curves for part in pair]
        highest = max((float(part.max()) for part in late if len(part)), default=0.0)
        if ceiling is None:
            top = min(_round_up(max(1.2 * highest, 0.01)), 1.0) if highest else 1.0
        else:
            upper = max(ceiling[0], 1e-6)
            step = _round_up(upper / 6)
            top = min(step * math.ceil(1.05 * upper / step), 1.0)
        return cls(setup.begin, span, top, warmup, 1.2 * setup.scenario.radius, ceiling, guarantees)

    def time_labels(self) -> list[tuple[float, str, str]]:
        """With their places along the axis. A late clock's readings are too long to repeat."""
        if self.begin:
            first, span = number_text(self.begin), number_text(self.time_span)
            return [(0, "left", f"t = {first}"), (1, "right", f"+{span}")]
        half, whole = time_text(self.time_span / 2), time_text(self.time_span)
        return [(0, "left", "0"), (0.5, "centre", half), (1, "right", f"t = {whole}")]


class History:
    """The curves and their axes. They move on in small steps, so most frames reuse them."""

    def __init__(self) -> None:
        self.key: object = None
        self.curves: list[Curves] = []
        self.axes: Axes

    def update(self, traces: Sequence[Trace], tallies: Sequence[Tally], time: float) -> None:
        setup = traces[0].setup
        time = max(time - setup.begin, 0.0)
        stride = _time_span(setup.scenario, time) / _TIME_STEPS
        until = stride * math.ceil(time / stride - 1)
        key = (until, stride, [*traces], [tally.width for tally in tallies])
        if key != self.key:
            self.key = key
            origin = np.array([setup.begin, 0.0])
            pairs = ([part - origin for part in tally.running_fraction()] for tally in tallies)
            self.curves = [(a[a[:, 0] <= until], b[b[:, 0] <= until]) for a, b in pairs]
            self.axes = Axes.of(traces, until + stride / 2, self.curves)


class ChartPainter:
    def __init__(self, canvas: Canvas, area: Rect, u: float, theme: Theme, axes: Axes) -> None:
        self._canvas, self._area, self._u, self._theme, self._axes = canvas, area, u, theme, axes
        step = _round_up(axes.top / (5 if area.height > 220 * u else 3))
        self._levels = [k * step for k in range(int(axes.top / step + 1e-9) + 1)]
        left = max(text.width(f"{level:.3g}", 17 * u) for level in self._levels) + 9 * u
        self._stacked = area.width < 420 * u  # Its key then takes two lines.
        key = (38 + 26 * self._stacked) * u
        self._plot = Rect(
            area.left + left, area.top + key, area.width - left - 6 * u, area.height - key - 24 * u
        )

    def backdrop(self) -> None:
        canvas, plot, u = self._canvas, self._plot, self._u
        axes, theme, hair = self._axes, self._theme, max(round(self._u), 1)
        warm = plot.width * min(axes.warmup / axes.time_span, 1)
        canvas.rectangle((plot.left, plot.top, warm, plot.height), theme.disk)
        for level in self._levels:
            y = plot.bottom - plot.height * level / axes.top
            canvas.rectangle((plot.left, y, plot.width, hair), theme.rule)
            label = f"{level:.3g}"
            canvas.text(label, (plot.left - 8 * u, y), 17 * u, theme.muted, align="right")
        for share, align, label in axes.time_labels():
            at = (plot.left + share * plot.width, plot.bottom + 14 * u)
            canvas.text(label, at, 17 * u, theme.muted, align=align)
        if not axes.begin and text.width("0   warm-up", 17 * u) < min(warm, 0.45 * plot.width):
            at = (plot.left + min(warm, 0.45 * plot.width) / 2 + 8 * u, plot.bottom + 14 * u)
            canvas.text("warm-up", at, 17 * u, theme.muted, align="centre")
        self._references()

    def draw(self, curves: Sequence[Curves]) -> None:
        canvas, plot, u, axes = self._canvas, self._plot, self._u, self._axes
        stretch = (plot.width / axes.time_span, -plot.height / axes.top)
        for colour, pair in zip(self._theme.vehicles, curves, strict=False):
            early, settled = (part * stretch + plot.bottomleft for part in pair)
            # The first few outcomes swing the fraction widely, so the line fades in.
            trust = ((pair[1][:, 0] - axes.warmup) / axes.settling).clip(0.3, 1) ** 2
            with canvas.clipped(plot.inflate(12 * u, 0).union(plot.move(0, 3 * u))):
                canvas.line(early, 2 * u, colour, 0.45 if len(settled) else 0.8)
                canvas.line(settled, 2.6 * u, colour, trust)
            if len(tip := (settled if len(settled) else early)[-1:]) and tip[0, 1] >= plot.top:
                canvas.rings(tip, 4.5 * u, colour)

    def _references(self) -> None:
        axes, theme, u = self._axes, self._theme, self._u
        x, y = float(self._area.left), self._area.top + 12 * u
        if axes.ceiling is None:
            note = ["Capture fraction", "(no bound applies)"]
            for row, line in enumerate(note if self._stacked else [" ".join(note)]):
                self._key(x, y + 26 * u * row, line, None, 0)
            return
        bound, name = axes.ceiling
        self._level(bound, theme.ink, 7 * u)
        x = self._key(x, y, f"{name} {fraction_text(bound)}", theme.ink, 7 * u)
        if self._stacked:
            x, y = self._area.left, y + 26 * u
        given = [(g, c) for g, c in zip(axes.guarantees, theme.vehicles, strict=False) if g]
        for guarantee, colour in given:
            self._level(guarantee, colour, 2.5 * u)
        if len(given) == 1:
            self._key(x, y, f"guarantee {fraction_text(given[0][0])}", given[0][1], 2.5 * u)
        elif given:
            self._key(x, y, "guarantees", theme.muted, 2.5 * u)
        else:
            self._key(x, y, "no proven guarantee", None, 0)

    def _level(self, value: float, colour: Colour, dash: float) -> None:
        plot = self._plot
        y = plot.bottom - plot.height * min(value / self._axes.top, 1)
        self._canvas.line([(plot.left, y), (plot.right, y)], 2 * self._u, colour, dash=dash)

    def _key(self, x: float, y: float, label: str, colour: Colour | None, dash: float) -> float:
        u = self._u
        if colour is not None:
            self._canvas.line(np.array([(x - 3 * u, y), (x + 25 * u, y)]), 2 * u, colour, dash=dash)
            x += 33 * u
        room = self._area.right - x
        place = self._canvas.text(
            label, (x, y), (17 if self._stacked else 19) * u, self._theme.muted, room=room
        )
        return place.right + 22 * u


@lru_cache(maxsize=16)
def _ceiling(scenario: Scenario) -> tuple[float, str] | None:
    return bounds(scenario).ceiling


def _time_span(scenario: Scenario, time: float) -> float:
    return _round_up(max(time, 10 * scenario.radius))


def _round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(decade * step for step in (1, 2, 5, 10) if decade * step >= value * (1 - 1e-9))
