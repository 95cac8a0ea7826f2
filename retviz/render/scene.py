"""The whole picture, as a function of traces, their times and a look."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar, cast, overload

from retviz.render.camera import Camera
from retviz.render.canvas.backdrop import Backdrop
from retviz.render.canvas.install import pygame
from retviz.render.canvas.pixels import PixelCanvas
from retviz.render.canvas.protocol import Canvas
from retviz.render.canvas.sizes import SIZES
from retviz.render.canvas.theme import Colour
from retviz.render.frame import counters, legend
from retviz.render.frame.chart import ChartPainter, History
from retviz.render.frame.composition import Composition, shows, standing
from retviz.render.frame.grid import bounding
from retviz.render.frame.header import draw_clock, draw_facts, draw_paragraph, warn_if_cut
from retviz.render.frame.labels import draw_failure, draw_line, draw_name, draw_verdict
from retviz.render.frame.layout import Layout, arrange
from retviz.render.frame.panel import PanelPainter
from retviz.render.frame.steps import step_shown
from retviz.render.frame.wording import BETWEEN, clock_text, team_shares
from retviz.render.look import Look
from retviz.render.rounds import is_decided, verdict_at
from retviz.sim.history.moment import Moment
from retviz.sim.history.trace import Trace
from retviz.world.places import Point

__all__ = ["Pick", "Scene", "load_kernels", "shows"]

AnyCanvas = TypeVar("AnyCanvas", bound=Canvas)


class Pick(NamedTuple):
    """What lies under a pixel."""

    panel: int
    point: Point
    scale: float
    """Pixels to a unit of length there."""


class Scene(Generic[AnyCanvas]):
    """Draws into `canvas`, keeping whatever stands still as a ready-made backdrop."""

    layout: Layout

    @overload
    def __init__(
        self: "Scene[PixelCanvas]",
        size: tuple[int, int],
        *,
        notices: bool = False,
        paper: Colour | None = None,
    ) -> None: ...

    @overload
    def __init__(self, size: tuple[int, int], canvas: AnyCanvas) -> None: ...

    def __init__(
        self,
        size: tuple[int, int],
        canvas: Any = None,
        *,
        notices: bool = False,
        paper: Colour | None = None,
    ) -> None:
        """With `notices`, the layout keeps a line free for them. `paper` lies under everything."""
        self.size, self._notices, self._paper = size, notices, paper
        self.canvas = cast(AnyCanvas, PixelCanvas(size) if canvas is None else canvas)
        self.extent = pygame.Rect((0, 0), size)
        """What a bare picture takes of the frame."""
        self._look: Look | None = None
        self._asked: object = None
        self._composed: object = None
        self._backdrop, self._history = Backdrop(self.canvas), History()
        self._painters: list[PanelPainter] = []

    def draw(
        self, traces: Sequence[Trace], times: float | Sequence[float], look: Look
    ) -> AnyCanvas:
        """At one time, or at a time for each trace."""
        times = times if isinstance(times, Sequence) else [times] * len(traces)
        entries = legend.entries(traces, times, look)
        if look is not self._look:
            self._look, self._standing = look, standing(look)
        if (asked := (self._standing, bool(look.playback), entries, *traces)) != self._asked:
            self._asked = asked
            self._arrange(traces, times, look)
        painters, layout, history = self._painters, self.layout, self._history
        playing = look.featured and not is_decided(traces, times[0])
        moments = [
            painter.aim(trace, time, look, playing=playing)
            for painter, trace, time in zip(painters, traces, times, strict=True)
        ]
        if self._composition.is_charted and layout.chart is not None:
            history.update(traces, [moment.tally for moment in moments], times)
        else:
            history.clear()
        failures = [t.failure if at >= t.end else None for t, at in zip(traces, times, strict=True)]
        fields = [area for panel in layout.panels for area in (panel.area, panel.inset) if area]
        self._backdrop.begin(
            (self._composed, entries, history.axes, [painter.standing for painter in painters]),
            partial(self._draw_backdrop, entries),
            # A zoomed view's frame, or the card of a failure, may reach past its panel.
            fields if look.camera.is_home and not any(failures) else None,
        )
        for painter, moment in zip(painters, moments, strict=True):
            painter.draw(moment)
        self._draw_words(traces, times, moments, look)
        theme = self._composition.theme
        for panel, failure in zip(layout.panels, failures, strict=True):
            if failure is not None:
                draw_failure(self.canvas, panel, layout.unit, theme, failure)
        if verdict := verdict_at(traces, times[0]):
            draw_verdict(self.canvas, layout.panels[0], layout.unit, theme, verdict)
        return self.canvas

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

    def _arrange(self, traces: Sequence[Trace], times: Sequence[float], look: Look) -> None:
        composition = Composition.of(traces, self._standing)
        contents = composition.contents(traces, times, look, self.size, notices=self._notices)
        if (composition, contents) == self._composed:
            return
        self._composed, self._composition = (composition, contents), composition
        self.layout = composition.trimmed(arrange(self.size, contents))
        self._painters = [
            PanelPainter(self.canvas, panel, composition, index)
            for index, panel in enumerate(self.layout.panels)
        ]

    def _draw_backdrop(self, entries: tuple[legend.Entry, ...]) -> None:
        canvas, layout, composition = self.canvas, self.layout, self._composition
        theme, u, look = composition.theme, layout.unit, composition.look
        canvas.clear(self._paper or theme.page)
        align, taken = "centre" if look.bare else "left", []
        for area, words, size, bold in (
            (layout.title, composition.title, layout.title_size, True),
            (layout.text, look.text, layout.text_size, False),
        ):
            if area is not None and words:
                taken.append(draw_paragraph(canvas, area, words, size, theme.ink, align, bold=bold))
        if look.text:
            warn_if_cut(layout.text, look.text, layout.text_size)
        for painter, panel, name, colour in zip(
            self._painters, layout.panels, composition.names, theme.vehicles, strict=False
        ):
            painter.backdrop()
            if panel.name is not None and composition.is_named:
                draw_name(canvas, panel.name, panel.align, colour, name)
        self.extent = bounding(layout.panels).unionall(taken).clip((0, 0), self.size)
        if layout.chart is not None and (axes := self._history.axes) is not None:
            names = [name.short for name in composition.names]
            self._chart = ChartPainter(canvas, layout.chart, u, theme, axes, names)
            self._chart.backdrop()
        if layout.legend is not None and entries:
            legend.draw_legend(canvas, layout.legend, u, theme, entries)

    def _draw_words(
        self, traces: Sequence[Trace], times: Sequence[float], moments: list[Moment], look: Look
    ) -> None:
        """All that changes outside the fields. Each part is drawn again only when it has."""
        canvas, layout, composition = self.canvas, self.layout, self._composition
        theme, u, painters = composition.theme, layout.unit, self._painters

        def patch(area: pygame.Rect | None, draw: Any, *shown: Any) -> None:
            if area is not None:
                self._backdrop.patch(area, shown, partial(draw, canvas, area, *shown))

        now = times[0] if min(times) == max(times) else None
        facts, notes = composition.facts(tuple(p.variables for p in painters), now, look.playback)
        patch(layout.facts, draw_facts, u, theme, facts)
        if layout.clock is not None:
            patch(layout.clock, draw_clock, u, theme, _clock(traces, times))
        for index, panel in enumerate(layout.panels):
            trace, time, outlook = traces[index], times[index], painters[index].outlook
            shares = (
                team_shares(moments[index].vehicles) if "counters" in composition.layers else ""
            )
            note = BETWEEN.join(filter(None, (notes[index], shares)))
            patch(panel.note, draw_line, panel.align, theme.muted, note)
            if panel.step is not None:
                is_mute = len(trace.tracks) != 1 or (trace.failure and time >= trace.end)
                step = "" if is_mute else step_shown(trace, time, look.playback)
                patch(panel.step, draw_line, panel.align, theme.ink, step)
            if panel.score is not None:
                if outlook is not None:
                    figures = counters.figures_of_outlook(outlook)
                else:
                    figures = counters.figures_of(moments[index].tally, driven=bool(trace.tracks))
                colour = theme.vehicles[index]
                patch(panel.score, counters.draw_figures, theme, colour, figures, panel.align)
        if layout.chart is None:
            return
        if composition.has_leaders:
            board = counters.leaders(painters[0].visitors, layout.chart, u)
            patch(layout.chart, counters.draw_leaders, u, theme, *board)
        elif composition.is_charted:
            curves = self._history.curves
            self._backdrop.patch(layout.chart, self._history.key, partial(self._chart.draw, curves))


def _clock(traces: Sequence[Trace], times: Sequence[float]) -> str:
    """Panels with times of their own have no clock in common."""
    return clock_text(times[0], traces[0].setup.scenario) if min(times) == max(times) else ""


def load_kernels(traces: Sequence[Trace]) -> None:
    """Compile or load every kernel that drawing these traces can need.

    Drawing at the usual size also opens its fonts, which would stall the window's first frame.
    """
    Scene(SIZES["720p"]).draw(traces, traces[0].start, Look())
