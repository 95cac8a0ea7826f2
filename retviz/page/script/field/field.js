/** One view of the world, in the order in which the window draws it. */

import { entryAt, valueAt } from "../numbers.js";
import { drawFog, outlineSets, tintSets } from "./areas.js";
import { drawOverTargets, drawUnderTargets, shapesAt } from "./plans.js";
import { apollonius, setsOf } from "./sets.js";
import { Tags } from "./tags.js";
import { drawCaptures, drawEscapes, drawSomeHeadings, drawTails, drawTargets } from "./targets.js";

/** @import { Trace } from "../trace.js" */
/** @import { Point, Track } from "../types.js" */
/** @import { Pen } from "./pen.js" */

const BODY = 9;
const SIGHTINGS = 6;

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number} time
 * @param {Set<string>} layers
 * @param {number} zoom
 * @param {Trace | null} ghost An earlier try, whose vehicle runs beside this one.
 */
export function drawField(pen, trace, time, layers, zoom, ghost) {
  const { world, painter, u } = pen;
  const { tracks } = trace.stored;
  const places = tracks.map((track) => pen.pixel(trace.vehicle(time, track)));
  const shapes = tracks.map((track) => (layers.has("plan") ? shapesAt(track, time) : []));
  const vehicles = tracks.map((track) => trace.vehicle(time, track));
  const sets = layers.has("capturable") ? setsOf(world, vehicles) : [];
  pen.ground();
  // Two tints together would be muddy.
  if (!shapes.flat().some((shape) => shape.kind === "band")) tintSets(pen, sets);
  drawUnderTargets(pen, shapes.flat());
  if (layers.has("trail")) drawTails(pen, trace, time);
  drawTargets(pen, trace, time, layers.has("headings"));
  if (world.sensing) drawFog(pen, places);
  outlineSets(pen, sets);
  for (const [k, track] of tracks.entries()) {
    if (world.evade && world.evade < 2 * world.radius && layers.has("capturable")) {
      const range = world.evade * pen.lens.scale;
      painter.circle(...places[k], range, ...pen.stroke("range", pen.vehicle.colour));
    }
    drawOverTargets(pen, shapes[k], time, places[k]);
    if (layers.has("trail")) drawTrail(pen, trace, track, time);
  }
  if (layers.has("marks")) {
    drawCaptures(pen, trace, time);
    const stride = 2 ** Math.ceil(Math.log2(Math.max(pen.sizes.escapeStride / zoom, 1)));
    drawEscapes(pen, trace, time, stride);
  }
  if (layers.has("aim")) for (const track of tracks) drawAim(pen, trace, track, time);
  if (layers.has("headings") && pen.sizes.samplesHeadings) drawSomeHeadings(pen, trace, time);
  if (layers.has("labels") && layers.has("aim")) {
    for (const track of tracks) drawBearing(pen, trace, track, time);
  }
  const tags = new Tags(pen);
  for (const place of places) tags.keepClear(place, 10 * u);
  if (ghost) drawGhost(tags, ghost, time);
  if (layers.has("labels")) tags.symbols(shapes[0] ?? []);
  tags.labels(shapes.flat(), trace, time);
  if (layers.has("ids")) tags.ids(trace, time, places[0]);
  for (const [k, vehicle] of layers.has("vehicle") ? [...vehicles.entries()].reverse() : []) {
    drawVehicle(pen, vehicle, vehicles.length > 1 ? `${k}` : "");
  }
}

/**
 * @param {Tags} tags
 * @param {Trace} ghost
 * @param {number} time
 */
