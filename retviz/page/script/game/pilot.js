/** What each of a player's moves asks of the vehicle. moves.py has the same rules. */

/** @import { Point } from "../types.js" */
/** @import { Engine } from "./engine.js" */

/**
 * @typedef {{kind: "steer" | "go", x: number, y: number} | {kind: "chase", target: number}} Wish
 * @typedef {Wish & {tick: number}} Move
 * @typedef {{vx: number, vy: number, until: number, aim?: Point}} Order
 */

/** @type {Order} */
export const STAND = { vx: 0, vy: 0, until: Infinity };

/**
 * @param {Move} move
 * @param {Engine} engine
 * @returns {Order}
 */
export function orderFor(move, { time, x, y, world, rules, arena, trace }) {
  if (move.kind === "chase") {
    const { vx, vy, ...place } = trace.target(move.target, time);
    const delay = interceptTime(place.x - x, place.y - y, vx, vy, world.reach);
    const [dx, dy] = [place.x - x + vx * delay, place.y - y + vy * delay];
    const until = Math.min(time + delay, rules.lines.deadline[move.target]);
    return toward(dx, dy, until, [x + dx, y + dy]);
  }
  if (move.kind === "steer") return toward(move.x, move.y, Infinity);
  const step = world.radius / rules.grid;
  const to = arena.pull(world.centre[0] + move.x * step, world.centre[1] + move.y * step);
  return toward(to[0] - x, to[1] - y, time + Math.hypot(to[0] - x, to[1] - y), to);
}

/**
 * @param {number} dx
 * @param {number} dy
 * @param {number} until
 * @param {Point} [aim]
 * @returns {Order}
 */
function toward(dx, dy, until, aim) {
  const length = Math.hypot(dx, dy);
  return length ? { vx: dx / length, vy: dy / length, until, aim } : STAND;
}

/**
 * For a target at an offset from the vehicle, which captures within `reach`.
 * @param {number} dx
 * @param {number} dy
 * @param {number} vx
 * @param {number} vy
 * @param {number} reach
 */
function interceptTime(dx, dy, vx, vy, reach) {
  const gap = dx * dx + dy * dy - reach * reach;
  if (gap <= 0) return 0;
  const fleeing = dx * vx + dy * vy - reach;
  const slack = 1 - vx * vx - vy * vy;
  const root = Math.sqrt(fleeing * fleeing + slack * gap);
  // Two forms of one root. Each avoids the other's cancellation.
  return fleeing > 0 ? (fleeing + root) / slack : gap / (root - fleeing);
}
