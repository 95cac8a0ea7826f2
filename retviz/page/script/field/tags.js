/** Words on a field: the paper's symbols, a policy's labels, and the targets' ids. */

import { countTo } from "../numbers.js";

/** @import { Trace } from "../trace.js" */
/** @import { Point } from "../types.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Shown } from "./plans.js" */

const SIDES = [
  [0, 0],
  [1, 0],
  [0, 1],
  [0, -1],
  [-1, 0],
];
const MOST_IDS = 120;
const SYMBOL_SIZE = 27;
const RADIUS_DEGREES = [200, 230, 260, 290, 320];
const EDGE_DEGREES = 150;

/** Writes each text where it covers no earlier one, or else leaves it out. */
export class Tags {
  /** @param {Pen} pen */
  constructor(pen) {
    this.pen = pen;
    this.u = Math.max(pen.u, 0.8) * pen.sizes.textScale;
    /** Each is a middle, and half a width and height. */
    this.taken = /** @type {number[][]} */ ([]);
  }

  /**
   * At the right of a pixel, or else round it. With no `gap`, on it if it can.
   * @param {Point} at
   * @param {string} words
   * @param {string} colour
   * @param {number | null} gap
   * @param {number} size
   */
  beside([x, y], words, colour, gap, size) {
    const { pen, u } = this;
    const { painter } = pen;
    if (!words || !pen.sees(x, y, 0)) return;
    const room = Math.min(260 * u, painter.width / 2);
    const wide = Math.min(painter.measure(words, size * u, true), room) / 2 + 3 * u;
    const high = 0.55 * size * u;
    const clear = (gap ?? 14) * pen.u;
    const sides = SIDES.slice(Number(gap !== null));
    const places = sides.map(([a, b]) => [x + a * (clear + wide), y + b * (clear + high)]);
    const place = places.find(([across, down]) => {
      const fits =
        pen.sees(across - wide, down - high, 0) && pen.sees(across + wide, down + high, 0);
      /** @param {number[]} other */
      const covers = ([a, b, c, d]) =>
        Math.abs(a - across) < c + wide && Math.abs(b - down) < d + high;
      return fits && !this.taken.some(covers);
    });
    if (!place) return;
    this.taken.push([...place, wide, high]);
    painter.card(place[0] - wide, place[1] - high, 2 * wide, 2 * high, pen.colours.disk, 0.8);
    painter.text(words, place[0], place[1], size * u, colour, "centre", true, room);
  }

  /**
   * @param {Point} at
   * @param {number} radius
   */
  keepClear(at, radius) {
    this.taken.push([...at, radius, radius]);
  }

  /**
   * D, and the radii of a policy's shapes. Outside the paper a shape has its own label.
   * @param {Shown[]} shapes
   */
  symbols(shapes) {
    const { pen } = this;
    const { world, vehicle } = pen;
    const middle = pen.pixel({ x: world.centre[0], y: world.centre[1] });
    const angles = [...RADIUS_DEGREES];
    if (world.isRound) this.dimension(middle, world.radius, EDGE_DEGREES, "D", pen.colours.ink);
    for (const { kind, first, label, columns } of shapes) {
      const [x, y, radius] = columns.map((column) => column[first]);
      const own = vehicle.symbols[kind];
      const names = own ?? [label];
      if (kind === "marker") {
        this.beside(pen.pixel({ x, y }), names[0], vehicle.colour, 19, own ? SYMBOL_SIZE : 19);
      }
      const radii = { ring: [radius], band: [x, y] }[kind] ?? [];
      for (const [k, name] of names.slice(0, radii.length).entries()) {
        const centre = kind === "ring" ? pen.pixel({ x, y }) : middle;
        const angle = angles.shift();
        if (angle) this.dimension(centre, radii[k], angle, name, vehicle.colour);
      }
    }
  }

  /**
   * An arrow along a radius, named beside its outer part.
   * @param {Point} centre
   * @param {number} radius
   * @param {number} degrees
   * @param {string} name
   * @param {string} colour
   */
  dimension([x, y], radius, degrees, name, colour) {
    const { painter, lens, u } = this.pen;
    const length = radius * lens.scale;
    if (!name || length <= 8 * u) return;
    const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
    /** @type {(ahead: number, left: number) => Point} */
    const at = (ahead, left) => [x + ahead * cos - left * sin, y - ahead * sin - left * cos];
    const barbs = [...at(length - 11 * u, 5 * u), ...at(length, 0), ...at(length - 11 * u, -5 * u)];
    painter.line([x, y, ...at(length, 0), NaN, NaN, ...barbs], 1.8 * u, colour, 0.9);
    this.beside(at(0.66 * length, 18 * u), name, colour, null, name.length < 3 ? SYMBOL_SIZE : 19);
  }

  /**
   * Each is at a point, or on a target for as long as that is there.
   * @param {Shown[]} shapes
   * @param {Trace} trace
   * @param {number} time
   */
  labels(shapes, trace, time) {
    const { pen } = this;
    for (const { kind, first, label, columns } of shapes) {
      if (kind !== "label") continue;
      const [x, y, id] = columns.map((column) => column[first]);
      const target = countTo(trace.ids, id) - 1;
      if (id < 0) {
        this.beside(pen.pixel({ x, y }), label, pen.colours.ink, null, 18);
      } else if (trace.ids[target] === id && trace.isPresent(target, time)) {
        const gap = pen.dot / pen.u + 2;
        this.beside(pen.pixel(trace.target(target, time)), label, pen.colours.ink, gap, 18);
      }
    }
  }

  /**
   * In a crowd, only those nearest to a pixel are numbered.
   * @param {Trace} trace
   * @param {number} time
   * @param {Point} near
   */
  ids(trace, time, near) {
    const { pen } = this;
    const seen = trace
      .present(time)
      .map((i) => ({ i, at: pen.pixel(trace.target(i, time)) }))
      .filter(({ at }) => pen.sees(...at, 0))
      .map((one) => ({ ...one, gap: Math.hypot(one.at[0] - near[0], one.at[1] - near[1]) }));
    const numbered = seen.sort((a, b) => a.gap - b.gap).slice(0, MOST_IDS);
    for (const { at } of numbered) this.keepClear(at, 0.7 * pen.dot);
    for (const { i, at } of numbered.sort((a, b) => a.i - b.i)) {
      this.beside(at, `${trace.ids[i]}`, pen.colours.muted, pen.dot / pen.u + 1, 15);
    }
  }
}
