/** The capturable set and, against evaders, the sure set, as retviz/theory finds them. */

import { clamp, TAU } from "../numbers.js";

/** @import { Lanes, World } from "../types.js" */

/**
 * In units of D about the centre, x and y in turn. A NaN point parts one ring from the next.
 * @typedef {{fill: number[], edge: number[], rule: CanvasFillRule, withinDisk?: boolean}} Outline
 */

const CORNERS = 240;

/**
 * A team has one capturable set. Sure sets are each vehicle's own.
 * @param {World} world
 * @param {{x: number, y: number}[]} vehicles
 * @returns {Outline[]}
 */
export function setsOf(world, vehicles) {
  const { centre, radius, lanes } = world;
  const places = vehicles.map(({ x, y }) => [(x - centre[0]) / radius, (y - centre[1]) / radius]);
  if (lanes) return [capturable(world, lanes, places)];
  return world.hasSet ? places.map(([x, y]) => sure(world, x, y)) : [];
}

/**
 * The disk that a target can reach before the vehicle, and whether it stays clear of the exit.
 * @param {World} world
 * @param {{x: number, y: number}} vehicle
 * @param {number} x
 * @param {number} y
 * @param {number} speed
 */
export function apollonius(world, vehicle, x, y, speed) {
  const stretch = 1 / (1 - speed * speed);
  const dx = (x - vehicle.x) * stretch;
  const dy = (y - vehicle.y) * stretch;
  const radius = speed * Math.sqrt(dx * dx + dy * dy);
  const isSure = clearance(world, vehicle.x + dx, vehicle.y + dy) >= radius;
  return { x: vehicle.x + dx, y: vehicle.y + dy, radius, isSure };
}

/**
 * @param {World} world
 * @param {number} x
 * @param {number} y
 */
function clearance({ grid, hole, radius, centre }, x, y) {
  if (!grid) return hole ? Math.sqrt(x * x + y * y) - hole : radius - Math.sqrt(x * x + y * y);
  const { xs, ys, values } = grid;
  const across =
    (((x - centre[0]) / radius - xs[0]) * (xs.length - 1)) / (xs[xs.length - 1] - xs[0]);
  const up = (((y - centre[1]) / radius - ys[0]) * (ys.length - 1)) / (ys[ys.length - 1] - ys[0]);
  if (!(across >= 0 && across < xs.length - 1 && up >= 0 && up < ys.length - 1)) return -radius;
  /** @param {number} at */
  const along = (at) => values[at] + (values[at + 1] - values[at]) * (across % 1);
  const corner = Math.floor(up) * xs.length + Math.floor(across);
  return radius * (along(corner) + (along(corner + xs.length) - along(corner)) * (up % 1));
}

/**
 * The targets of a lane share an exit, so those that can be caught fill it up to some depth.
 * @param {World} world
 * @param {Lanes} lanes
 * @param {number[][]} vehicles
 * @returns {Outline}
 */
function capturable(world, lanes, vehicles) {
  const { x, y, ux, uy, length, distance, joins } = lanes;
  const depths = Array.from(distance, (far, k) => {
    let gap = Infinity;
    for (const [px, py] of vehicles) {
      gap = Math.min(gap, Math.hypot(x[k] + far * ux[k] - px, y[k] + far * uy[k] - py));
    }
    return far - world.speed * Math.max(gap - world.reach / world.radius, 0);
  });
  /** @param {number} k */
  const front = (k, depth = clamp(depths[k], 0, length[k])) => [
    x[k] + depth * ux[k],
    y[k] + depth * uy[k],
  ];
  /** @param {number} k */
  const isOnEdge = (k) => depths[k] <= 0 || (depths[k] >= length[k] && !lanes.outlinesExit);
  const [fill, edge] = /** @type {number[][]} */ ([[], []]);
  for (let k = 0, first = 0; k < depths.length; k++) {
    if (k > first && isOnEdge(k) && isOnEdge(k - 1)) edge.push(NaN, NaN);
    edge.push(...front(k));
    fill.push(...front(k));
    if (joins[k]) continue;
    for (let back = k; back >= first; back--) fill.push(x[back], y[back]);
    fill.push(NaN, NaN);
    edge.push(NaN, NaN);
    first = k + 1;
  }
  // Where a headland hides one exit behind another, the edge runs along what only one side holds.
  for (const seam of lanes.seams) {
    const [one] = seam;
    const ends = seam.flatMap((k) => {
      const back = (x[k] - x[one]) * ux[one] + (y[k] - y[one]) * uy[one];
      return [back, back + clamp(depths[k], 0, length[k])];
    });
    ends.sort((a, b) => a - b);
    for (let k = 0; k < ends.length; k += 2) {
      if (ends[k + 1] - ends[k] < 1e-4) continue;
      edge.push(...front(one, ends[k]), ...front(one, ends[k + 1]), NaN, NaN);
    }
  }
  return { fill, edge, rule: "nonzero" };
}

