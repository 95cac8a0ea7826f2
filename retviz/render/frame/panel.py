"""One policy's panel: the view through the camera, the magnifier, and the locator."""

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.render.camera import MAX_ZOOM, Camera
from retviz.render.canvas.install import Rect
from retviz.render.canvas.protocol import Canvas, circle, closed, corners_of
from retviz.render.dissolve import smooth
from retviz.render.field import guests, movers, parked, plans
from retviz.render.field.bearing import draw_bearing
from retviz.render.field.detail import READABLE_SPACING, Detail, Sizes, crowding, spacing
from retviz.render.field.ground import draw_ground
from retviz.render.field.lens import Lens, whole_field
from retviz.render.field.pen import Pen
from retviz.render.field.reach import Reach
from retviz.render.field.sensing import is_sensed, only_sensed
from retviz.render.field.tags import Tags, tag_ids, tag_symbols
from retviz.render.frame.composition import Composition
from retviz.render.frame.grid import Panel
from retviz.render.frame.layout import unit_for
from retviz.render.look import Look
from retviz.sim.history.moment import Moment
from retviz.sim.history.trace import EVERYWHERE, Trace
from retviz.theory.share import Outlook, outlook
from retviz.world.places import Point
from retviz.world.scenario import Scenario

_LEAST_MAGNIFICATION = 2
_LOCATOR_SHARE = 0.19
_CULL_MARGIN = 24
_SETTLING_FRAMES = 30
_EASED_ZOOM = 2.0
"""Up to this zoom, following, the frame and the locator all come in gradually."""


class _Standing(NamedTuple):
    """What is left to the backdrop. The picture is the same either way."""

    ground: bool = True
    fixtures: plans.Fixtures | None = None
    inset: bool = True
    crowd: float = 1.0


