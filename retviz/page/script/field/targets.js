/** The targets of one moment, and the marks that those just caught or escaped leave. */

import { clamp, countTo } from "../numbers.js";
import { drawDots } from "./dots.js";
import { apollonius } from "./sets.js";

/** @import { Trace } from "../trace.js" */
/** @import { Lines, Point } from "../types.js" */
/** @import { Pen } from "./pen.js" */

const LEAST_DOT_WITH_HEADING = 1.6;
const SAMPLED_HEADINGS = 150;
const LEAST_DOT_WITH_TAIL = 0.9;

/** The pixels of the lost targets and of the capturable ones. Kept, to spare each frame the room. */
let found = [new Float64Array(0), new Float64Array(0)];

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number} time
 * @param {boolean} hasHeadings
 */
export function drawTargets(pen, trace, time, hasHeadings) {
  const { world, dot, painter } = pen;
  const { caught, deadlines, stored } = trace;
  const vehicles = stored.tracks.map((track) => trace.vehicle(time, track));
  const [first, end] = trace.range(time);
  const reach = world.reach + 1e-9 * world.scale;
  const hasArrows = hasHeadings && dot >= LEAST_DOT_WITH_HEADING;
  const colours = [pen.colours.lost, pen.colours.capturable];
  const counts = [0, 0];
  if (found[0].length < 2 * (end - first))
    found = found.map(() => new Float64Array(3 * (end - first)));
  for (let i = first; i < end; i++) {
    if (time >= caught[i] || time >= deadlines[i]) continue;
    const turn = stored.turns ? trace.turnAt(i, time) : -1;
    const lines = /** @type {Lines} */ (turn < 0 ? trace.lines : stored.turns);
    const row = turn < 0 ? i : turn;
    const vx = lines.vx[row];
    const vy = lines.vy[row];
    const x = lines.x[row] + vx * (time - lines.birth[row]);
    const y = lines.y[row] + vy * (time - lines.birth[row]);
    const across = pen.across(x);
    const down = pen.down(y);
    if (!pen.sees(across, down, 4 * dot)) continue;
    // It is capturable if the vehicle can be at its exit in time.
    const stay = Math.min(lines.deadline[row] - time, 2 * world.radius);
    let kind = 0;
    for (const vehicle of vehicles) {
      const dx = x + vx * stay - vehicle.x;
      const dy = y + vy * stay - vehicle.y;
      kind ||= Number(
        world.evade
          ? apollonius(world, vehicle, x, y, Math.sqrt(vx * vx + vy * vy)).isSure
          : dx * dx + dy * dy <= (stay + reach) * (stay + reach),
      );
    }
    found[kind][counts[kind]++] = across;
    found[kind][counts[kind]++] = down;
    if (!hasArrows) continue;
    const haste = Math.hypot(vx, vy) / world.speed;
    drawArrowhead(pen, [across, down], [vx, -vy], dot, haste, colours[kind]);
  }
  drawDots(
    painter,
    colours.map((colour, kind) =>
      pen.dots(found[kind].subarray(0, counts[kind]), colour, kind > 0),
    ),
  );
}

/**
 * Where dots are too small for an arrowhead each, a few stand for all.
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number} time
 */
export function drawSomeHeadings(pen, trace, time) {
  if (pen.dot >= LEAST_DOT_WITH_HEADING) return;
  const inView = Math.min(
    pen.painter.width * pen.painter.height,
    pen.world.area * pen.lens.scale ** 2,
  );
  const stride = Math.max(Math.round(inView / pen.spacing ** 2 / SAMPLED_HEADINGS), 1);
  for (const i of trace.present(time).filter((i) => trace.ids[i] % stride === 0)) {
    const target = trace.target(i, time);
    drawArrowhead(pen, pen.pixel(target), [target.vx, -target.vy], 6 * pen.u, 0, pen.colours.ink);
  }
}

