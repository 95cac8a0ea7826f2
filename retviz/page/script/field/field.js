/** One view of the world, in the order in which the window draws it. */

import { entryAt, TAU, valueAt } from "../numbers.js";
import { drawOverTargets, drawUnderTargets, shapesAt } from "./plans.js";
import { apollonius, reachOf } from "./sets.js";
import { Tags } from "./tags.js";
import { drawCaptures, drawEscapes, drawSomeHeadings, drawTails, drawTargets } from "./targets.js";

/** @import { Trace } from "../trace.js" */
/** @import { Track } from "../types.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Outline } from "./sets.js" */

const BODY = 9;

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
  const reaches = tracks.flatMap((track) =>
    layers.has("capturable") ? (reachOf(world, trace.vehicle(time, track)) ?? []) : [],
  );
  pen.ground();
  // Two tints together would be muddy.
  if (!shapes.flat().some((shape) => shape.kind === "band")) {
    for (const reach of reaches) drawSet(pen, reach, false);
  }
  drawUnderTargets(pen, shapes.flat());
  if (layers.has("trail")) drawTails(pen, trace, time);
  drawTargets(pen, trace, time, layers.has("headings"));
  for (const reach of reaches) drawSet(pen, reach, true);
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
  const tags = new Tags(pen);
  for (const place of places) tags.keepClear(place, 10 * u);
  if (ghost) drawGhost(tags, ghost, time);
  if (layers.has("labels")) tags.symbols(shapes[0] ?? []);
  tags.labels(shapes.flat(), trace, time);
  if (layers.has("ids")) tags.ids(trace, time, places[0]);
  if (layers.has("vehicle"))
    for (const track of tracks) drawVehicle(pen, trace.vehicle(time, track));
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
 * @param {Outline} outline
 * @param {boolean} isEdge
 */
function drawSet(pen, outline, isEdge) {
  const { painter } = pen;
  const { centre, radius } = pen.world;
  const pixels = (isEdge ? outline.edge : outline.fill).map((value, k) =>
    k % 2 ? pen.down(centre[1] + radius * value) : pen.across(centre[0] + radius * value),
  );
  painter.context.save();
  if (outline.withinDisk) {
    painter.context.beginPath();
    painter.context.arc(pen.across(0), pen.down(0), radius * pen.lens.scale, 0, TAU);
    painter.context.clip();
  }
  if (isEdge) painter.line(pixels, ...pen.stroke("set", pen.colours.capturable));
  else painter.polygon(pixels, pen.colours.capturable, pen.sizes.setTint, outline.rule);
  painter.context.restore();
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {Track} track
 * @param {number} time
 */
function drawTrail(pen, trace, track, time) {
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
 * Near the body's own size, the capture radius is the body. A larger one is a halo.
 * @param {Pen} pen
 * @param {{x: number, y: number, vx: number, vy: number}} vehicle
 */
function drawVehicle(pen, vehicle) {
  const { painter, glyph } = pen;
  const { colour, still, moving } = pen.vehicle;
  const [x, y] = pen.pixel(vehicle);
  const reach = pen.world.reach * pen.lens.scale;
  const hasHalo = reach >= 14 * glyph;
  if (hasHalo) {
    painter.ring(x, y, reach, colour, 0.3);
    painter.ring(x, y, reach, colour, 1, 1.5 * glyph);
  }
  const marks = Math.hypot(vehicle.vx, vehicle.vy) > 1e-6 ? moving : still;
  const size = reach >= 4 * glyph && !hasHalo ? reach / BODY : glyph;
  // The first mark clears the ground round the body, which the halo does already.
  painter.stamp(
    marks.slice(Number(hasHalo)),
    x,
    y,
    size,
    size,
    Math.atan2(-vehicle.vy, vehicle.vx),
  );
}
