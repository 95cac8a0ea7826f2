/**
 * Runs a player's vehicle as retviz/sim does, a whole tick at a time, so frames change nothing.
 * Its count is only for the player: a ranking drives the same moves through the real engine.
 */

import { clamp } from "../numbers.js";
import { Trace } from "../trace.js";
import { arenaOf } from "./arena.js";
import { orderFor, STAND } from "./pilot.js";

/** @import { Legs, Point, Rules, Scene } from "../types.js" */
/** @import { Move } from "./pilot.js" */

/** @typedef {{start: number, x: number, y: number, vx: number, vy: number}} Leg */

export class Engine {
  /**
   * @param {Scene} scene
   * @param {Rules} rules
   * @param {Move[]} moves More may be added, for ticks that have not yet been run.
   */
  constructor({ world, timeline }, rules, moves = []) {
    const count = rules.lines.birth.length;
    const none = { times: [], values: [] };
    /** @type {Record<keyof Legs, number[]>} */
    this.legs = { time: [], x: [], y: [], vx: [], vy: [], aimX: [], aimY: [] };
    const track = { legs: this.legs, shapes: [], shapeColumns: {} };
    this.trace = new Trace({
      end: timeline.end,
      failure: null,
      earlier: [0, 0],
      earlierBy: [],
      lines: rules.lines,
      ids: new Float64Array(count).fill(1),
      caught: new Float64Array(count).fill(Infinity),
      captors: null,
      turns: null,
      tracks: [{ ...track, overlays: none, captions: none, chases: none }],
    });
    this.world = world;
    this.rules = rules;
    this.arena = arenaOf(world);
    this.moves = moves;
    this.made = 0;
    /** The next tick to run. */
    this.tick = 0;
    this.time = 0;
    this.x = world.centre[0];
    this.y = world.centre[1];
    this.order = STAND;
    /** @type {Leg} */
    this.leg = { start: 0, x: this.x, y: this.y, vx: 0, vy: 0 };
    this.record(0, 0);
    this.sweep(0);
    this.runUntil(this.timeOf(0));
  }

  /** @param {number} tick */
  timeOf(tick) {
    return (this.rules.firstTick + tick) * this.rules.dt;
  }

  /**
   * Runs every tick that begins before `time`.
   * @param {number} time
   */
  advance(time) {
    for (; this.tick < this.rules.ticks && this.timeOf(this.tick) < time; this.tick++) {
      if (this.moves[this.made]?.tick === this.tick) {
        this.order = orderFor(this.moves[this.made++], this);
      }
      this.runUntil(this.timeOf(this.tick + 1));
    }
  }

  /** @param {number} tickEnd The vehicle is steered for a whole tick, even if the round ends in it. */
  runUntil(tickEnd) {
    const end = Math.min(tickEnd, this.trace.stored.end);
    while (this.time < end) {
      if (this.time >= this.order.until) this.order = STAND;
      const { time, x, y, order, leg } = this;
      const [vx, vy, until] = this.course(order.vx, order.vy, Math.min(order.until, tickEnd));
      if (vx !== leg.vx || vy !== leg.vy) this.leg = { start: time, x, y, vx, vy };
      this.record(vx, vy);
      this.sweep(Math.min(until, end));
    }
  }

  /**
   * @param {number} vx
   * @param {number} vy
   */
  record(vx, vy) {
    const { legs, time, x, y } = this;
    const [aimX, aimY] = this.order.aim ?? [NaN, NaN];
    if (legs.vx.at(-1) === vx && legs.vy.at(-1) === vy && Object.is(legs.aimX.at(-1), aimX)) return;
    for (const [name, value] of Object.entries({ time, x, y, vx, vy, aimX, aimY })) {
      legs[/** @type {keyof Legs} */ (name)].push(value);
    }
  }

  /**
   * The miss distance that counts as a hit.
   * @param {number} time
   */
  tolerance(time) {
    return 1e-9 * this.world.scale + 2e-15 * time;
  }

  /**
   * The velocity that the vehicle takes, and when it must be steered again.
   * @param {number} vx
   * @param {number} vy
   * @param {number} until
   */
  course(vx, vy, until) {
    const { arena, time, x, y, leg } = this;
    const slack = this.tolerance(time);
    const from = vx === leg.vx && vy === leg.vy ? leg : { start: time, x, y };
    const whole = until - from.start;
    if (!(vx || vy) || arena.holds(from.x + vx * whole, from.y + vy * whole, slack)) {
      return [vx, vy, until];
    }
    const room = arena.room(x, y, vx, vy, slack);
    if (room > slack) return [vx, vy, Math.min(time + room, until)];
    const pushed = arena.pull(x + vx * this.world.radius, y + vy * this.world.radius);
    if (Math.hypot(pushed[0] - x, pushed[1] - y) <= slack / 2) return [0, 0, until];
    // Along the edge, one chord a tick.
    const span = until - time;
    const [aheadX, aheadY] = arena.pull(x + vx * span, y + vy * span);
    const [slideX, slideY] = [(aheadX - x) / span, (aheadY - y) / span];
    const excess = Math.max(Math.hypot(slideX, slideY), 1);
    return [slideX / excess, slideY / excess, until];
  }

  /**
   * Follows the leg to its first capture, or to `end`. After a capture it is steered afresh.
   * @param {number} end
   */
  sweep(end) {
    const { trace, leg } = this;
    const slop = this.tolerance(end);
    const [first, last] = trace.range(this.time, end);
    const touches = /** @type {Point[]} */ ([]);
    let stop = end;
    for (let i = first; i < last; i++) {
      const time = this.contact(i, end, slop);
      if (time < Infinity) touches.push([i, time]);
      stop = Math.min(stop, time);
    }
    for (const [i, time] of touches) if (time <= stop + slop / 4) trace.capture(i, stop);
    this.time = stop;
    if (!leg.vx && !leg.vy) return;
    const age = stop - leg.start;
    [this.x, this.y] = this.arena.pull(leg.x + leg.vx * age, leg.y + leg.vy * age);
  }

  /**
   * When the vehicle first touches a target between now and `end`, or infinity.
   * @param {number} i
   * @param {number} end
   * @param {number} slop
   */
  contact(i, end, slop) {
    const { leg } = this;
    const { lines, caught } = this.trace;
    const { reach } = this.world;
    const birth = lines.birth[i];
    const earliest = Math.max(this.time, birth);
    const latest = Math.min(end, lines.deadline[i]);
    if (earliest > latest || caught[i] < Infinity) return Infinity;
    const origin = Math.max(leg.start, birth);
    const dx = lines.x[i] + lines.vx[i] * (origin - birth) - leg.x - leg.vx * (origin - leg.start);
    const dy = lines.y[i] + lines.vy[i] * (origin - birth) - leg.y - leg.vy * (origin - leg.start);
    const wx = lines.vx[i] - leg.vx;
    const wy = lines.vy[i] - leg.vy;
    const closing = wx * wx + wy * wy;
    const closest = closing > 0 ? -(dx * wx + dy * wy) / closing : 0;
    const time = clamp(origin + closest, earliest, latest);
    const miss = (dx + wx * (time - origin)) ** 2 + (dy + wy * (time - origin)) ** 2;
    if (miss > (reach + slop) ** 2) return Infinity;
    if (reach === 0 || closing === 0) return time;
    const overlap = reach * reach - (dx + wx * closest) ** 2 - (dy + wy * closest) ** 2;
    const lead = overlap > 0 ? Math.sqrt(overlap / closing) : 0;
    return clamp(origin + closest - lead, earliest, time);
  }
}
