/** Where the vehicle may go, with the arithmetic of retviz/world/regions. */

import { clamp } from "../numbers.js";

/** @import { Column, Point, World } from "../types.js" */

/** @param {World} world */
export function arenaOf({ hull, radius, scale }) {
  return hull ? new HullArena(hull, 1e-9 * scale) : new RoundArena(radius);
}

class RoundArena {
  /** @param {number} radius */
  constructor(radius) {
    this.radius = radius;
  }

  /** @type {(x: number, y: number, slack: number) => boolean} */
  holds = (x, y, slack) => Math.hypot(x, y) <= this.radius + slack;

  /**
   * How far the vehicle can go along a velocity: 0 if it is at the edge and not going in.
   * @type {(x: number, y: number, vx: number, vy: number, slack: number) => number}
   */
  room = (x, y, vx, vy, slack) => {
    const outward = (x * vx + y * vy) / Math.hypot(vx, vy);
    if (outward >= 0 && Math.hypot(x, y) >= this.radius - slack) return 0;
    return Math.sqrt(Math.max(outward ** 2 + this.radius ** 2 - x * x - y * y, 0)) - outward;
  };

  /**
   * The nearest point inside.
   * @type {(x: number, y: number) => Point}
   */
  pull = (x, y) => {
    const overshoot = Math.hypot(x, y) / this.radius;
    return overshoot > 1 ? [x / overshoot, y / overshoot] : [x, y];
  };
}

class HullArena {
  /**
   * @param {Column} corners
   * @param {number} slop
   */
  constructor(corners, slop) {
    this.chain = Float64Array.from([...corners, corners[0], corners[1]]);
    this.slop = slop;
  }

  /** @type {RoundArena["holds"]} */
  holds = (x, y, slack) => {
    const [insideX, insideY] = this.pull(x, y);
    return Math.hypot(insideX - x, insideY - y) <= slack;
  };

  /**
   * A corner within the slop of the ray is on it, and a ray that starts along an edge ends at once.
   * @type {RoundArena["room"]}
   */
  room = (x, y, vx, vy) => {
    const { chain, slop } = this;
    const [ux, uy] = [vx / Math.hypot(vx, vy), vy / Math.hypot(vx, vy)];
    let [best, isLeaving, isAtCorner] = [Infinity, false, false];
    for (let k = 0; k + 2 < chain.length; k += 2) {
      const [ax, ay, bx, by] = [chain[k] - x, chain[k + 1] - y, chain[k + 2] - x, chain[k + 3] - y];
      const [aLeft, bLeft] = [ux * ay - uy * ax, ux * by - uy * bx];
      const [aAhead, bAhead] = [ax * ux + ay * uy, bx * ux + by * uy];
      if (Math.abs(aLeft) <= slop) {
        if (Math.abs(bLeft) <= slop && aAhead > slop !== bAhead > slop) return 0;
        if (slop < aAhead && aAhead < best) [best, isAtCorner] = [aAhead, true];
      } else if (Math.abs(bLeft) > slop && aLeft > 0 !== bLeft > 0) {
        const length = aAhead + ((bAhead - aAhead) * aLeft) / (aLeft - bLeft);
        if (slop < length && length < best)
          [best, isLeaving, isAtCorner] = [length, bLeft > 0, false];
      }
    }
    if (isAtCorner) isLeaving = this.isInside(x + (ux * best) / 2, y + (uy * best) / 2);
    return isLeaving ? best : 0;
  };

  /** @type {RoundArena["pull"]} */
  pull = (x, y) => {
    if (this.isInside(x, y)) return [x, y];
    const { chain } = this;
    let [best, bestX, bestY] = [Infinity, x, y];
    for (let k = 0; k + 2 < chain.length; k += 2) {
      const [ax, ay] = [chain[k], chain[k + 1]];
      const [ex, ey] = [chain[k + 2] - ax, chain[k + 3] - ay];
      const share = clamp(((x - ax) * ex + (y - ay) * ey) / (ex * ex + ey * ey), 0, 1);
      const [dx, dy] = [ax + share * ex - x, ay + share * ey - y];
      if (dx * dx + dy * dy < best) [best, bestX, bestY] = [dx * dx + dy * dy, x + dx, y + dy];
    }
    return [bestX, bestY];
  };

  /**
   * By counting the edges that cross the ray to the right.
   * @param {number} x
   * @param {number} y
   */
  isInside(x, y) {
    const { chain } = this;
    let isInside = false;
    for (let k = 0; k + 2 < chain.length; k += 2) {
      const ay = chain[k + 1] - y;
      const by = chain[k + 3] - y;
      if (ay > 0 === by > 0) continue;
      if ((chain[k] - x) * by - ay * (chain[k + 2] - x) > 0 === by > 0) isInside = !isInside;
    }
    return isInside;
  }
}
