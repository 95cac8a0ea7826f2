/** The capture fraction over time, against the bound and each policy's guarantee. */

import { add, byId } from "../dom.js";
import { Painter } from "../field/painter.js";
import { clamp } from "../numbers.js";

/** @import { Chart, Theme } from "../types.js" */

const HEADING = "capture fraction F";

export class ChartPainter {
  /**
   * @param {Chart} chart
   * @param {string[]} names
   */
  constructor(chart, names) {
    this.chart = chart;
    this.names = names;
    this.painter = new Painter(add(byId("chart"), "canvas"));
    this.painter.canvas.role = "img";
    this.painter.canvas.ariaLabel = "The capture fraction over time";
    this.u = 1;
    this.drawn = "";
  }

  /** @param {number} u */
  resize(u) {
    const { clientWidth, clientHeight } = byId("chart");
    this.painter.resize(clientWidth, clientHeight);
    this.u = u;
    this.drawn = "";
  }

  /**
   * @param {number} time
   * @param {Theme} theme
   */
  draw(time, { colours, vehicles }) {
    const { chart, painter, u } = this;
    const until = time - chart.begin;
    const state = `${Math.round((2 * painter.width * until) / chart.span)} ${colours.page}`;
    if (state === this.drawn || painter.height < 60) return;
    this.drawn = state;
    const size = Math.max(17 * u, 11);
    const step = roundedUp(chart.top / (painter.height > 12 * size ? 5 : 2.5));
    const levels = Array.from({ length: Math.floor(chart.top / step + 1e-9) + 1 }, (_, k) =>
      Number((k * step).toPrecision(3)),
    );
    const left = size * (0.5 * Math.max(...levels.map((level) => `${level}`.length)) + 0.5);
    const ends = [...this.names, ...chart.levels.slice(1).map(([, label]) => label)];
    const widest = Math.max(...ends.map((name) => painter.measure(name, size, true)));
    const right = painter.width - Math.min(widest, 0.3 * painter.width) - 10 * u;
    const [top, bottom] = [1.7 * size, painter.height - 1.5 * size];
    /** @param {number} when */
    const across = (when) => left + (right - left) * Math.min(when / chart.span, 1);
    /** @param {number} value */
    const down = (value) => bottom - ((bottom - top) * value) / chart.top;
    painter.clear();
    painter.text(HEADING, left, 0.7 * size, size, colours.muted);
    for (const value of levels) {
      painter.line([left, down(value), right, down(value)], 1, colours.rule);
      painter.text(`${value}`, left - 8 * u, down(value), size, colours.muted, "right");
    }
    for (const [share, align, label] of chart.times) {
      if (align === "centre" && right - left < 13 * size) continue;
      const x = across(share * chart.span);
      painter.text(label, x, bottom + 0.85 * size, size, colours.muted, align);
    }
    /** @type {{x: number, y: number, name: string, colour: string}[]} */
    const tips = [];
    for (const [value, name, panel] of chart.levels) {
      const [colour, dash] = panel === null ? [colours.ink, 7] : [vehicles[panel].colour, 2.5];
      const y = down(Math.min(value, chart.top));
      painter.line([left, y, right, y], 2 * u, colour, 1, dash * u);
      const room = painter.width - left;
      const x = Math.max(right - painter.measure(name, size), left);
      const meetsHeading = y < top + size && x < left + painter.measure(HEADING, size) + 8 * u;
      const side = meetsHeading ? 0.8 : -0.8;
      if (panel === null) painter.text(name, x, y + side * size, size, colour, "left", false, room);
      else tips.push({ x: right, y, name, colour: colours.muted });
    }
    for (const [panel, curve] of chart.curves.entries()) {
      const { colour } = vehicles[panel];
      const shown = curve.filter(([when]) => when <= until);
      const points = shown.flatMap(([when, value]) => [across(when), Math.max(down(value), top)]);
      const trust = shown.map(([when]) => clamp(when / chart.settling, 0.5, 1) ** 2);
      if (!shown.length) continue;
      painter.fading(points, 2.6 * u, colour, trust);
      const [x, y] = points.slice(-2);
      painter.ring(x, y, 4.5 * u, colour);
      tips.push({ x, y, name: this.names[panel], colour });
    }
    // Each line is named where it ends, and names that would collide move up.
    let lowest = bottom + 0.6 * size;
    for (const { x, y, name, colour } of tips.sort((a, b) => b.y - a.y)) {
      lowest = Math.min(y, lowest - size);
      const room = painter.width - x - 9 * u;
      const wide = Math.min(painter.measure(name, size, true), room);
      painter.card(x + 7 * u, lowest - size / 2, wide + 4 * u, size, colours.page);
      painter.text(name, x + 9 * u, lowest, size, colour, "left", true, room);
    }
  }
}

/**
 * The next of 1, 2, 5, 10, 20 and so on.
 * @param {number} value
 */
function roundedUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => decade * step >= value * (1 - 1e-9)) ?? 10);
}