function drawGhost(tags, ghost, time) {
  const { painter, glyph, colours } = tags.pen;
  const at = tags.pen.pixel(ghost.vehicle(time));
  painter.ring(...at, 10 * glyph, colours.muted, 0.25);
  painter.ring(...at, 10 * glyph, colours.muted, 0.8, 2 * glyph);
  tags.beside(at, `Best try: ${ghost.score(time).captured}`, colours.muted, 15, 19);
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {Track} track
 * @param {number} time
 */
export function drawTrail(pen, trace, track, time) {
  const span = pen.sizes.trailSpan;
  const starts = track.legs.time;
  const times = [Math.max(time - span, starts[0])];
  for (let k = entryAt(starts, times[0]) + 1; starts[k] < time; k++) times.push(starts[k]);
  times.push(time);
  const points = times.flatMap((when) => pen.pixel(trace.vehicle(when, track)));
  const freshness = times.map((when) => 1 - (time - when) / span);
  pen.route(points, "trail", pen.vehicle.colour, freshness);
}

/**
 * The intercept point and, for an evader, all that it can reach first.
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {Track} track
 * @param {number} time
 */
function drawAim(pen, trace, track, time) {
  const { painter, colours, glyph } = pen;
  const vehicle = trace.vehicle(time, track);
  const quarry = valueAt(track.chases, time, -1);
  if (quarry >= 0 && trace.isPresent(quarry, time)) {
    const { x, y, vx, vy } = trace.target(quarry, time);
    const disk = apollonius(pen.world, vehicle, x, y, Math.hypot(vx, vy));
    const colour = disk.isSure ? colours.capturable : colours.escape;
    const radius = disk.radius * pen.lens.scale;
    painter.ring(...pen.pixel(disk), radius, colour, pen.sizes.apolloniusTint);
    painter.circle(...pen.pixel(disk), radius, ...pen.stroke("apollonius", colour));
  }
  const aim = pen.pixel({ x: track.legs.aimX[vehicle.leg], y: track.legs.aimY[vehicle.leg] });
  if (Number.isNaN(aim[0])) return;
  painter.line([...pen.pixel(vehicle), ...aim], ...pen.stroke("aim", colours.ink));
  painter.stamp(pen.theme.aim, ...aim, glyph);
}

/**
 * Why a chase is a straight line: the line of sight to the target never turns.
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {Track} track
 * @param {number} time
 */
function drawBearing(pen, trace, track, time) {
  const { painter, glyph, colours, world } = pen;
  const { leg, x, y, vx, vy } = trace.vehicle(time, track);
  const [began, aimX, aimY] = [track.legs.time[leg], track.legs.aimX[leg], track.legs.aimY[leg]];
  const meeting = time + Math.hypot(aimX - x, aimY - y) / Math.hypot(vx, vy);
  if (!Number.isFinite(meeting)) return;
  /** @type {(mover: {x: number, y: number, vx: number, vy: number}, when: number) => Point} */
  const at = ({ x, y, vx, vy }, when) =>
    pen.pixel({ x: x + vx * (when - time), y: y + vy * (when - time) });
  const slack = (world.reach + 1e-5 * world.radius) * pen.lens.scale;
  const quarry = trace
    .present(time)
    .map((i) => trace.target(i, time))
    .find((target) => {
      const [across, down] = at(target, meeting);
      return Math.hypot(across - pen.across(aimX), down - pen.down(aimY)) <= slack;
    });
  if (!quarry) return;
  /** @param {number} when */
  const sight = (when) => [...at({ x, y, vx, vy }, when), ...at(quarry, when)];
  for (let k = 0; k <= SIGHTINGS; k++) {
    const when = began + (k * (meeting - began)) / SIGHTINGS;
    if (when < time) painter.line(sight(when), 1.4 * glyph, colours.ink, 0.4);
  }
  painter.line(sight(time), 2.2 * glyph, colours.ink);
  const way = [...at(quarry, began), ...at(quarry, meeting)];
  painter.line(way, 1.8 * glyph, colours.capturable, 1, 4 * glyph);
}

/**
 * Near the body's own size, the capture radius is the body. A larger one is a halo.
 * @param {Pen} pen
 * @param {{x: number, y: number, vx: number, vy: number}} vehicle
 * @param {string} number What one of a team bears.
 */
function drawVehicle(pen, vehicle, number) {
  const { painter, sizes } = pen;
  const { colour, still, moving } = pen.vehicle;
  const u = number ? Math.max(sizes.teamGrowth * pen.glyph, sizes.teamLeast * pen.u) : pen.glyph;
  const [x, y] = pen.pixel(vehicle);
  const reach = pen.world.reach * pen.lens.scale;
  const hasHalo = reach >= 14 * u;
  if (hasHalo) {
    painter.ring(x, y, reach, colour, 0.3);
    painter.ring(x, y, reach, colour, 1, 1.5 * u);
  }
  const size = reach >= (number ? BODY : 4) * u && !hasHalo ? reach / BODY : u;
  // The first mark clears the ground, as a halo does already. A number takes the last one's place.
  const marks = Math.hypot(vehicle.vx, vehicle.vy) > 1e-6 ? moving : still;
  const own = marks.slice(Number(hasHalo), marks.length - Number(Boolean(number)));
  painter.stamp(own, x, y, size, size, Math.atan2(-vehicle.vy, vehicle.vx));
  const height = (number.length > 1 ? 1.4 : 1.7) * BODY * size;
  if (number) painter.text(number, x, y + 0.04 * height, height, pen.colours.disk, "centre", true);
}
