/** One panel: its heading, its view through the camera, and its magnifier. */

import { add, write } from "../dom.js";
import { drawField, drawTrail } from "../field/field.js";
import { Painter } from "../field/painter.js";
import { Pen } from "../field/pen.js";
import { drawUnderTargets, shapesAt } from "../field/plans.js";
import { clamp, TAU, valueAt } from "../numbers.js";

/** @import { Lens } from "../field/pen.js" */
/** @import { Trace } from "../trace.js" */
/** @import { Point, Scene, Theme } from "../types.js" */

/** @typedef {{zoom: number | null, centre: Point | null, follow: boolean}} Camera */
/** @typedef {{theme: Theme, layers: Set<string>, camera: Camera}} Look */

const GLIDE_SAMPLES = 48;
const LOCATOR_SHARE = 0.19;
const HOLD_MILLISECONDS = { words: 500, digits: 250 };

export class Panel {
  /**
   * @param {Scene} scene
   * @param {number} number
   * @param {Trace} trace
   */
  constructor(scene, number, trace) {
    this.scene = scene;
    this.number = number;
    this.trace = trace;
    /** @type {Trace | null} */
    this.ghost = null;
    this.element = document.createElement("figure");
    this.element.style.setProperty("--accent", `var(--vehicle-${number})`);
    this.heading = add(this.element, "figcaption");
    const line = add(this.heading, "div", "line");
    this.names = scene.names[number];
    this.name = add(line, "bdi", "name");
    this.count = add(line, "span", "count");
    if (scene.names.some(({ remark }) => remark))
      add(this.heading, "div", "remark", this.names.remark);
    this.step = add(this.heading, "div", trace.stored.captors ? "step shares" : "step");
    this.step.dir = "auto";
    this.stepSince = -Infinity;
    this.painter = new Painter(add(this.element, "canvas"));
    this.painter.canvas.role = "img";
    this.painter.canvas.ariaLabel = `The field of ${this.names.full}`;
    this.figures = add(this.element, "p", "figures");
    this.failure = add(this.element, "p", "failure");
    this.inset = new Painter(document.createElement("canvas"));
    this.u = 1;
    this.crowd = 1;
    this.closeZoom = 2;
    /** @type {Lens} */
    this.home = { centre: [0, 0], scale: 1 };
    /** As last drawn. */
    this.lens = this.home;
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    const { sizes } = this.scene;
    const { painter } = this;
    painter.resize(width, height);
    this.home = this.whole(painter.width, painter.height);
    // Marks shrink more slowly than the field, to stay legible in a row of four.
    const longer = Math.max(painter.width, painter.height);
    const radius = Math.min((0.5 - sizes.margin) * longer, 1.5 * Math.min(width, height));
    this.u = (radius / 310) ** (radius < 310 ? 0.65 : 1);
    const readable = (sizes.readableSpacing * this.u) / sizes.spacing / this.home.scale;
    this.closeZoom = clamp(readable, 2, sizes.mostZoom);
  }

  /**
   * Says whether it fits, with room for the count to grow.
   * @param {"full" | "short"} form
   */
  showName(form) {
    write(this.name, this.names[form]);
    const room = this.heading.clientWidth - this.count.offsetWidth - 2 * this.count.offsetHeight;
    return this.name.scrollWidth <= room;
  }

  /** @param {Camera} camera */
  zoom(camera) {
    return camera.zoom ?? (camera.follow ? 1.25 * this.closeZoom : 1);
  }

  /**
   * The place under a point of the window.
   * @param {{clientX: number, clientY: number}} at
   * @returns {Point}
   */
  place({ clientX, clientY }) {
    const { left, top, width, height } = this.painter.canvas.getBoundingClientRect();
    const { centre, scale } = this.lens;
    const across = (clientX - left - width / 2) / scale;
    return [centre[0] + across, centre[1] - (clientY - top - height / 2) / scale];
  }

  /**
   * @param {number} now
   * @param {Look} look
   * @param {boolean} isMoving Captions are then held long enough to be read.
   */
  draw(now, look, isMoving) {
    const { painter, trace, u } = this;
    const { camera, layers, theme } = look;
    const time = Math.min(now, trace.stored.end);
    const zoom = this.zoom(camera);
    const scale = zoom * this.home.scale;
    const centre = camera.follow ? this.following(time, painter, scale) : camera.centre;
    this.lens = { centre: centre ?? this.home.centre, scale };
    this.crowd = valueAt(this.scene.crowding, time, 1);
    const pen = this.pen(painter, this.lens, theme);
    painter.clear();
    drawField(pen, trace, time, layers, zoom, this.ghost);
    if (this.inset.canvas.offsetParent) this.drawInset(time, look, pen);
    else if (pen.glyph < 0.7 * u && layers.has("vehicle") && trace.stored.tracks.length === 1) {
      this.spotlight(pen, pen.pixel(trace.vehicle(time)), 18 * u);
    }
    const isHome = zoom === 1 && !centre;
    painter.canvas.classList.toggle("framed", !isHome);
    if (!isHome) this.drawLocator(time, look);
    write(this.failure, (now >= trace.stored.end && trace.stored.failure) || "");
    const { tracks } = trace.stored;
    if (tracks.length > 1) write(this.step, `caught ${trace.shares(time).join(" + ")}`);
    else this.showStep(valueAt(tracks[0].captions, time, ""), isMoving);
  }

  /**
   * @param {string} step
   * @param {boolean} isMoving
   */
  showStep(step, isMoving) {
    const shown = this.step.textContent ?? "";
    const [before, after] = [shown, step].map((text) => text.replace(/\d[\d,.]*/g, "#"));
    const hold = HOLD_MILLISECONDS[before === after ? "digits" : "words"];
    if (step === shown || (isMoving && performance.now() < this.stepSince + hold)) return;
    this.step.textContent = step;
    this.stepSince = performance.now();
  }

