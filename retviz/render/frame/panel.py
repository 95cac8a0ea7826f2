"""One policy's panel: the view through the camera, the magnifier, and the locator."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from pygame import Rect

from retviz.render.camera import MAX_ZOOM, Camera
from retviz.render.canvas.protocol import Canvas, circle, closed, corners_of
from retviz.render.canvas.theme import Colour
from retviz.render.field import plans
from retviz.render.field.detail import READABLE_SPACING, Detail, Sizes, spacing
from retviz.render.field.ground import draw_ground
from retviz.render.field.lens import Lens
from retviz.render.field.movers import draw_field, draw_trail, needs_velocities
from retviz.render.field.pen import Pen
from retviz.render.field.reach import Reach
from retviz.render.frame.layout import FIELD_MARGIN, Panel
from retviz.render.look import Look
from retviz.sim.history.moment import Moment
from retviz.sim.history.trace import EVERYWHERE, Trace
from retviz.sim.setup import Setup
from retviz.world.places import Point
from retviz.world.scenario import Scenario

_SLIMMEST = 6
_LEAST_MAGNIFICATION = 2
_LOCATOR_SHARE = 0.19
_CULL_MARGIN = 24
_SETTLING_FRAMES = 30


class _Standing(NamedTuple):
    """What is left to the backdrop. The picture is the same either way."""

    ground: bool = True
    fixtures: plans.Fixtures | None = None
    inset: bool = False


def panel_aspect(scenario: Scenario) -> float:
    wide, high = _framed(scenario)
    return min(max(wide / high, 1 / _SLIMMEST), _SLIMMEST)


class PanelPainter:
    def __init__(
        self, canvas: Canvas, panel: Panel, setup: Setup, look: Look, colour: Colour, count: int
    ) -> None:
        """The scene has `count` panels."""
        self._canvas, self._panel, self._look = canvas, panel, look
        self._scenario, self._colour = setup.scenario, colour
        self._detail_at = lru_cache(maxsize=4)(partial(Detail.of, setup, count))
        self._spacing = spacing(setup.scenario)
        self._home = _whole(panel.area, setup.scenario)
        # Marks shrink more slowly than the field, to stay legible in a row of four.
        radius = min(panel.radius, 1.5 * min(panel.area.size))
        self._u = (radius / 310) ** (0.65 if radius < 310 else 1.0)
        readable = READABLE_SPACING * self._u / self._spacing / self._home.scale
        self._close_zoom = min(max(readable, _LEAST_MAGNIFICATION), MAX_ZOOM)
        self.lens = self._home
        """As last drawn."""
        self.inset: Lens | None = None
        self.standing = _Standing()
        self._fixtures: plans.Fixtures | None = None
        self._unchanged = _SETTLING_FRAMES

    def zoom(self, camera: Camera) -> float:
        return camera.zoom or (1.25 * self._close_zoom if camera.follow else 1.0)

    @property
    def target_stride(self) -> int:
        return self._detail(self.lens).target_stride

    def zoomed(self, camera: Camera, pixel: Point, factor: float) -> Camera:
        before = self.zoom(camera)
        zoom = min(max(before * factor, 1.0), MAX_ZOOM)
        if zoom < 1 + 1e-9:
            return Camera()
        if camera.follow:
            return camera._replace(zoom=zoom)
        centre = self._still(camera).zoomed(zoom / before, pixel).centre
        # Zooming out draws the view back to the middle, so that it arrives there without a jump.
        return Camera(zoom, self._within(centre, min(zoom - 1, 1) if factor < 1 else 1))

    def panned(self, camera: Camera, by: Point) -> Camera:
        lens = self._still(camera)
        centre = lens.place((lens.middle[0] - by[0], lens.middle[1] - by[1]))
        return Camera(self.zoom(camera), self._within(centre, 1))

    def aim(self, trace: Trace, time: float, camera: Camera) -> Moment:
        """Point the lenses, fetch what the main one sees, and settle what is `standing`."""
        self.lens, self.inset, zoom = self._still(camera), None, self.zoom(camera)
        if camera.follow:
            self.lens = self.lens.following(trace, time)
        slot = self._panel.inset
        # A camera that follows closely is a magnifier already, so the locator takes its place.
        if slot is not None and not (camera.follow and zoom >= 0.8 * self._close_zoom):
            close = Lens(slot, self._home.centre, self._close_zoom * self._home.scale)
            self.inset = close.following(trace, time)
        pen = self._pen(self.lens)
        trail_span, _, _, tail_span, target_stride, escape_stride = pen.detail
        escape_stride = min(escape_stride, self._detail(self.inset or self.lens).escape_stride)
        box = EVERYWHERE if camera.is_home else self.lens.box(_CULL_MARGIN * self._u)
        detail = trail_span, tail_span, target_stride, escape_stride
        moment = trace.moment(time, *detail, box=box, velocities=needs_velocities(pen))

        fixtures = plans.fixtures_of(moment.shapes if "plan" in self._look.layers else ())
        self._unchanged = self._unchanged + 1 if self._fixtures in (None, fixtures) else 0
        self._fixtures, settled = fixtures, camera.is_home and self._unchanged >= _SETTLING_FRAMES
        self.standing = _Standing(camera.is_home, fixtures if settled else None, bool(self.inset))
        return moment

    def backdrop(self) -> None:
        canvas, u, pen = self._canvas, self._u, self._pen(self._home)
        if self.standing.ground:
            with canvas.clipped(self._panel.area):
                draw_ground(pen)
                plans.draw_fixtures(pen, self.standing.fixtures or ())
        if self.inset is not None:
            area = self.inset.area
            canvas.line(circle(self.inset.middle, area.width / 2 - u), 2.4 * u, self._colour)
            power = f"×{self._close_zoom:,.{int(self._close_zoom < 10)}f}"
            at, size = (area.left, area.top + 0.04 * area.height), max(0.068 * area.width, 15 * u)
            canvas.text(power, at, size, pen.theme.muted)

    def draw(self, moment: Moment) -> None:
        """Through the lenses as `aim` left them."""
        canvas, area, layers = self._canvas, self._panel.area, self._look.layers
        reach = Reach.of(self._scenario, moment.position) if "capturable" in layers else None
        pen, fixtures = self._pen(self.lens), self._fixtures or ()
        with canvas.clipped(area):
            if not self.standing.ground:
                draw_ground(pen)
            if self.standing.fixtures is None:
                plans.draw_fixtures(pen, fixtures)
            draw_field(pen, moment, reach, layers)
            self._spotlight(pen, moment)
        if not self.standing.ground:
            canvas.line(corners_of(area.inflate(-1, -1)), 1.5 * self._u, pen.theme.rule)
            self._locator(moment, self._panel.inset if self.inset is None else None)
        if self.inset is not None:
            pen, rim = self._pen(self.inset), 2 * math.ceil(2.2 * self._u)
            near = moment.within(
                pen.lens.box(_CULL_MARGIN * self._u), velocities=needs_velocities(pen)
            )
            with canvas.clipped(pen.lens.area.inflate(-rim, -rim), oval=True):
                draw_ground(pen)
                plans.draw_fixtures(pen, fixtures)
                draw_field(pen, near, reach, layers)

    def _still(self, camera: Camera) -> Lens:
        centre = self.lens.centre if camera.follow else camera.centre or self._home.centre
        return Lens(self._home.area, centre, self.zoom(camera) * self._home.scale)

    def _within(self, centre: Point, share: float) -> Point:
        """The nearest place in the middle `share` of the field."""
        left, bottom, right, top = self._scenario.region.box
        reach = share * np.array([right - left, top - bottom]) / 2
        x, y = np.clip(centre, self._home.centre - reach, self._home.centre + reach).tolist()
        return x, y

    def _detail(self, lens: Lens) -> Detail:
        return self._detail_at(lens.scale / self._home.scale)

    def _pen(self, lens: Lens, shrink: float = 1.0) -> Pen:
        detail, theme = self._detail(lens), self._look.colours
        sizes = Sizes.of(shrink * self._u, self._spacing * lens.scale * detail.target_stride**0.5)
        return Pen(self._canvas, lens, sizes, detail, self._scenario, theme, self._colour)

    def _spotlight(self, pen: Pen, moment: Moment) -> None:
        """A ring round what the magnifier shows, or round a vehicle too small to find."""
        u = self._u
        if self.inset is not None and self.lens.scale < self.inset.scale:
            radius = max(self.inset.reach * self.lens.scale, 12 * u)
            ring = circle(self.lens.pixel(self.inset.centre), radius)
        elif pen.sizes.glyph < 0.7 * u:
            ring = circle(self.lens.pixel(moment.position), 18 * u)
        else:
            return
        self._canvas.line(ring, 5 * u, pen.theme.page, 0.7)
        self._canvas.line(ring, 2.4 * u, self._colour)

    def _locator(self, moment: Moment, slot: Rect | None) -> None:
        """The whole field in small, with the part in view framed."""
        canvas, theme, area, u = self._canvas, self._look.colours, self._panel.area, self._u
        if slot is None:
            slot = Rect(0, 0, *(side * _LOCATOR_SHARE for side in area.size))
            slot.bottomleft = area.inflate(-16 * u, -16 * u).bottomleft
            card = slot.inflate(8 * u, 8 * u)
            canvas.rectangle(card, theme.page)
            canvas.line(corners_of(card), u, theme.rule)
        if not slot:
            return
        lens = _whole(slot.inflate(-0.08 * slot.width, -0.08 * slot.height), self._scenario)
        pen = self._pen(lens, 0.7)
        left, bottom, right, top = self.lens.box()
        corner, opposite = lens.pixels([(left, top), (right, bottom)])
        middle, half = (corner + opposite) / 2, np.maximum((opposite - corner) / 2, 5 * u)
        frame = middle + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        with canvas.clipped(slot.inflate(6 * u, 6 * u)):
            draw_ground(pen)
            plans.draw_fixtures(pen, self._fixtures or ())
            if "trail" in self._look.layers:
                draw_trail(pen, moment)
            canvas.polygon(frame, theme.ink, 0.14)
            canvas.line(closed(frame), 1.5 * u, theme.ink)
            canvas.rings(lens.pixels(moment.position), 3.5 * u, self._colour)


def _framed(scenario: Scenario) -> tuple[float, float]:
    """The field's width and height with its margin."""
    left, bottom, right, top = scenario.region.box
    margins = max(right - left, top - bottom) * FIELD_MARGIN / (0.5 - FIELD_MARGIN)
    return right - left + margins, top - bottom + margins


def _whole(area: Rect, scenario: Scenario) -> Lens:
    (left, bottom, right, top), (wide, high) = scenario.region.box, _framed(scenario)
    scale = min(max(area.width, 1) / wide, max(area.height, 1) / high)
    return Lens(area, ((left + right) / 2, (bottom + top) / 2), scale)
