/** The shapes with which a policy shows its reasoning. */

import { TAU, valueAt } from "../numbers.js";
import { drawDots } from "./dots.js";

/** @import { Column, Point, Track } from "../types.js" */
/** @import { Pen } from "./pen.js" */

/** @typedef {{kind: string, first: number, end: number, label: string, columns: Column[]}} Shown */

const LEAST_DOT_WITH_LINKS = 0.9;
const LINKS_A_STROKE = 40;

/**
 * @param {Track} track
 * @param {number} time
 * @returns {Shown[]}
 */
export function shapesAt(track, time) {
  return valueAt(track.overlays, time, []).map((number) => {
    const [kind, first, end, label] = track.shapes[number];
    return { kind, first, end, label, columns: track.shapeColumns[kind] };
  });
}

/**
 * @param {Pen} pen
 * @param {Shown[]} shapes
 */
export function drawUnderTargets(pen, shapes) {
  const { painter } = pen;
  const { colour } = pen.vehicle;
  const { scale } = pen.lens;
  const drawn = new Set();
  for (const { kind, first, end, columns } of shapes) {
    const [a, b, c] = columns.map((column) => column[first]);
    // Teammates may all draw the same ring or band.
    if (kind !== "region" && drawn.has(`${kind} ${a} ${b} ${c}`)) continue;
    drawn.add(`${kind} ${a} ${b} ${c}`);
    if (kind === "ring") {
      painter.circle(pen.across(a), pen.down(b), c * scale, ...pen.stroke("ring", colour));
    } else if (kind === "band") {
      const [x, y] = [pen.across(pen.world.centre[0]), pen.down(pen.world.centre[1])];
      const radii = [a, b].map((radius) => Math.min(Math.abs(radius) * scale, 1e6));
      painter.context.beginPath();
      for (const radius of radii) painter.context.arc(x, y, radius, 0, TAU);
      painter.fill(colour, pen.sizes.bandTint);
      for (const radius of radii) painter.circle(x, y, radius, ...pen.stroke("band", colour));
    } else if (kind === "region" && end > first) {
      const edge = [];
      for (let k = first; k < end; k++)
        edge.push(pen.across(columns[0][k]), pen.down(columns[1][k]));
      painter.polygon(edge, colour, pen.sizes.regionTint);
      painter.line([...edge, edge[0], edge[1]], ...pen.stroke("region", colour));
    }
  }
}

/**
 * @param {Pen} pen
 * @param {Shown[]} shapes
 * @param {number} time
 * @param {Point} vehicle Its pixel.
 */
export function drawOverTargets(pen, shapes, time, vehicle) {
  for (const shape of shapes) {
    const [x, y] = shape.columns.map((column) => column[shape.first]);
    if (shape.kind === "marker") {
      pen.painter.stamp(pen.vehicle.marker, pen.across(x), pen.down(y), pen.u);
    } else if (shape.kind === "path") {
      drawPath(pen, shape, time, vehicle);
    } else if (shape.kind === "tour") {
      drawSkipped(pen, shape, time);
      drawTour(pen, shape, time, vehicle);
    }
  }
}

/**
 * @param {Pen} pen
 * @param {Shown} shape
 * @param {number} time
 * @param {Point} vehicle
 */
function drawPath(pen, { first, end, columns: [x, y, reached] }, time, vehicle) {
  const ahead = [];
  for (let k = first; k < end; k++) {
    if (reached[k] > time) ahead.push(pen.across(x[k]), pen.down(y[k]));
  }
  if (!ahead.length) return;
  const isTimed = reached[first] < Infinity;
  pen.route(isTimed ? [...vehicle, ...ahead] : ahead, "path", pen.colours.ink);
  if (isTimed && !pen.crowded) {
    drawDots(pen.painter, [pen.dots(ahead, pen.colours.ink, true, 3 * pen.glyph)]);
  }
}

/**
 * Served stops stay where they were met. The rest move with their targets.
 * @param {Pen} pen
 * @param {Shown} shape
 * @param {number} time
 * @param {Point} vehicle
 */
function drawTour(pen, { first, end, columns: [x, y, vx, vy, epoch, reached] }, time, vehicle) {
  const { ink } = pen.colours;
  const stops = [];
  for (let k = first; k < end; k++) if (reached[k] < Infinity) stops.push(k);
  stops.sort((a, b) => reached[a] - reached[b]);
  /** @param {number[]} rows */
  const pixels = (rows) =>
    rows.flatMap((k) => {
      const age = Math.min(reached[k], time) - epoch[k];
      return [pen.across(x[k] + vx[k] * age), pen.down(y[k] + vy[k] * age)];
    });
  /** @param {number} k */
  const isTarget = (k) => vx[k] !== 0 || vy[k] !== 0;
  const served = stops.filter((k) => reached[k] <= time);
  const coming = stops.slice(served.length);
  const behind = coming.length ? [...pixels(served), ...vehicle] : pixels(served);
  pen.route(behind, "served", pen.vehicle.colour, null, false);
  if (coming.length) {
    const ahead = [...vehicle, ...pixels(coming)];
    // The way home is long, and must not pass for a next leg.
    if (!isTarget(coming[coming.length - 1])) {
      pen.painter.line(ahead.slice(-4), ...pen.stroke("home", ink));
      ahead.length -= 2;
    }
    pen.route(ahead, "to come", ink);
  }
  const met = pen.crowded ? [] : pixels(served.filter(isTarget));
  drawDots(pen.painter, [
    pen.dots(met, pen.vehicle.colour, true, 0.6 * pen.dot),
    ...pen.recoloured(pixels(coming.filter(isTarget)), ink),
  ]);
}

/**
 * The links of the whole tour that the vehicle leaves out, while their targets last.
 * @param {Pen} pen
 * @param {Shown} shape
 * @param {number} time
 */
function drawSkipped(pen, { first, end, columns: [x, y, vx, vy, epoch, reached, stay] }, time) {
  const [width, colour, opacity] = pen.stroke("skipped", pen.colours.escape);
  const age = time - epoch[first];
  const margin = 120 * pen.u;
  /** @param {number} k */
  const isLeftOut = (k) => k >= first && k < end && reached[k] === Infinity && stay[k] > age;
  const leftOut = [];
  let links = /** @type {number[]} */ ([]);
  // A browser strokes many short paths far faster than one long one.
  const flush = () => {
    if (links.length > 2 && pen.dot >= LEAST_DOT_WITH_LINKS) {
      pen.painter.line(links, Math.max(width, 1), colour, opacity);
    }
  };
  for (let k = first; k < end; k++) {
    const since = Math.min(reached[k] - epoch[first], age);
    const across = pen.across(x[k] + vx[k] * since);
    const down = pen.down(y[k] + vy[k] * since);
    const isLinked = reached[k] < Infinity ? isLeftOut(k - 1) || isLeftOut(k + 1) : isLeftOut(k);
    const isShown = isLinked && pen.sees(across, down, margin);
    if (isShown) links.push(across, down);
    if (isShown && isLeftOut(k)) leftOut.push(across, down);
    if (links.length && (!isShown || links.length > 2 * LINKS_A_STROKE)) {
      flush();
      links = isShown ? [across, down] : [];
    }
  }
  flush();
  drawDots(pen.painter, pen.recoloured(leftOut, colour, true));
}
