/** A canvas seen through a lens, with marks of the right size for what is in view. */

import { clamp } from "../numbers.js";

/** @import { Point, Scene, Theme } from "../types.js" */
/** @import { Dots } from "./dots.js" */
/** @import { Painter, Pixels } from "./painter.js" */

/** @typedef {{centre: Point, scale: number}} Lens The place in the middle, and pixels to a length. */

const LEAST_HOLLOW = 3.2;

export class Pen {
  /**
   * @param {Painter} painter
   * @param {Lens} lens
   * @param {number} u The unit for lines that have nothing to do with the crowd.
   * @param {Scene} scene
   * @param {Theme} theme
   * @param {number} panel
   * @param {number} crowd As a multiple of the usual one.
   */
  constructor(painter, lens, u, scene, theme, panel, crowd) {
    this.painter = painter;
    this.lens = lens;
    this.u = u;
    this.world = scene.world;
    this.sizes = scene.sizes;
    this.theme = theme;
    this.colours = theme.colours;
    this.vehicle = theme.vehicles[panel];
    this.spacing = (scene.sizes.spacing * lens.scale) / Math.sqrt(crowd);
    const { ladder } = scene.sizes;
    const room = this.spacing / u;
    const found = ladder.findIndex(([spacing]) => spacing > room);
    const rung = found < 0 ? ladder.length - 1 : Math.max(found, 1);
    const [low, high] = [ladder[rung - 1], ladder[rung]];
    const share = clamp((room - low[0]) / (high[0] - low[0]), 0, 1);
    /** A target's radius. */
    this.dot = u * (low[1] + share * (high[1] - low[1]));
    /** The unit for the vehicle, its trail and its plan. */
    this.glyph = u * (low[2] + share * (high[2] - low[2]));
    this.crowded = (share < 0.5 ? low : high)[3];
  }

  /** @param {number} x */
  across(x) {
    return this.painter.width / 2 + (x - this.lens.centre[0]) * this.lens.scale;
  }

  /** @param {number} y */
  down(y) {
    return this.painter.height / 2 - (y - this.lens.centre[1]) * this.lens.scale;
  }

  /**
   * @param {{x: number, y: number}} place
   * @returns {Point}
   */
  pixel({ x, y }) {
    return [this.across(x), this.down(y)];
  }

  /**
   * Whether a pixel is on the canvas, or within `margin` of it.
   * @param {number} x
   * @param {number} y
   * @param {number} margin
   */
  sees(x, y, margin) {
    const { width, height } = this.painter;
    return x > -margin && x < width + margin && y > -margin && y < height + margin;
  }

  ground(marks = this.theme.ground, painter = this.painter) {
    const [x, y] = this.world.centre;
    const scale = this.lens.scale / this.sizes.groundScale;
    painter.stamp(marks, this.across(x), this.down(y), scale, this.u);
  }

  /**
   * The width, colour, opacity and dash of a named line, as a painter takes them.
   * @param {string} name
   * @param {string} colour
   * @returns {[number, string, number, number]}
   */
  stroke(name, colour) {
    const { width, opacity, dash, unit } = this.sizes.strokes[name];
    return [width * this[unit], colour, opacity, dash * this[unit]];
  }

  /**
   * A line that the vehicle has taken or will take.
   * @param {Pixels} points
   * @param {string} name
   * @param {string} colour
   * @param {number[] | null} freshness An opacity for each point.
   */
  route(points, name, colour, freshness = null, cased = true) {
    const { painter, u } = this;
    const [width, , opacity] = this.stroke(name, colour);
    const wide = Math.max(width, 1.5 * u);
    /** @type {(width: number, colour: string) => void} */
    const draw = (width, colour) =>
      freshness
        ? painter.fading(points, width, colour, freshness)
        : painter.line(points, width, colour, opacity);
    // A casing lifts the line off a dense field of targets.
    if (cased && this.crowded) draw(wide + 2 * u, this.colours.disk);
    draw(wide, colour);
  }

  /**
   * Targets as the window draws them: solid, or hollow if there is room and else smaller.
   * @param {ArrayLike<number>} points
   * @param {string} colour
   * @param {boolean} isSolid
   * @returns {Dots}
   */
  dots(points, colour, isSolid, radius = this.dot) {
    const shapes = radius >= LEAST_HOLLOW ? this.sizes.largeDots : this.sizes.smallDots;
    const [inner, outer] = shapes[Number(isSolid)];
    return { points, colour, inner: inner * radius, outer: outer * radius };
  }

  /**
   * What to draw over some targets, to pick them out.
   * @param {Pixels} points
   * @param {string} colour
   */
  recoloured(points, colour, isHollow = false) {
    const radius = 1.15 * this.dot;
    if (!isHollow || radius < LEAST_HOLLOW) return [this.dots(points, colour, true, radius)];
    const blank = this.dots(points, this.colours.disk, true, radius);
    return [blank, this.dots(points, colour, false, 1.12 * radius)];
  }
}