  /**
   * @param {Painter} painter
   * @param {Lens} lens
   * @param {Theme} theme
   */
  pen(painter, lens, theme, u = this.u) {
    return new Pen(painter, lens, u, this.scene, theme, this.number, this.crowd);
  }

  /**
   * The lens that fits the whole field, and its margin, into an area.
   * @param {number} width
   * @param {number} height
   * @returns {Lens}
   */
  whole(width, height) {
    const [left, bottom, right, top] = this.scene.world.box;
    const { margin } = this.scene.sizes;
    const margins = (Math.max(right - left, top - bottom) * margin) / (0.5 - margin);
    const scale = Math.min(width / (right - left + margins), height / (top - bottom + margins));
    return { centre: [(left + right) / 2, (bottom + top) / 2], scale };
  }

  /**
   * A bell-weighted mean of where the vehicle has just been, which hangs back from the rim.
   * @param {number} time
   * @param {Painter} painter
   * @param {number} scale
   * @returns {Point}
   */
  following(time, painter, scale) {
    const { centre, radius } = this.scene.world;
    const reach = Math.min(painter.width, painter.height) / 2 / scale;
    const span = Math.min(1.1 * reach, this.scene.sizes.pastShown);
    const limit = Math.max(radius - 0.45 * reach, 0.55 * radius);
    let [x, y] = centre;
    for (let k = 0; k < GLIDE_SAMPLES; k++) {
      const age = (k + 0.5) / GLIDE_SAMPLES;
      const vehicle = this.trace.vehicle(time - span * age);
      const [dx, dy] = [vehicle.x - centre[0], vehicle.y - centre[1]];
      const bell = (2 * Math.sin(Math.PI * age) ** 2) / GLIDE_SAMPLES;
      const weight = (bell * limit) / Math.max(Math.hypot(dx, dy), limit);
      x += weight * dx;
      y += weight * dy;
    }
    return [x, y];
  }

  /**
   * @param {number} time
   * @param {Look} look
   * @param {Pen} main
   */
  drawInset(time, { layers, theme }, main) {
    const { inset, u } = this;
    const scale = this.closeZoom * this.home.scale;
    const centre = this.following(time, inset, scale);
    const radius = inset.width / 2;
    inset.clear();
    inset.context.save();
    inset.context.beginPath();
    inset.context.arc(radius, radius, Math.max(radius - u, 0), 0, TAU);
    inset.context.clip();
    const pen = this.pen(inset, { centre, scale }, theme);
    const close = new Set([...layers].filter((layer) => layer !== "labels"));
    drawField(pen, this.trace, time, close, this.closeZoom, this.ghost);
    inset.context.restore();
    inset.ring(radius, radius, radius, main.vehicle.colour, 1, 2.4 * u);
    if (main.lens.scale >= scale) return;
    const seen = Math.max((radius * main.lens.scale) / scale, 12 * u);
    this.spotlight(main, main.pixel({ x: centre[0], y: centre[1] }), seen);
  }

  /**
   * A ring round what the magnifier shows, or round a vehicle too small to find.
   * @param {Pen} pen
   * @param {Point} at
   * @param {number} radius
   */
  spotlight({ painter, colours, vehicle, u }, at, radius) {
    painter.circle(...at, radius, 5 * u, colours.disk, 0.7);
    painter.circle(...at, radius, 2.4 * u, vehicle.colour);
  }

  /**
   * The whole field in small, with the part in view framed.
   * @param {number} time
   * @param {Look} look
   */
  drawLocator(time, { theme, layers }) {
    const { painter, u, lens } = this;
    const { context, width, height } = painter;
    const [wide, high] = [LOCATOR_SHARE * width + 8 * u, LOCATOR_SHARE * height + 8 * u];
    const small = this.whole(0.92 * LOCATOR_SHARE * width, 0.92 * LOCATOR_SHARE * height);
    const pen = this.pen(painter, small, theme, 0.7 * u);
    /** @type {(x: number, y: number, across: number, down: number) => number[]} */
    const box = (x, y, across, down) =>
      [-1, -1, 1, -1, 1, 1, -1, 1, -1, -1].map((s, k) => (k % 2 ? y + s * down : x + s * across));
    context.save();
    context.translate(4 * u + (wide - width) / 2, (height - high) / 2 - 4 * u);
    const card = box(width / 2, height / 2, wide / 2, high / 2);
    painter.polygon(card, theme.colours.page);
    painter.line(card, u, theme.colours.rule);
    context.clip();
    pen.ground();
    const { tracks } = this.trace.stored;
    const shapes = layers.has("plan") ? tracks.flatMap((track) => shapesAt(track, time)) : [];
    drawUnderTargets(
      pen,
      shapes.filter(({ kind }) => kind !== "region"),
    );
    const [across, down] = [width, height].map((side) =>
      Math.max((side * small.scale) / lens.scale / 2, 5 * u),
    );
    const frame = box(pen.across(lens.centre[0]), pen.down(lens.centre[1]), across, down);
    painter.polygon(frame, theme.colours.ink, 0.14);
    painter.line(frame, 1.5 * u, theme.colours.ink);
    for (const track of tracks) {
      if (layers.has("trail")) drawTrail(pen, this.trace, track, time);
      painter.ring(...pen.pixel(this.trace.vehicle(time, track)), 3.5 * u, pen.vehicle.colour);
    }
    context.restore();
  }
}