class PanelPainter:
    def __init__(self, canvas: Canvas, panel: Panel, composition: Composition, index: int) -> None:
        setup, count, look = composition.setups[index], len(composition.setups), composition.look
        self._canvas, self._panel, self._family = canvas, panel, composition.families[index]
        self._scenario, self._theme = setup.scenario, composition.theme
        self._colour, self._layers = self._theme.vehicles[index], composition.layers
        self._name = composition.names[index].short
        self._guests, self._text_scale = () if index else look.guests, look.text_scale
        self._all_headings = look.asks_for("headings")
        self._headings = self._all_headings or (
            "headings" in self._layers and setup.scenario.heading != "outward"
        )
        self._detail_at = lru_cache(maxsize=4)(partial(Detail.of, setup, count))
        self._spacing, self._crowd = spacing(setup.scenario), 1.0
        self._home = replace(whole_field(panel.field, setup.scenario), area=panel.area)
        # Marks shrink more slowly than the field, to stay legible in a row of four.
        radius = min(panel.radius, 1.5 * min(panel.field.size))
        self._u = (radius / 310) ** (0.65 if radius < 310 else 1.0)
        readable = READABLE_SPACING * self._u / self._spacing / self._home.scale
        self._close_zoom = min(max(readable, _LEAST_MAGNIFICATION), MAX_ZOOM)
        self.lens = self._home
        """As last drawn."""
        self.inset: Lens | None = None
        self.outlook: Outlook | None = None
        self.visitors: list[guests.Visitor] = []
        self.standing = _Standing()
        self._fixtures: plans.Fixtures | None = None
        self._unchanged = _SETTLING_FRAMES
        self._handover = 0.0
        """The magnifier closes from 0 to 1, and the locator opens in its place from 1 to 2."""

    def zoom(self, camera: Camera) -> float:
        return camera.zoom or (1.25 * self._close_zoom if camera.follow else 1.0)

    @property
    def variables(self) -> tuple[int, Scenario | None]:
        """What the facts of the run depend on."""
        return self._detail(self.lens).target_stride, self.outlook and self.outlook.scenario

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

    def aim(self, trace: Trace, time: float, look: Look, *, playing: bool) -> Moment:
        """Point the lenses, fetch what the main one sees, and settle what is `standing`.

        While a person is `playing`, what is out of sensing range is not drawn.
        """
        camera, scenario, home = look.camera, self._scenario, self._home
        place, self._crowd = None if trace.tracks else look.place, crowding(trace.setup, time)
        self.outlook = place and outlook(scenario, (place[0], place[1]), look.speed)

        def positions(ages: Floats) -> Floats:
            if trace.tracks:
                return trace.positions(time - ages)
            return np.tile(place or home.centre, (len(ages), 1))

        self.lens, self.inset, zoom = self._still(camera), None, self.zoom(camera)
        self._closeness = 1.0 if camera.centre else smooth((zoom - 1) / (_EASED_ZOOM - 1))
        if camera.follow:
            away = np.subtract(self.lens.following(scenario, positions).centre, home.centre)
            x, y = (home.centre + away * (1 - max(_EASED_ZOOM - zoom, 0) ** 2)).tolist()
            self.lens = replace(self.lens, centre=(x, y))
        slot = self._panel.inset
        # A camera that follows closely is a magnifier already, so the locator takes its place.
        nearness = (zoom / self._close_zoom - 0.8) / 0.25 if camera.follow else -1.0
        self._handover = 0.0 if slot is None else min(max(nearness + 1, 0), 2)
        if slot is not None and (glass := _shrunk(slot, 1 - smooth(self._handover))):
            close = Lens(slot, home.centre, self._close_zoom * home.scale)
            self.inset = replace(close.following(scenario, positions), area=glass)
        pen = self._pen(self.lens)
        trail_span, _, _, tail_span, target_stride, escape_stride = pen.detail
        escape_stride = min(escape_stride, self._detail(self.inset or self.lens).escape_stride)
        box = EVERYWHERE if camera.is_home else self.lens.box(_CULL_MARGIN * self._u)
        detail = trail_span, tail_span, target_stride, escape_stride
        moment = trace.moment(time, *detail, box=box, velocities=self._needs_velocities(pen))
        is_limited = playing and trace.tracks and not scenario.sees_all
        self._trace, self._sight = trace, scenario.sensing if is_limited else None
        self.visitors = guests.visitors_at(self._guests, time, trail_span, self._theme)

        poses = moment.vehicles if "plan" in self._layers else ()
        fixtures = plans.fixtures_of([shape for pose in poses for shape in pose.shapes])
        self._unchanged = self._unchanged + 1 if self._fixtures in (None, fixtures) else 0
        self._fixtures, settled = fixtures, camera.is_home and self._unchanged >= _SETTLING_FRAMES
        self.standing = _Standing(
            camera.is_home, fixtures if settled else None, not self._handover, self._crowd
        )
        return moment

    def backdrop(self) -> None:
        canvas, u, pen = self._canvas, self._u, self._pen(self._home)
        if self.standing.ground:
            with canvas.clipped(self._panel.area):
                draw_ground(pen)
                plans.draw_fixtures(pen, self.standing.fixtures or ())
        if self.inset is not None and self.standing.inset:
            area = self._draw_rim(self.inset)
            power = f"×{self._close_zoom:,.{int(self._close_zoom < 10)}f}"
            at, size = (area.left, area.top + 0.04 * area.height), max(0.068 * area.width, 15 * u)
            canvas.text(power, at, size, pen.theme.muted)

    def _draw_rim(self, inset: Lens) -> Rect:
        edge = circle(inset.middle, inset.area.width / 2 - self._u)
        self._canvas.line(edge, 2.4 * self._u, self._colour)
        return inset.area

    def draw(self, moment: Moment) -> None:
        """Through the lenses as `aim` left them."""
        canvas, area, pen = self._canvas, self._panel.area, self._pen(self.lens)
        shown, fixtures = self._as_shown(moment), self._fixtures or ()
        poses = shown.vehicles if "capturable" in self._layers else ()
        reach = Reach.of(pen.scenario, [pose.position for pose in poses])
        with canvas.clipped(area):
            if not self.standing.ground:
                draw_ground(pen)
            if self.standing.fixtures is None:
                plans.draw_fixtures(pen, fixtures)
            self._draw_view(pen, shown, reach)
            self._spotlight(pen, shown)
        if not self.standing.ground and self._closeness:
            if area.size != canvas.size:
                frame = corners_of(area.inflate(-1, -1))
                canvas.line(frame, 1.5 * self._u, pen.theme.rule, self._closeness)
            self._locator(shown)
        if self.inset is not None:
            if not self.standing.inset:
                self._draw_rim(self.inset)
            pen, rim = self._pen(self.inset), 2 * math.ceil(2.2 * self._u)
            box = pen.lens.box(_CULL_MARGIN * self._u)
            near = moment.within(box, velocities=self._needs_velocities(pen))
            with canvas.clipped(pen.lens.area.inflate(-rim, -rim), oval=True):
                draw_ground(pen)
                plans.draw_fixtures(pen, fixtures)
                self._draw_view(pen, self._as_shown(near), reach)

    def _draw_view(self, pen: Pen, moment: Moment, reach: Reach | None) -> None:
        layers, time, poses = self._layers, moment.time, moment.vehicles
        movers.draw_field(pen, moment, reach, layers)
        if self._all_headings:
            movers.draw_some_headings(pen, self._targets(moment))
        if "labels" in layers and "aim" in layers:
            for track in self._trace.tracks:
                with track.lock:
                    leg = track.legs_between(time, time)[-1]
                draw_bearing(pen, leg, self._targets(moment), time)
        if self.outlook is not None and "plan" in layers:
            parked.draw_station(pen, self.outlook)
        tags = Tags(pen, max(self._u, 0.8 * unit_for(self._canvas.size)) * self._text_scale)
        guests.draw_visitors(pen, self.visitors, time, layers)
        self._draw_tags(tags, moment)
        if "vehicle" in layers:
            movers.draw_vehicles(pen, poses)

    def _draw_tags(self, tags: Tags, moment: Moment) -> None:
        """In order of importance, since one that finds no room is left out."""
        layers, pen, poses = self._layers, tags.pen, moment.vehicles
        for pose in poses:
            tags.keep_clear(pose.position, 10)
        if "labels" in layers and pen.lens is self.lens:
            tag_symbols(tags, self._family, poses[0].shapes if poses and "plan" in layers else ())
        if self.outlook is not None:
            parked.tag_outlook(tags, self.outlook, layers)
        if self._trace.person is not None and len(poses) > 1 and "vehicle" in layers:
            tags.beside(poses[0].position, self._name, pen.theme.ink, gap=17, size=20)
        guests.name_visitors(tags, self.visitors)
        for words, point, on_target in moment.labels if "plan" in layers else ():
            gap = pen.sizes.dot / pen.sizes.u + 2 if on_target else None
            tags.beside(point, words, pen.theme.ink, gap=gap, size=18)
        if "ids" in layers:
            near = poses[0].position if poses else pen.lens.centre
            tag_ids(tags, self._targets(moment), near)

    def _targets(self, moment: Moment) -> Floats:
        """Rows (id, x, y, vx, vy) of all that may be shown."""
        rows = self._trace.targets(moment.time)
        return rows[is_sensed(rows[:, 1:3], moment, self._sight)] if self._sight else rows

    def _as_shown(self, moment: Moment) -> Moment:
        if self.outlook is None:
            return only_sensed(moment, self._sight) if self._sight else moment
        return parked.with_parked_vehicle(moment, self._scenario, self.outlook)

    def _needs_velocities(self, pen: Pen) -> bool:
        return self.outlook is not None or movers.needs_velocities(pen)

    def _still(self, camera: Camera) -> Lens:
        if camera.is_home:
            return self._home
        centre = self.lens.centre if camera.follow else camera.centre or self._home.centre
        return Lens(self._home.area, centre, self.zoom(camera) * self._home.scale)

    def _within(self, centre: Point, share: float) -> Point:
        """The nearest place in the middle `share` of the field."""
        left, bottom, right, top = self._scenario.region.box
        reach = share * np.array([right - left, top - bottom]) / 2
        x, y = np.clip(centre, self._home.centre - reach, self._home.centre + reach).tolist()
        return x, y

    def _detail(self, lens: Lens) -> Detail:
        return self._detail_at(lens.scale / self._home.scale, self._crowd)

    def _pen(self, lens: Lens, shrink: float = 1.0) -> Pen:
        world = self._scenario if self.outlook is None else self.outlook.scenario
        detail, theme = self._detail(lens), self._theme
        room = self._spacing * lens.scale * (detail.target_stride / self._crowd) ** 0.5
        sizes = Sizes.of(shrink * self._u, room)
        return Pen(self._canvas, lens, sizes, detail, world, theme, self._colour, self._headings)

    def _spotlight(self, pen: Pen, moment: Moment) -> None:
        """A ring round what the magnifier shows, or round a vehicle too small to find."""
        u, strength = self._u, abs(1 - self._handover)
        if self.inset is not None and self.lens.scale < self.inset.scale:
            radius = max(self.inset.reach * self.lens.scale, 12 * u)
            ring = circle(self.lens.pixel(self.inset.centre), radius)
        elif pen.sizes.glyph < 0.7 * u and "vehicle" in self._layers and len(moment.vehicles) == 1:
            ring = circle(self.lens.pixel(moment.vehicles[0].position), 18 * u)
        else:
            return
        self._canvas.line(ring, 5 * u, pen.theme.disk, 0.7 * strength)
        self._canvas.line(ring, 2.4 * u, self._colour, strength)

    def _locator(self, moment: Moment) -> None:
        """The whole field in small, with the part in view framed."""
        canvas, theme, area, u = self._canvas, self._theme, self._panel.area, self._u
        if self._panel.inset is not None and self._handover > 1:
            slot = _shrunk(self._panel.inset, smooth(self._handover - 1))
        else:
            share = _LOCATOR_SHARE * self._closeness * (1 - smooth(self._handover))
            if not (slot := _shrunk(self._panel.field, share)):
                return
            slot.bottomleft = area.inflate(-16 * u, -16 * u).bottomleft
            card = slot.inflate(8 * u, 8 * u)
            canvas.rectangle(card, theme.page)
            canvas.line(corners_of(card), u, theme.rule)
        if not slot:
            return
        lens = whole_field(slot.inflate(-0.08 * slot.width, -0.08 * slot.height), self._scenario)
        pen = self._pen(lens, 0.7)
        left, bottom, right, top = self.lens.box()
        corner, opposite = lens.pixels([(left, top), (right, bottom)])
        middle, half = (corner + opposite) / 2, np.maximum((opposite - corner) / 2, 5 * u)
        frame = middle + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        with canvas.clipped(slot.inflate(6 * u, 6 * u)):
            draw_ground(pen)
            plans.draw_fixtures(pen, self._fixtures or ())
            if moment.vehicles and "trail" in self._layers:
                movers.draw_trails(pen, moment.vehicles, moment.time)
            canvas.polygon(frame, theme.ink, 0.14)
            canvas.line(closed(frame), 1.5 * u, theme.ink)
            for pose in moment.vehicles if "vehicle" in self._layers else ():
                canvas.rings(lens.pixels(pose.position), 3.5 * u, self._colour)


def _shrunk(area: Rect, share: float) -> Rect:
    """About its middle. It is empty once too small to draw in."""
    shrunk = area.inflate((share - 1) * area.width, (share - 1) * area.height)
    return shrunk if max(shrunk.size) >= 12 else Rect(0, 0, 0, 0)
