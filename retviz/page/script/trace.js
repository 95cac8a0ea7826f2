/** One panel's record: where its targets and vehicles are at any time, and what has ended. */

import { clamp, countTo, entryAt } from "./numbers.js";

/** @import { Lines, Point, StoredTrace, Track } from "./types.js" */

export class Trace {
  /** @param {StoredTrace} stored */
  constructor(stored) {
    const { lines, caught, turns } = stored;
    const count = lines.birth.length;
    this.stored = stored;
    this.lines = lines;
    this.caught = caught;
    this.ids = new Float64Array(count);
    /** Target i's turns are the rows from entry i to entry i + 1. */
    this.turnStarts = new Int32Array(count + 1);
    /** When each escapes if it is not caught. */
    this.deadlines = Float64Array.from(lines.deadline);
    /** By each entry, that target and all before it have gone. */
    this.allGone = new Float64Array(count);
    for (let i = 0; i < count; i++) {
      this.ids[i] = (i ? this.ids[i - 1] : -1) + stored.ids[i];
      this.turnStarts[i + 1] = this.turnStarts[i] + (turns ? turns.counts[i] : 0);
      if (turns?.counts[i]) this.deadlines[i] = turns.deadline[this.turnStarts[i + 1] - 1];
      const gone = Math.min(this.deadlines[i], caught[i]);
      this.allGone[i] = i ? Math.max(this.allGone[i - 1], gone) : gone;
    }
    const { deadlines } = this;
    const all = Int32Array.from(deadlines, (_, i) => i);
    this.byDeadline = all.filter((i) => deadlines[i] < Infinity && caught[i] === Infinity);
    this.byDeadline.sort((a, b) => deadlines[a] - deadlines[b]);
    this.sortedDeadlines = Float64Array.from(this.byDeadline, (i) => deadlines[i]);
    this.captures = [...all.filter((i) => caught[i] < Infinity)];
    this.captures.sort((a, b) => caught[a] - caught[b]);
    this.captureTimes = this.captures.map((i) => caught[i]);
    /** Those caught since it was made, which `byDeadline` still lists. */
    this.lateCaptures = /** @type {number[]} */ ([]);
  }

  /**
   * @param {number} target
   * @param {number} time
   */
  capture(target, time) {
    this.caught[target] = time;
    this.captures.push(target);
    this.captureTimes.push(time);
    this.lateCaptures.push(target);
  }

  /**
   * The first target that may be present between two times, and the one after the last.
   * @param {number} time
   * @returns {Point}
   */
  range(time, until = time) {
    return [entryAt(this.allGone, time) + 1, countTo(this.lines.birth, until)];
  }

  /**
   * @param {number} target
   * @param {number} time
   */
  isPresent(target, time) {
    const gone = Math.min(this.caught[target], this.deadlines[target]);
    return this.lines.birth[target] <= time && time < gone;
  }

  /** @param {number} time */
  present(time) {
    const [first, end] = this.range(time);
    const targets = Array.from({ length: Math.max(end - first, 0) }, (_, k) => first + k);
    return targets.filter((target) => this.isPresent(target, time));
  }

  /**
   * The row of `turns` that a target is on, or −1 before its first turn.
   * @param {number} target
   * @param {number} time
   */
  turnAt(target, time) {
    const { turns } = this.stored;
    if (!turns) return -1;
    const first = this.turnStarts[target];
    const end = countTo(turns.birth, time, first, this.turnStarts[target + 1]);
    return end > first ? end - 1 : -1;
  }

  /**
   * @param {number} target
   * @param {number} time
   */
  target(target, time) {
    const turn = this.turnAt(target, time);
    const lines = /** @type {Lines} */ (turn < 0 ? this.lines : this.stored.turns);
    const row = turn < 0 ? target : turn;
    const [vx, vy, age] = [lines.vx[row], lines.vy[row], time - lines.birth[row]];
    return { x: lines.x[row] + vx * age, y: lines.y[row] + vy * age, vx, vy };
  }

  /**
   * @param {number} time
   * @param {Track} track
   */
  vehicle(time, track = this.stored.tracks[0]) {
    const { legs } = track;
    const when = clamp(time, legs.time[0], this.stored.end);
    const leg = Math.max(entryAt(legs.time, when), 0);
    const [vx, vy, age] = [legs.vx[leg], legs.vy[leg], when - legs.time[leg]];
    return { leg, x: legs.x[leg] + vx * age, y: legs.y[leg] + vy * age, vx, vy };
  }

  /**
   * How many each vehicle of a team has caught.
   * @param {number} time
   */
  shares(time) {
    const { captors, earlierBy } = this.stored;
    const counts = [...earlierBy];
    for (let k = 0; captors && this.captureTimes[k] <= time; k++)
      counts[captors[this.captures[k]]]++;
    return counts;
  }

  /** @param {number} time */
  score(time) {
    const { earlier, end } = this.stored;
    const when = Math.min(time, end);
    const spared = this.lateCaptures.filter((i) => this.deadlines[i] <= when).length;
    return {
      captured: earlier[0] + countTo(this.captureTimes, when),
      escaped: earlier[1] + countTo(this.sortedDeadlines, when) - spared,
    };
  }
}
