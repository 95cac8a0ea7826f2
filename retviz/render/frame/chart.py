"""The capture fraction over time, against the bound and a policy's guarantee."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from retviz.kernels.arrays import Floats
from retviz.render.canvas import text
from retviz.render.canvas.install import Rect
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.theme import Colour, Theme
from retviz.render.frame.flow import spread
from retviz.render.frame.wording import fraction_text, number_text, time_text
from retviz.sim.history.trace import Trace
from retviz.sim.tally import Tally
from retviz.theory.bounds import bounds
from retviz.world.scenario import Scenario

_TIME_STEPS = 320
_NAME_SIZE = 18
_GUARANTEE = "guarantee"


class Level(NamedTuple):
    value: float
    label: str
    panel: int | None
    """Whose guarantee it is. The bound is nobody's."""


def curve_of(tally: Tally) -> Floats:
    """Rows (time since the data began, fraction of all outcomes so far)."""
    return tally.fraction_so_far() - (tally.begin, 0.0)


@dataclass(frozen=True)
class Axes:
    """The parts of the chart that seldom change, and so are drawn into the backdrop."""

    begin: float
    """Where the time axis starts. The chart's other times count from there."""
    time_span: float
    top: float
    settling: float
    """Until then the fraction swings widely."""
    levels: tuple[Level, ...]

    @classmethod
    def of(cls, traces: Sequence[Trace], time: float, curves: Sequence[Floats]) -> "Axes":
        setup, levels = traces[0].setup, _levels(traces)
        # Early values swing widely, so they are cut off and do not set the scale.
        share = 0.5 if setup.changing_rate is None else 0.15  # A rising rate lowers the curve.
        late = [curve[curve[:, 0] > share * time, 1] for curve in curves]
        highest = max((float(part.max()) for part in late if len(part)), default=0.0)
        if levels:
            upper = max(levels[0].value, 1e-6)
            step = _round_up(upper / 6)
            top = min(step * math.ceil(1.05 * upper / step), 1.0)
        else:
            top = min(_round_up(max(1.2 * highest, 0.01)), 1.0) if highest else 1.0
        span = _time_span(setup.scenario, time)
        return cls(setup.begin, span, top, 2.5 * setup.scenario.radius, levels)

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
        self.clear()

    def clear(self) -> None:
        self.key: object = None
        self.curves: list[Floats] = []
        self.axes: Axes | None = None

    def update(
        self, traces: Sequence[Trace], tallies: Sequence[Tally], times: Sequence[float]
    ) -> None:
        played = [max(time - t.setup.begin, 0.0) for t, time in zip(traces, times, strict=True)]
        stride = _time_span(traces[0].setup.scenario, max(played)) / _TIME_STEPS
        ends = [stride * math.ceil(time / stride - 1) for time in played]
        key = (ends, stride, [*traces], [tally.width for tally in tallies])
        if key != self.key:
            self.key, whole = key, map(curve_of, tallies)
            self.curves = [c[c[:, 0] <= end] for c, end in zip(whole, ends, strict=True)]
            self.axes = Axes.of(traces, max(ends) + stride / 2, self.curves)