/**
 * It is found among the centres of the targets' Apollonius disks, and then mapped to places.
 * @param {World} world
 * @param {number} px
 * @param {number} py
 * @returns {Outline}
 */
function sure({ grid, hole, radius, speed: s }, px, py) {
  const centres = grid
    ? traced(grid, s, px, py)
    : oval(hole / radius || 1, hole ? 1 : -1, s, px, py);
  const edge = centres.map((value, k) => (1 - s * s) * value + s * s * (k % 2 ? py : px));
  if (!hole) return { fill: edge, edge, rule: "evenodd" };
  return {
    fill: [...edge, NaN, NaN, ...oval(1, 0, 0, 0, 0)],
    edge,
    rule: "evenodd",
    withinDisk: true,
  };
}

/**
 * The points c with ‖c‖ = exit + side·s‖c − p‖.
 * @param {number} exit
 * @param {number} side
 * @param {number} s
 * @param {number} px
 * @param {number} py
 */
function oval(exit, side, s, px, py) {
  const product = (1 - s * s) * (exit * exit - s * s * (px * px + py * py));
  const points = [];
  for (let k = 0; k <= CORNERS; k++) {
    const [cos, sin] = [Math.cos((TAU * k) / CORNERS), Math.sin((TAU * k) / CORNERS)];
    const half = exit - s * s * (cos * px + sin * py);
    const r = (half + side * Math.sqrt(Math.max(half * half - product, 0))) / (1 - s * s);
    points.push(r * cos, r * sin);
  }
  return points;
}

/**
 * By marching squares, the rings on which the distance to the exit is s‖c − p‖.
 * @param {NonNullable<World["grid"]>} grid
 * @param {number} s
 * @param {number} px
 * @param {number} py
 */
function traced({ xs, ys, values }, s, px, py) {
  const wide = xs.length;
  const slack = new Float64Array(values.length);
  for (let at = 0; at < slack.length; at++) {
    const dx = xs[at % wide] - px;
    const dy = ys[Math.floor(at / wide)] - py;
    slack[at] = values[at] - s * Math.sqrt(dx * dx + dy * dy);
  }
  // A side of a cell is twice its first node, plus 1 if it runs up. Each leads on to one other.
  const next = /** @type {Map<number, number>} */ (new Map());
  for (let at = 0; at + wide + 1 < slack.length; at++) {
    const first = slack[at] > 0;
    if (first === slack[at + 1] > 0 && first === slack[at + wide] > 0) {
      if (first === slack[at + wide + 1] > 0) continue;
    }
    const inside = [at, at + 1, at + wide + 1, at + wide].map((node) => slack[node] > 0);
    const sides = [2 * at, 2 * at + 3, 2 * (at + wide), 2 * at + 1];
    for (let k = 0; k < 4; k++) {
      if (!inside[k] || inside[(k + 1) % 4]) continue;
      let back = k + 1;
      while (!inside[(back + 1) % 4]) back++;
      next.set(sides[k], sides[back % 4]);
    }
  }
  const points = [];
  for (const start of next.keys()) {
    for (let side = /** @type {number | undefined} */ (start); side !== undefined; ) {
      const [node, isUpright] = [side >> 1, side & 1];
      const share = slack[node] / (slack[node] - slack[node + (isUpright ? wide : 1)]);
      const x = xs[node % wide] + (isUpright ? 0 : share * (xs[1] - xs[0]));
      points.push(x, ys[Math.floor(node / wide)] + (isUpright ? share * (ys[1] - ys[0]) : 0));
      const following = next.get(side);
      next.delete(side);
      side = following;
    }
    points.push(NaN, NaN);
  }
  return points;
}
