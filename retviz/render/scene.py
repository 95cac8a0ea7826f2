"""The whole picture, as a function of traces, a time and a camera."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar, overload

from retviz.render import legend, text
from retviz.render.camera import Camera
from retviz.render.canvas import Canvas
from retviz.render.chart import Axes, ChartPainter
from retviz.render.counters import Score, draw_figures, draw_labels
from retviz.render.detail import Detail
from retviz.render.header import draw_header, fact_widths
from retviz.render.install import pygame
from retviz.render.layout import SIDE_LAYERS, Contents, Panel, arrange, bounding, unit_for
from retviz.render.options import SIZES
from retviz.render.panel import PanelPainter, panel_aspect
from retviz.render.pixel_canvas import PixelCanvas
from retviz.render.steps import step_shown
from retviz.render.style import Style, Theme
from retviz.render.wording import caption, parameters
from retviz.sim.setup import Setup
from retviz.sim.trace import Trace
from retviz.world.places import Point

AnyCanvas = TypeVar("AnyCanvas", bound=Canvas)
_WHOLE_FIELD = Camera()


class Pick(NamedTuple):
    """What lies under a pixel."""

    panel: int
    point: Point
    scale: float
    """Pixels to a unit of length there."""


class Scene(Generic[AnyCanvas]):
    """Draws into `canvas`, keeping whatever stands still as a ready-made backdrop."""

    @overload
    def __init__(
        self: "Scene[PixelCanvas]", size: tuple[int, int], *, notices: bool = False
    ) -> None: ...

    @overload
    def __init__(
        self, size: tuple[int, int], canvas: AnyCanvas, *, cropped: bool = False
    ) -> None: ...

    def __init__(
        self,
        size: tuple[int, int],
        canvas: Any = None,
        *,
        notices: bool = False,
        cropped: bool = False,
    ) -> None:
        """With `notices`, the layout keeps a line free for them.

        With `cropped`, the page will be cut to `extent`, which is just the fields if the counters,
        the chart and the legend are all hidden.
        """
        self.size, self._notices, self._cropped = size, notices, cropped
        self.canvas: AnyCanvas = PixelCanvas(size) if canvas is None else canvas
        self.extent = pygame.Rect((0, 0), size)
        self._layout_key: object = None
        self._backdrop_key: object = None
        self._painters: list[PanelPainter] = []

    def draw(
        self, traces: Sequence[Trace], time: float, style: Style, camera: Camera = _WHOLE_FIELD
    ) -> AnyCanvas:
        canvas, setup, playback = self.canvas, traces[0].setup, style.playback
        style = self._as_shown(style, traces)
        names = [caption(trace.policy) for trace in traces]
        entries = legend.entries(traces, time, style)
        key = (style, setup.scenario, setup.listed, setup.seed, names, entries)
        if key != self._layout_key:
            self._layout_key = key
            self._arrange(setup, style, len(traces), entries)
        painters = self._painters
        moments = [p.look(trace, time, camera) for p, trace in zip(painters, traces, strict=True)]
        tallies = [moment.tally for moment in moments]
        curves = [tally.running_fraction() for tally in tallies]
        axes = Axes.of(traces, time, curves)
        scores, stride = Score.of_all(tallies), painters[0].target_stride
        standing = [painter.standing for painter in painters]
        if (still := (key, stride, axes, standing, scores[0].span)) == self._backdrop_key:
            canvas.restore_backdrop()
        else:
            self._backdrop_key, facts = still, parameters(setup, stride)
            self._draw_backdrop(setup, style, names, facts, axes, entries)
            if "counters" in style.layers:
                draw_labels(canvas, self.layout, style.theme, names, scores[0].span)
            canvas.keep_backdrop()

        for painter, panel, trace, moment in zip(
            painters, self.layout.panels, traces, moments, strict=True
        ):
            painter.draw(moment)
            if trace.failure is not None and time >= trace.end:
                self._draw_failure(panel, trace.failure, style.theme)
            elif panel.step is not None:
                self._draw_step(panel, panel.step, step_shown(trace, time, playback), style.theme)
        if self._chart is not None:
            self._chart.draw(curves)
        if "counters" in style.layers:
            draw_figures(canvas, self.layout, style.theme, names, scores)
            decimals = max(1 - math.floor(math.log10(2 * setup.scenario.radius)), 0)
            area, size = self.layout.clock, 22 * self.layout.unit
            clock = f"t = {time:,.{decimals}f}"
            canvas.text(clock, area.midright, size, style.theme.ink, align="right", room=area.width)
        return canvas

    def pick(self, pixel: Point) -> Pick | None:
        """In the picture last drawn, in a field or its magnifier."""
        for panel, painter in enumerate(self._painters):
            for lens in (painter.lens, painter.inset):
                if lens is not None and lens.area.collidepoint(pixel):
                    return Pick(panel, lens.place(pixel), lens.scale)
        return None

    def zoomed(self, camera: Camera, pixel: Point, factor: float) -> Camera:
        """Closer by `factor`: about `pixel` if that is on a field, or else about the middle."""
        for painter in self._painters:
            if painter.lens.area.collidepoint(pixel):
                return painter.zoomed(camera, pixel, factor)
        return self._painters[0].zoomed(camera, self._painters[0].lens.middle, factor)

    def panned(self, camera: Camera, by: Point) -> Camera:
        """With the field dragged by some pixels, which ends any following."""
        return self._painters[0].panned(camera, by)

    def follow_toggled(self, camera: Camera) -> Camera:
        if camera.follow:
            return self._painters[0].unfollowed(camera)
        return Camera(None if camera.zoom == 1 else camera.zoom, follow=True)

    def _is_bare(self, style: Style) -> bool:
        return self._cropped and not style.layers & SIDE_LAYERS

    def _as_shown(self, style: Style, traces: Sequence[Trace]) -> Style:
        """With only the layers that do show."""
        hidden = set() if style.shows("inset", traces) else {"inset"}
        if self._is_bare(style) and len(traces) == 1:  # These belong to the side panel too.
            hidden |= {"caption"} if style.force_inset else {"caption", "inset"}
        return replace(style, layers=style.layers - hidden, playback=0.0)

    def _arrange(
        self, setup: Setup, style: Style, count: int, entries: tuple[legend.Entry, ...]
    ) -> None:
        u, aspect = unit_for(self.size), panel_aspect(setup.scenario)
        facts = fact_widths(parameters(setup, Detail.of(setup, count).target_stride), u)
        widths = legend.widths(entries, u)
        contents = Contents(count, style.layers, widths, facts, aspect, self._notices)
        self.layout = arrange(self.size, contents)
        self._painters = [
            PanelPainter(self.canvas, panel, setup, style, colour, count)
            for panel, colour in zip(self.layout.panels, style.theme.vehicles, strict=False)
        ]

    def _draw_backdrop(
        self,
        setup: Setup,
        style: Style,
        names: list[str],
        facts: tuple[str, ...],
        axes: Axes,
        entries: tuple[legend.Entry, ...],
    ) -> None:
        canvas, layout, theme, u = self.canvas, self.layout, style.theme, self.layout.unit
        canvas.clear(theme.page)
        self.extent = pygame.Rect((0, 0), self.size)
        if bare := self._is_bare(style):
            self._crop(style)
        else:
            title = style.heading(setup.scenario)
            draw_header(canvas, layout, theme, title, facts, "counters" in style.layers)
        for painter, panel, name, colour in zip(
            self._painters, layout.panels, names, theme.vehicles, strict=False
        ):
            painter.backdrop()
            if not (layout.scores_in_headings or (bare and len(names) == 1)):
                at, size = _anchor(panel.name, panel.align), (30 if len(names) == 1 else 27) * u
                room = panel.name.width
                canvas.text(name, at, size, colour, align=panel.align, bold=True, room=room)
        self._chart = None
        if layout.chart is not None and layout.chart.height > 90 * u:
            self._chart = ChartPainter(canvas, layout.chart, u, theme, axes)
            self._chart.backdrop()
        if layout.legend is not None:
            legend.draw_legend(canvas, layout.legend, u, theme, entries)

    def _crop(self, style: Style) -> None:
        """To the fields, their names if there are several, and a title only if it was asked for."""
        panels, u = self.layout.panels, self.layout.unit
        lone = panels[0].area.union(panels[0].inset or panels[0].area)
        self.extent = lone if len(panels) == 1 else bounding(panels)
        if style.titled and style.title:
            line = pygame.Rect(
                self.extent.left, self.extent.top - 44 * u, self.extent.width, 44 * u
            )
            ink, room = style.theme.ink, line.width
            self.canvas.text(
                style.title, line.center, 32 * u, ink, align="centre", bold=True, room=room
            )
            self.extent = self.extent.union(line)

    def _draw_step(self, panel: Panel, area: pygame.Rect, step: str, theme: Theme) -> None:
        if step:
            at, size = _anchor(area, panel.align), 0.86 * area.height
            self.canvas.text(step, at, size, theme.ink, align=panel.align, room=area.width)

    def _draw_failure(self, panel: Panel, message: str, theme: Theme) -> None:
        canvas, u = self.canvas, self.layout.unit
        room = min(max(0.85 * panel.area.width, 0.85 * panel.name.width), 460 * u)
        lines = text.wrap(message, 18 * u, room - 24 * u)
        if len(lines) > 7:  # The end names the file and the line.
            lines = [*lines[:4], "…", *lines[-2:]]
        card = pygame.Rect(0, 0, room, (52 + 23 * len(lines)) * u)
        card.center = panel.area.center
        canvas.rectangle(card.inflate(4 * u, 4 * u), theme.escape)
        canvas.rectangle(card, theme.page)
        x, y = card.left + 12 * u, card.top + 22 * u
        canvas.text("Stopped", (x, y), 22 * u, theme.escape, bold=True)
        for number, line in enumerate(lines):
            at = (x, y + (28 + 23 * number) * u)
            canvas.text(line, at, 18 * u, theme.ink, room=room - 24 * u)


def load_kernels(traces: Sequence[Trace]) -> None:
    """Compile or load every kernel that drawing these traces can need.

    Drawing at the usual size also opens its fonts, which would stall the window's first frame.
    """
    Scene(SIZES["720p"]).draw(traces, traces[0].start, Style())


def _anchor(area: pygame.Rect, align: str) -> tuple[int, int]:
    return area.midleft if align == "left" else area.center
