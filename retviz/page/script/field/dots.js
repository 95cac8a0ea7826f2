/** Draws many equal dots. A crowd is written straight into pixels, which beats a path for each. */

import { clamp, TAU } from "../numbers.js";

/** @import { Painter } from "./painter.js" */

/** @typedef {{points: ArrayLike<number>, inner: number, outer: number, colour: string}} Dots */

const PHASES = 4;
const PIXELS_A_DOT = 1500;
const MOST_SPRITES = 40;

/** @type {WeakMap<Painter, ImageData>} */
const images = new WeakMap();
/** @type {Map<string, Int32Array[]>} */
const sprites = new Map();

/**
 * @param {Painter} painter
 * @param {Dots[]} groups Later ones lie on top.
 */
export function drawDots(painter, groups) {
  const { context, canvas } = painter;
  const count = groups.reduce((sum, group) => sum + group.points.length / 2, 0);
  context.globalAlpha = 1;
  // Copying a sheet costs by its area, so it pays only for enough dots.
  if (count > Math.max((canvas.width * canvas.height) / PIXELS_A_DOT, 400)) {
    drawCrowd(painter, groups);
    return;
  }
  context.setLineDash([]);
  for (const { points, inner, outer, colour } of groups) {
    context.fillStyle = context.strokeStyle = colour;
    context.lineWidth = outer - inner;
    for (let k = 0; k < points.length; k += 2) {
      context.beginPath();
      context.arc(points[k], points[k + 1], inner ? (inner + outer) / 2 : outer, 0, TAU);
      if (inner) context.stroke();
      else context.fill();
    }
  }
}

/**
 * @param {Painter} painter
 * @param {Dots[]} groups
 */
function drawCrowd(painter, groups) {
  const { density } = painter;
  const { width, height } = painter.canvas;
  let image = images.get(painter);
  if (image?.width !== width || image.height !== height) image = new ImageData(width, height);
  images.set(painter, image);
  const pixels = new Uint32Array(image.data.buffer).fill(0);
  for (const { points, inner, outer, colour } of groups) {
    const reach = Math.ceil(outer * density + 0.5);
    const phases = spriteOf(inner * density, outer * density, reach);
    const [red, green, blue] = [1, 3, 5].map((k) => Number.parseInt(colour.slice(k, k + 2), 16));
    const paint = red | (green << 8) | (blue << 16);
    for (let k = 0; k < points.length; k += 2) {
      const x = Math.floor(points[k] * density * PHASES);
      const y = Math.floor(points[k + 1] * density * PHASES);
      const column = x >> 2;
      const row = y >> 2;
      const sprite = phases[(y & 3) * PHASES + (x & 3)];
      for (let s = 0; s < sprite.length; s += 3) {
        const across = column + sprite[s];
        const down = row + sprite[s + 1];
        if (across < 0 || across >= width || down < 0 || down >= height) continue;
        const at = down * width + across;
        const alpha = sprite[s + 2];
        const before = pixels[at] >>> 24;
        const covered = alpha + before - (((alpha * before + 254) / 255) | 0);
        pixels[at] = (2 * alpha < before ? pixels[at] & 0xffffff : paint) | (covered << 24);
      }
    }
  }
  painter.layer(1, (sheet) => sheet.context.putImageData(image, 0, 0));
}

/**
 * For each place of a dot within its pixel, the pixels that it covers as x, y and opacity.
 * @param {number} inner
 * @param {number} outer
 * @param {number} reach
 */
function spriteOf(inner, outer, reach) {
  const key = `${inner.toFixed(2)} ${outer.toFixed(2)}`;
  const known = sprites.get(key);
  if (known) return known;
  if (sprites.size > MOST_SPRITES) sprites.clear();
  /** @type {(radius: number, distance: number) => number} */
  const cover = (radius, distance) =>
    radius < 0.5
      ? 4 * radius * radius * cover(0.5, distance)
      : clamp(radius + 0.5 - distance, 0, 1);
  const phases = Array.from({ length: PHASES * PHASES }, (_, phase) => {
    const x = ((phase % PHASES) + 0.5) / PHASES;
    const y = (Math.floor(phase / PHASES) + 0.5) / PHASES;
    const entries = [];
    for (let down = -reach; down <= reach; down++) {
      for (let across = -reach; across <= reach; across++) {
        const distance = Math.hypot(across + 0.5 - x, down + 0.5 - y);
        const alpha = Math.round(255 * (cover(outer, distance) - cover(inner, distance)));
        if (alpha > 0) entries.push(across, down, alpha);
      }
    }
    return Int32Array.from(entries);
  });
  sprites.set(key, phases);
  return phases;
}
