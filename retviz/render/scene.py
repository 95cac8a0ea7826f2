"""The whole picture, as a function of traces, a time and a look."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar, cast, overload

from retviz.render.camera import Camera
from retviz.render.canvas.backdrop import Backdrop
from retviz.render.canvas.install import pygame
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.sizes import SIZES
from retviz.render.field.detail import Detail, is_dense
from retviz.render.frame import legend
from retviz.render.frame.chart import ChartPainter, History
from retviz.render.frame.counters import Score, draw_figures, draw_labels
from retviz.render.frame.header import clock_width, draw_clock, draw_header, fact_widths
from retviz.render.frame.labels import draw_failure, draw_name, draw_step
from retviz.render.frame.layout import SIDE_LAYERS, Contents, arrange, bounding, unit_for
from retviz.render.frame.panel import PanelPainter, panel_aspect
from retviz.render.frame.steps import step_shown
from retviz.render.frame.wording import captions, clock_text, heading, parameters
from retviz.render.look import Look
from retviz.sim.history.trace import Trace
from retviz.world.places import Point

AnyCanvas = TypeVar("AnyCanvas", bound=Canvas)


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
        self.canvas = cast(AnyCanvas, PixelCanvas(size) if canvas is None else canvas)
        self.extent, self._unit = pygame.Rect((0, 0), size), unit_for(size)
        self._asked: object = None
        self._layout_key: object = None
        self._backdrop, self._history = Backdrop(self.canvas), History()
        self._painters: list[PanelPainter] = []

    def draw(self, traces: Sequence[Trace], time: float, look: Look) -> AnyCanvas:
        canvas, setup, playback, camera = self.canvas, traces[0].setup, look.playback, look.camera
        entries = legend.entries(traces, time, look)
        if (asked := (look, entries, *traces)) != self._asked:
            self._asked = asked
            self._arrange(traces, self._standing(look, traces), legend.widths(entries, self._unit))
        look, _, names = self._arranged_for
        painters = self._painters
        moments = [p.aim(trace, time, camera) for p, trace in zip(painters, traces, strict=True)]
        tallies = [moment.tally for moment in moments]
        scores, history = Score.of_all(tallies), self._history
        history.update(traces, tallies, time)
        stride, span, layout = painters[0].target_stride, scores[0].span, self.layout
        failures = [trace.failure if time >= trace.end else None for trace in traces]
        fields = [area for panel in layout.panels for area in (panel.area, panel.inset) if area]
        self._backdrop.begin(
            (
                self._layout_key,
                entries,
                stride,
                span,
                history.axes,
                [painter.standing for painter in painters],
            ),
            partial(self._draw_backdrop, stride, span, entries),
            # A zoomed view's frame, or the card of a failure, may reach past its panel.
            fields if camera.is_home and not any(failures) else None,
        )
        patch, theme = self._backdrop.patch, look.colours
        for painter, panel, trace, moment, failure in zip(
            painters, layout.panels, traces, moments, failures, strict=True
        ):
            painter.draw(moment)
            if failure is not None:
                draw_failure(canvas, panel, layout.unit, theme, failure)
            elif panel.step is not None:
                step = step_shown(trace, time, playback)
                patch(
                    panel.step,
                    step,
                    partial(draw_step, canvas, panel.step, panel.align, theme, step),
                )
        if self._chart is not None and layout.chart is not None:
            patch(layout.chart, history.key, partial(self._chart.draw, history.curves))
        if "counters" in look.layers:
            draw_figures(canvas, patch, layout, theme, names, scores)
            clock = clock_text(time, setup.scenario)
            patch(layout.clock, clock, partial(draw_clock, canvas, layout, theme, clock))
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
        """Once it stops following it stays where it is, unless it zoomed in only to follow."""
        if not camera.follow:
            return Camera(None if camera.zoom == 1 else camera.zoom, follow=True)
        return Camera(camera.zoom, self._painters[0].lens.centre) if camera.zoom else Camera()

    def _is_bare(self, look: Look) -> bool:
        return self._cropped and not look.layers & SIDE_LAYERS

    def _standing(self, look: Look, traces: Sequence[Trace]) -> Look:
        """All that the layout and the backdrop depend on: no camera or pace, and no idle layer."""
        inset, steps = shows(look, "inset", traces), "caption" in look.layers
        if self._is_bare(look) and len(traces) == 1:  # These belong to the side panel too.
            inset, steps = look.asks_for("inset"), False
        look = look.with_layers(inset=inset, caption=steps)
        return replace(look, playback=0.0, **Camera()._asdict())

    def _arrange(self, traces: Sequence[Trace], look: Look, widths: tuple[float, ...]) -> None:
        setup, count, names = traces[0].setup, len(traces), captions([t.policy for t in traces])
        key = (look, setup.scenario, setup.listed, setup.seed, setup.duration, names, widths)
        if key == self._layout_key:
            return
        self._layout_key, self._arranged_for = key, (look, setup, names)
        u, aspect = self._unit, panel_aspect(setup.scenario)
        facts = fact_widths(parameters(setup, Detail.of(setup, count).target_stride), u)
        clock = clock_width(setup, u)
        contents = Contents(count, look.layers, widths, facts, aspect, self._notices, clock)
        self.layout = arrange(self.size, contents)
        self._painters = [
            PanelPainter(self.canvas, panel, setup, look, colour, count)
            for panel, colour in zip(self.layout.panels, look.colours.vehicles, strict=False)
        ]

    def _draw_backdrop(self, stride: int, span: str, entries: tuple[legend.Entry, ...]) -> None:
        look, setup, names = self._arranged_for
        canvas, layout, theme, u = self.canvas, self.layout, look.colours, self.layout.unit
        canvas.clear(theme.page)
        self.extent = pygame.Rect((0, 0), self.size)
        if bare := self._is_bare(look):
            self._crop(look)
        else:
            title, facts = heading(look.title, setup.scenario), parameters(setup, stride)
            draw_header(canvas, layout, theme, title, facts, "counters" in look.layers)
        for painter, panel, name, colour in zip(
            self._painters, layout.panels, names, theme.vehicles, strict=False
        ):
            painter.backdrop()
            if not (layout.scores_in_headings or (bare and len(names) == 1)):
                draw_name(canvas, panel, (30 if len(names) == 1 else 27) * u, colour, name)
        self._chart = None
        if layout.chart is not None and layout.chart.height > 90 * u:
            self._chart = ChartPainter(canvas, layout.chart, u, theme, self._history.axes)
            self._chart.backdrop()
        if layout.legend is not None:
            legend.draw_legend(canvas, layout.legend, u, theme, entries)
        if "counters" in look.layers:
            draw_labels(canvas, layout, theme, names, span)

    def _crop(self, look: Look) -> None:
        """To the fields, their names if there are several, and a title only if it was asked for."""
        panels, u = self.layout.panels, self.layout.unit
        lone = panels[0].area.union(panels[0].inset or panels[0].area)
        self.extent = lone if len(panels) == 1 else bounding(panels)
        if look.title:
            line = pygame.Rect(
                self.extent.left, self.extent.top - 44 * u, self.extent.width, 44 * u
            )
            ink, room = look.colours.ink, line.width
            self.canvas.text(
                look.title, line.center, 32 * u, ink, align="centre", bold=True, room=room
            )
            self.extent = self.extent.union(line)


def shows(look: Look, layer: str, traces: Sequence[Trace]) -> bool:
    """Whether a layer is in the picture. The inset comes on by itself in a crowd."""
    if layer == "inset" and layer in look.layers and not look.asks_for(layer):
        return bool(traces) and is_dense(traces[0].setup.scenario, len(traces))
    return layer in look.layers


def load_kernels(traces: Sequence[Trace]) -> None:
    """Compile or load every kernel that drawing these traces can need.

    Drawing at the usual size also opens its fonts, which would stall the window's first frame.
    """
    Scene(SIZES["720p"]).draw(traces, traces[0].start, Look())
