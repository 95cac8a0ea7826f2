"""The whole picture, as a function of traces and a time."""

import math
from collections.abc import Sequence

import numpy as np

from retviz.render import legend, text
from retviz.render.canvas import Canvas
from retviz.render.chart import Axes, ChartPainter
from retviz.render.counters import (
    Score,
    caption,
    draw_caption_score,
    draw_counters,
    draw_scoreboard,
    number_text,
)
from retviz.render.detail import Detail
from retviz.render.disk import DiskPainter
from retviz.render.install import pygame
from retviz.render.layout import Panel, arrange, unit_for
from retviz.render.options import SIZES
from retviz.render.style import Style, Theme
from retviz.sim.setup import Setup
from retviz.sim.trace import Trace


class Scene:
    """Draws into `canvas`, keeping whatever stands still as a ready-made backdrop."""

    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self.canvas = Canvas(size)
        self._backdrop = np.empty_like(self.canvas.pixels)
        self._backdrop_key: object = None
        self._clock: tuple[tuple[float, float], str]
        self.disks: list[DiskPainter] = []

    def draw(self, traces: Sequence[Trace], time: float, style: Style) -> Canvas:
        canvas, theme, setup = self.canvas, style.theme, traces[0].setup
        detail = Detail.of(setup, len(traces))
        moments = [trace.moment(time, *detail) for trace in traces]
        curves = [moment.tally.running_fraction() for moment in moments]
        names = [caption(trace.policy) for trace in traces]
        axes, entries = Axes.of(traces, time, curves), legend.entries(traces, time, style)

        key = (style, _subtitle(setup, len(traces)), setup.scenario, names, axes, entries)
        if key == self._backdrop_key:
            np.copyto(canvas.pixels, self._backdrop)
        else:
            self._draw_backdrop(setup, style, names, axes, entries)
            self._backdrop_key = key

        layout = self.layout
        for disk, panel, trace, moment in zip(
            self.disks, layout.panels, traces, moments, strict=True
        ):
            disk.draw(moment, detail.trail_span, detail.mark_span)
            if trace.failure is not None and time >= trace.end:
                self._draw_failure(panel, trace.failure, style)
        if self._chart is not None:
            self._chart.draw(curves)
        if "counters" in style.layers:
            self._draw_figures(names, [Score.of(moment.tally) for moment in moments], theme)
            decimals = max(1 - math.floor(math.log10(setup.scenario.radius)), 0)
            clock, size = f"t = {time:,.{decimals}f}", 22 * layout.unit
            at, align = self._clock
            text.write(canvas.surface, clock, at, size, theme.ink, align=align)
        return canvas

    def _draw_figures(self, names: list[str], scores: list[Score], theme: Theme) -> None:
        canvas, layout, u = self.canvas, self.layout, self.layout.unit
        if layout.panel_counters:
            for area, score, colour in zip(
                layout.panel_counters, scores, theme.vehicles, strict=False
            ):
                draw_counters(canvas, area, u, theme, score, colour)
        elif layout.counters is None:
            for row, panel in enumerate(layout.panels):
                colour = theme.vehicles[row]
                draw_caption_score(canvas, panel, u, theme, names[row], colour, scores[row])
        elif len(scores) == 1:
            draw_counters(canvas, layout.counters, u, theme, scores[0], theme.vehicles[0])
        else:
            draw_scoreboard(canvas, layout.counters, u, theme, names, scores)

    def _draw_backdrop(
        self,
        setup: Setup,
        style: Style,
        names: list[str],
        axes: Axes,
        entries: tuple[legend.Entry, ...],
    ) -> None:
        canvas, theme, u = self.canvas, style.theme, unit_for(self.size)
        self.layout = layout = arrange(
            self.size, len(names), style.layers, legend.widths(entries, u)
        )
        canvas.surface.fill(theme.page)
        dots = setup.scenario.population / Detail.of(setup, len(names)).target_stride
        self.disks = [
            DiskPainter(canvas, panel, setup.scenario, style, colour, dots)
            for panel, colour in zip(layout.panels, theme.vehicles, strict=False)
        ]
        for disk, panel, name, colour in zip(
            self.disks, layout.panels, names, theme.vehicles, strict=False
        ):
            disk.backdrop()
            if panel.caption_y < panel.area.top - 1 and not layout.scores_in_captions:
                at, room = (panel.centre[0], panel.caption_y), panel.area.width
                text.write(
                    canvas.surface, name, at, 27 * u, colour, align="centre", bold=True, room=room
                )
        self._draw_header(setup, style, names)
        self._chart = None
        if layout.chart is not None and layout.chart.height > 90 * u:
            self._chart = ChartPainter(canvas, layout.chart, u, theme, axes)
            self._chart.backdrop()
        if layout.legend is not None:
            legend.draw_legend(canvas, layout.legend, u, theme, entries)
        np.copyto(self._backdrop, canvas.pixels)

    def _draw_header(self, setup: Setup, style: Style, names: list[str]) -> None:
        surface, theme = self.canvas.surface, style.theme
        area, u, subtitle = self.layout.header, self.layout.unit, _subtitle(setup, len(names))
        clock_room = 110 * u * ("counters" in style.layers)
        y: float
        if area.height < 60 * u:  # One line across the top.
            y, room = area.centery, 0.48 * area.width
            self._clock = ((area.right, y), "right")
            at = (area.right - clock_room, y)
            place = text.write(surface, subtitle, at, 22 * u, theme.muted, align="right", room=room)
            room = place.left - area.left - 20 * u
            text.write(surface, style.title, area.midleft, 32 * u, theme.ink, bold=True, room=room)
        else:
            x, y, room = area.left, area.top + 20 * u, area.width
            text.write(surface, style.title, (x, y), 32 * u, theme.ink, bold=True, room=room)
            text.write(surface, subtitle, (x, y + 36 * u), 22 * u, theme.muted, room=room)
            y += 36 * u
            if len(names) == 1:
                y += 44 * u
                colour, room = theme.vehicles[0], room - clock_room
                text.write(surface, names[0], (x, y), 30 * u, colour, bold=True, room=room)
            if len(names) > 1 and (board := self.layout.counters):  # Its corner is blank.
                self._clock = ((board.left, board.top + 10 * u), "left")
            else:
                self._clock = ((area.right, y), "right")

    def _draw_failure(self, panel: Panel, message: str, style: Style) -> None:
        u, theme, room = (
            self.layout.unit,
            style.theme,
            min(1.8 * panel.radius, 460 * self.layout.unit),
        )
        lines = text.wrap(message, 18 * u, room - 24 * u)
        if len(lines) > 7:  # The end names the file and the line.
            lines = [*lines[:4], "…", *lines[-2:]]
        card = pygame.Rect(0, 0, room, (52 + 23 * len(lines)) * u)
        card.center = (round(panel.centre[0]), round(panel.centre[1]))
        surface = self.canvas.surface
        surface.fill(theme.escape, card.inflate(4 * u, 4 * u))
        surface.fill(theme.page, card)
        x, y = card.left + 12 * u, card.top + 22 * u
        text.write(surface, "Stopped", (x, y), 22 * u, theme.escape, bold=True)
        for number, line in enumerate(lines):
            at = (x, y + (28 + 23 * number) * u)
            text.write(surface, line, at, 18 * u, theme.ink, room=room - 24 * u)


def load_kernels(traces: Sequence[Trace]) -> None:
    """Compile or load every kernel that drawing these traces can need.

    Drawing at the usual size also opens its fonts, which would stall the window's first frame.
    """
    Scene(SIZES["720p"]).draw(traces, traces[0].start, Style())


def _subtitle(setup: Setup, panels: int) -> str:
    scenario = setup.scenario
    parts = [f"λ = {number_text(scenario.rate)}", f"v = {number_text(scenario.speed)}"]
    if scenario.radius != 1:
        parts.append(f"D = {number_text(scenario.radius)}")
    if scenario.capture_radius:
        parts.append(f"capture radius {number_text(scenario.capture_radius)}")
    parts.append("listed arrivals" if setup.listed else f"seed {setup.seed}")
    if (stride := Detail.of(setup, panels).target_stride) > 1:
        parts.append(f"1 in {stride} drawn")
    return "  ·  ".join(parts)
