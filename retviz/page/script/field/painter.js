/** The window's few ways to draw, on a browser's canvas. Lengths are in CSS pixels. */

import { clamp, TAU } from "../numbers.js";

/** @import { Mark } from "../types.js" */
/** @typedef {number[]} Pixels x and y in turn. A NaN point lifts the pen. */

const FAR = 1e6;
const FADE_STEP = 0.1;

/** @type {WeakMap<Mark, Path2D>} */
const paths = new WeakMap();

export class Painter {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.width = 0;
    this.height = 0;
    this.density = 1;
    /** @type {Painter | null} */
    this.sheet = null;
  }

  /**
   * To whole pixels of the screen, so that nothing is resampled.
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    const { canvas } = this;
    this.density = devicePixelRatio;
    const [across, down] = [width, height].map((s) => Math.max(Math.floor(s * this.density), 1));
    if (canvas.width !== across) canvas.width = across;
    if (canvas.height !== down) canvas.height = down;
    this.width = across / this.density;
    this.height = down / this.density;
    canvas.style.width = `${this.width}px`;
    canvas.style.height = `${this.height}px`;
  }

  clear() {
    const { context, density } = this;
    context.setTransform(density, 0, 0, density, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
  }

  /**
   * Draws on a clear sheet of the same size, and lays that over the canvas.
   * @param {number} opacity
   * @param {(sheet: Painter) => void} draw
   */
  layer(opacity, draw) {
    const { canvas, width, height, density } = this;
    this.sheet ??= new Painter(document.createElement("canvas"));
    const { sheet } = this;
    if (sheet.canvas.width !== canvas.width) sheet.canvas.width = canvas.width;
    if (sheet.canvas.height !== canvas.height) sheet.canvas.height = canvas.height;
    Object.assign(sheet, { width, height, density });
    sheet.context.globalCompositeOperation = "source-over";
    sheet.clear();
    draw(sheet);
    this.context.globalAlpha = opacity;
    this.context.drawImage(sheet.canvas, 0, 0, width, height);
  }

  /**
   * @param {Pixels} points
   * @param {number} width
   * @param {string | CanvasGradient} colour
   */
  line(points, width, colour, opacity = 1, dash = 0) {
    this.follow(points);
    this.stroke(width, colour, opacity, dash);
  }

  /**
   * A line with an opacity for each point.
   * @param {Pixels} points
   * @param {number} width
   * @param {string} colour
   * @param {number[]} opacities
   */
  fading(points, width, colour, opacities) {
    for (let from = 0, to = 1; to < opacities.length; to++) {
      if (to + 1 < opacities.length && Math.abs(opacities[to] - opacities[from]) < FADE_STEP) {
        continue;
      }
      const part = points.slice(2 * from, 2 * to + 2);
      const [x, y] = part.slice(-2);
      const shade = this.context.createLinearGradient(part[0], part[1], x, y);
      for (const [place, point] of [from, to].entries()) {
        const alpha = Math.round(255 * clamp(opacities[point], 0, 1));
        shade.addColorStop(place, colour + alpha.toString(16).padStart(2, "0"));
      }
      this.follow(part);
      // Round ends would overlap, and show as beads.
      this.stroke(width, shade, 1, 0, "butt");
      from = to;
    }
  }

  /**
   * @param {Pixels} points
   * @param {string} colour
   * @param {CanvasFillRule} rule
   */
  polygon(points, colour, opacity = 1, rule = "evenodd") {
    this.follow(points);
    this.fill(colour, opacity, rule);
  }

  /**
   * A circle `width` thick, measured inwards, or a disc without it.
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   * @param {string} colour
   */
  ring(x, y, radius, colour, opacity = 1, width = 0) {
    const isHollow = width > 0 && width < radius;
    this.context.beginPath();
    this.context.arc(x, y, clamp(isHollow ? radius - width / 2 : radius, 0, FAR), 0, TAU);
    if (isHollow) this.stroke(width, colour, opacity);
    else this.fill(colour, opacity);
  }

  /**
   * A circle's outline. Of a huge one only the arc in view is drawn, since dashes are costly.
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   * @param {number} width
   * @param {string} colour
   */
  circle(x, y, radius, width, colour, opacity = 1, dash = 0) {
    const size = Math.min(Math.abs(radius), FAR);
    const view = Math.hypot(this.width, this.height);
    const toward = Math.atan2(this.height / 2 - y, this.width / 2 - x);
    const [middle, half] = size > 2 * view ? [toward, (2 * view) / size] : [Math.PI, Math.PI];
    this.context.beginPath();
    this.context.arc(x, y, size, middle - half, middle + half);
    this.stroke(width, colour, opacity, dash);
  }

  /**
   * Repeats what Python drew about (0, 0). Places grow by `scale`, and widths and radii by `u`.
   * @param {Mark[]} marks
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  stamp(marks, x, y, scale, u = scale, angle = 0) {
    const { context } = this;
    const k = u / scale;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    context.scale(scale, scale);
    for (const mark of marks) {
      const { ring, colour, opacity, width = 0, dash = 0 } = mark;
      if (ring) {
        this.ring(ring[0], ring[1], k * ring[2], colour, opacity, k * width);
        continue;
      }
      const path = paths.get(mark) ?? new Path2D(mark.path);
      paths.set(mark, path);
      // Close up, dashes grow with the ground, or there would be millions.
      if (width) this.stroke(k * width, colour, opacity, dash * Math.max(k, 0.3), undefined, path);
      else this.fill(colour, opacity, "evenodd", path);
    }
    context.restore();
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {number} size
   * @param {string} colour
   * @param {string} align
   */
  text(text, x, y, size, colour, align = "left", isBold = false, room = FAR) {
    const { context } = this;
    this.measure(text, size, isBold);
    context.textAlign = /** @type {CanvasTextAlign} */ (align === "centre" ? "center" : align);
    context.textBaseline = "middle";
    context.globalAlpha = 1;
    context.fillStyle = colour;
    context.fillText(text, x, y, room);
  }

  /**
   * @param {string} text
   * @param {number} size
   */
  measure(text, size, isBold = false) {
    this.context.font = `${isBold ? 600 : 400} ${size}px retviz, system-ui, sans-serif`;
    return this.context.measureText(text).width;
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {number} width
   * @param {number} height
   * @param {string} colour
   */
  card(left, top, width, height, colour, opacity = 1) {
    this.context.beginPath();
    this.context.rect(left, top, width, height);
    this.fill(colour, opacity);
  }

  /** @param {Pixels} points */
  follow(points) {
    const { context } = this;
    let isLifted = true;
    context.beginPath();
    for (let k = 0; k < points.length; k += 2) {
      const x = clamp(points[k], -FAR, FAR);
      const y = clamp(points[k + 1], -FAR, FAR);
      if (isLifted) context.moveTo(x, y);
      else context.lineTo(x, y);
      isLifted = Number.isNaN(x);
    }
  }

  /**
   * @param {number} width
   * @param {string | CanvasGradient} colour
   * @param {CanvasLineCap} cap
   * @param {Path2D} [path]
   */
  stroke(width, colour, opacity = 1, dash = 0, cap = dash ? "butt" : "round", path = undefined) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.lineCap = cap;
    context.lineJoin = "round";
    context.setLineDash(dash ? [1.1 * dash, 0.9 * dash] : []);
    context.lineDashOffset = 1.55 * dash;
    if (path) context.stroke(path);
    else context.stroke();
  }

  /**
   * @param {string} colour
   * @param {CanvasFillRule} rule
   * @param {Path2D} [path]
   */
  fill(colour, opacity = 1, rule = "evenodd", path = undefined) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.fillStyle = colour;
    if (path) context.fill(path, rule);
    else context.fill(rule);
  }
}