/**
 * Ahead of a dot, and further ahead the greater its `haste`.
 * @param {Pen} pen
 * @param {Point} at
 * @param {Point} onward
 * @param {number} dot
 * @param {number} haste
 * @param {string} colour
 */
function drawArrowhead(pen, [x, y], onward, dot, haste, colour) {
  const [ux, uy] = onward.map((part) => (dot * part) / Math.hypot(...onward));
  const tip = 1.7 + 0.7 * Math.min(haste, 2);
  /** @type {(ahead: number, aside: number) => number[]} */
  const corner = (ahead, aside) => [x + ux * ahead - uy * aside, y + uy * ahead + ux * aside];
  const points = [...corner(tip - 0.75, 0.7), ...corner(tip, 0), ...corner(tip - 0.75, -0.7)];
  pen.painter.line(points, 0.36 * dot, colour);
}

/**
 * The recent path of each evader that has turned.
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number} time
 */
export function drawTails(pen, trace, time) {
  const { turns } = trace.stored;
  const span = pen.sizes.tailSpan;
  if (!turns || pen.dot < LEAST_DOT_WITH_TAIL) return;
  const [first, end] = trace.range(time);
  for (let i = first; i < end; i++) {
    const last = trace.turnAt(i, time);
    if (last < 0 || turns.birth[last] <= time - span || !trace.isPresent(i, time)) continue;
    const head = pen.pixel(trace.target(i, time));
    if (!pen.sees(...head, span * pen.lens.scale)) continue;
    const [points, opacities] = /** @type {number[][]} */ ([[], []]);
    for (let k = countTo(turns.birth, time - span, trace.turnStarts[i], last); k <= last; k++) {
      points.push(pen.across(turns.x[k]), pen.down(turns.y[k]));
      opacities.push(0.85 - (0.8 * (time - turns.birth[k])) / span);
    }
    pen.painter.fading([...points, ...head], 0.5 * pen.dot, pen.colours.muted, [
      ...opacities,
      0.85,
    ]);
  }
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number} time
 */
export function drawCaptures(pen, trace, time) {
  const { captures, captureTimes } = trace;
  const span = pen.sizes.captureSpan;
  const [width, colour, opacity] = pen.stroke("capture", pen.colours.ink);
  const growth = Math.min(3.6 * pen.dot, 0.24 * pen.spacing);
  for (let k = countTo(captureTimes, time - span); captureTimes[k] <= time; k++) {
    const age = (time - captureTimes[k]) / span;
    const [x, y] = pen.pixel(trace.target(captures[k], captureTimes[k]));
    const radius = 1.4 * pen.dot + pen.glyph + growth * Math.sqrt(age);
    pen.painter.ring(x, y, radius, colour, opacity * (1 - age), width);
  }
}

/**
 * A spark that carries on past the exit. Of a crowd, only one in `stride` has it.
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number} time
 * @param {number} stride
 */
export function drawEscapes(pen, trace, time, stride) {
  const { byDeadline, sortedDeadlines } = trace;
  const { u } = pen;
  const span = pen.sizes.escapeSpan;
  const width = clamp(0.62 * pen.dot, 1.8 * u, 4 * u);
  for (let k = countTo(sortedDeadlines, time - span); sortedDeadlines[k] <= time; k++) {
    const i = byDeadline[k];
    if (trace.ids[i] % stride || trace.caught[i] < Infinity) continue;
    const age = (time - sortedDeadlines[k]) / span;
    const target = trace.target(i, sortedDeadlines[k]);
    const [x, y] = pen.pixel(target);
    if (!pen.sees(x, y, 20 * u)) continue;
    const step = u / Math.hypot(target.vx, target.vy);
    const ends = [3 + 6 * age, 6 + 11 * Math.sqrt(age)];
    const points = ends.flatMap((far) => [x + far * step * target.vx, y - far * step * target.vy]);
    pen.painter.line(points, width, pen.colours.escape, 1 - age * age);
  }
}