class ChartPainter:
    def __init__(
        self, canvas: Canvas, area: Rect, u: float, theme: Theme, axes: Axes, names: Sequence[str]
    ) -> None:
        self._canvas, self._area, self._u, self._theme, self._axes = canvas, area, u, theme, axes
        step = _round_up(axes.top / (5 if area.height > 220 * u else 3))
        self._ticks = [k * step for k in range(int(axes.top / step + 1e-9) + 1)]
        left = max(text.width(f"{tick:.3g}", 17 * u) for tick in self._ticks) + 9 * u
        self._names, ends = names, [*names, *(level.label for level in axes.levels[1:])]
        widest = max(text.width(name, _NAME_SIZE * u, True) for name in ends)
        right = min(widest, 0.3 * area.width) + 11 * u
        self._plot = Rect(
            area.left + left, area.top + 28 * u, area.width - left - right, area.height - 52 * u
        )

    def backdrop(self) -> None:
        canvas, plot, u, area = self._canvas, self._plot, self._u, self._area
        axes, theme, hair = self._axes, self._theme, max(round(self._u), 1)
        for tick in self._ticks:
            y = self._height_of(tick)
            canvas.rectangle((plot.left, y, plot.width, hair), theme.rule)
            canvas.text(f"{tick:.3g}", (plot.left - 8 * u, y), 17 * u, theme.muted, align="right")
        for share, align, label in axes.time_labels():
            if align != "centre" or plot.width > 220 * u:
                at = (plot.left + share * plot.width, plot.bottom + 14 * u)
                canvas.text(label, at, 17 * u, theme.muted, align=align)
        for value, _, panel in axes.levels:
            y = self._height_of(value)
            colour, dash = (theme.ink, 7) if panel is None else (theme.vehicles[panel], 2.5)
            canvas.line([(plot.left, y), (plot.right, y)], 2 * u, colour, dash=dash * u)
        at, room = (plot.left, area.top + 13 * u), area.right - plot.left
        heading = canvas.text("capture fraction F", at, _NAME_SIZE * u, theme.muted, room=room)
        if axes.levels:
            value, name, _ = axes.levels[0]
            label, y = f"{name} {fraction_text(value)}", self._height_of(value) - 13 * u
            width = min(text.width(label, _NAME_SIZE * u), area.right - plot.left)
            x = max(plot.right - width, plot.left)
            if x < heading.right + 8 * u and y < heading.bottom + 9 * u:
                y += 26 * u
            canvas.rectangle((x, y - 10 * u, width, 20 * u), theme.page)
            canvas.text(label, (x, y), _NAME_SIZE * u, theme.ink, room=area.right - x)

    def draw(self, curves: Sequence[Floats]) -> None:
        """Each line is named where it ends."""
        canvas, plot, u, axes, theme = self._canvas, self._plot, self._u, self._axes, self._theme
        stretch = (plot.width / axes.time_span, -plot.height / axes.top)
        ends: list[tuple[float, float, str, Colour, bool]] = [
            (self._height_of(level.value), plot.right, level.label, theme.muted, False)
            for level in axes.levels[1:]
        ]
        for name, colour, curve in zip(self._names, theme.vehicles, curves, strict=False):
            if not len(curve):
                continue
            line = curve * stretch + plot.bottomleft
            trust = (curve[:, 0] / axes.settling).clip(0.5, 1) ** 2
            with canvas.clipped(plot.inflate(12 * u, 0).union(plot.move(0, 3 * u))):
                canvas.line(line, 2.6 * u, colour, trust)
            x, y = line[-1].tolist()
            if y >= plot.top:
                canvas.rings(line[-1], 4.5 * u, colour)
            ends.append((max(y, plot.top), x, name, colour, True))
        ends.sort()
        heights = spread([end[0] for end in ends], 18 * u, plot.top, plot.bottom - 6 * u)
        room = self._area.right - plot.right - 9 * u
        for y, (_, x, name, _, bold) in zip(heights, ends, strict=True):
            words = text.fitted(name, _NAME_SIZE * u, bold, room)
            card = words.place((x + 9 * u, y), "left").inflate(4 * u, -7 * u)
            canvas.rectangle(card, theme.page)
        for y, (_, x, name, colour, bold) in zip(heights, ends, strict=True):
            canvas.text(name, (x + 9 * u, y), _NAME_SIZE * u, colour, bold=bold, room=room)

    def _height_of(self, fraction: float) -> float:
        return self._plot.bottom - self._plot.height * min(fraction / self._axes.top, 1)


def _levels(traces: Sequence[Trace]) -> tuple[Level, ...]:
    """The bound, if one holds for every panel, and then the guarantee of a lone policy."""
    scenario = traces[0].setup.scenario
    if any(t.setup.listed or t.knows_future or t.setup.scenario != scenario for t in traces):
        return ()
    if (ceiling := _ceiling(scenario)) is None:
        return ()
    guarantee = traces[0].guarantee if len(traces) == 1 else None
    return Level(*ceiling, None), *([Level(guarantee, _GUARANTEE, 0)] if guarantee else [])


@lru_cache(maxsize=16)
def _ceiling(scenario: Scenario) -> tuple[float, str] | None:
    return bounds(scenario).ceiling


def _time_span(scenario: Scenario, time: float) -> float:
    return _round_up(max(time, 10 * scenario.radius))


def _round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(decade * step for step in (1, 2, 5, 10) if decade * step >= value * (1 - 1e-9))
