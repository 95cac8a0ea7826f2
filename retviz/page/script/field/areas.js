/** The shaded parts of a field: what a vehicle or a team can catch, and what it does not sense. */

import { TAU } from "../numbers.js";

/** @import { Point } from "../types.js" */
/** @import { Pen } from "./pen.js" */
/** @import { Outline } from "./sets.js" */

/**
 * @param {Pen} pen
 * @param {Outline[]} sets
 */
export function tintSets(pen, sets) {
  const { painter, colours, sizes } = pen;
  for (const set of sets) {
    const pixels = pixelsOf(pen, set.fill);
    within(pen, set, () => painter.polygon(pixels, colours.capturable, sizes.setTint, set.rule));
  }
}

/**
 * @param {Pen} pen
 * @param {Outline[]} sets
 */
export function outlineSets(pen, sets) {
  const stroke = pen.stroke("set", pen.colours.capturable);
  for (const set of sets) {
    within(pen, set, () => pen.painter.line(pixelsOf(pen, set.edge), ...stroke));
  }
}

/**
 * Over the targets, which it makes faint.
 * @param {Pen} pen
 * @param {Point[]} vehicles Their pixels.
 */
export function drawFog(pen, vehicles) {
  const range = pen.world.sensing * pen.lens.scale;
  const [width, colour, opacity] = pen.stroke("region", pen.vehicle.colour);
  const field = pen.theme.ground.filter((mark) => mark.path && !mark.width).slice(0, 1);
  pen.painter.layer(1, (sheet) => {
    sheet.card(0, 0, sheet.width, sheet.height, pen.colours.fog, pen.sizes.fogTint);
    for (const at of vehicles) sheet.ring(...at, range + width / 2, colour, opacity, 2 * width);
    sheet.context.globalCompositeOperation = "destination-out";
    for (const at of vehicles) sheet.ring(...at, range - width / 2, colour);
    sheet.context.globalCompositeOperation = "destination-in";
    pen.ground(field, sheet);
  });
}

/**
 * @param {Pen} pen
 * @param {Outline} set
 * @param {() => void} draw
 */
function within(pen, set, draw) {
  const { context } = pen.painter;
  context.save();
  if (set.withinDisk) {
    context.beginPath();
    context.arc(pen.across(0), pen.down(0), pen.world.radius * pen.lens.scale, 0, TAU);
    context.clip();
  }
  draw();
  context.restore();
}

/**
 * @param {Pen} pen
 * @param {number[]} places In units of D, about the centre.
 */
function pixelsOf(pen, places) {
  const { centre, radius } = pen.world;
  return places.map((value, k) =>
    k % 2 ? pen.down(centre[1] + radius * value) : pen.across(centre[0] + radius * value),
  );
}
