/** The capture fraction over time, against the bound and each policy's guarantee. */

import { add, byId } from "../dom.js";
import { Painter } from "../field/painter.js";

/** @import { Chart, Theme } from "../types.js" */

export class ChartPainter {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    this.painter = new Painter(add(byId("plot"), "canvas"));
    this.painter.canvas.role = "img";
    this.painter.canvas.ariaLabel = "The capture fraction over time";
    this.u = 1;
    this.drawn = "";
    for (const [, label, panel] of chart.levels) {
      const key = add(byId("levels"), "span", panel < 0 ? "bound" : "guarantee", label);
      if (panel >= 0) key.style.setProperty("--accent", `var(--vehicle-${panel})`);
    }
  }

  /** @param {number} u */
  resize(u) {
    const { clientWidth, clientHeight } = byId("plot");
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
    if (state === this.drawn || painter.height < 40) return;
    this.drawn = state;
    const size = Math.max(17 * u, 11);
    const step = roundedUp(chart.top / (painter.height > 160 * u ? 5 : 3));
    const levels = Array.from({ length: Math.floor(chart.top / step + 1e-9) + 1 }, (_, k) =>
      Number((k * step).toPrecision(3)),
    );
    const left = size * (0.5 * Math.max(...levels.map((level) => `${level}`.length)) + 0.5);
    const [right, top, bottom] = [painter.width - 6 * u, 0.6 * size, painter.height - 1.5 * size];
    /** @param {number} when */
    const across = (when) => left + (right - left) * Math.min(when / chart.span, 1);
    /** @param {number} value */
    const down = (value) => bottom - ((bottom - top) * value) / chart.top;
    /** @param {number} value */
    const level = (value) => [left, down(value), right, down(value)];
    painter.clear();
    const warm = across(chart.warmup);
    painter.polygon([left, top, warm, top, warm, bottom, left, bottom], colours.disk);
    for (const value of levels) {
      painter.line(level(value), 1, colours.rule);
      painter.text(`${value}`, left - 8 * u, down(value), size, colours.muted, "right");
    }
    for (const [share, align, label] of chart.times) {
      const x = across(share * chart.span);
      painter.text(label, x, bottom + 0.85 * size, size, colours.muted, align);
    }
    for (const [value, , panel] of chart.levels) {
      const [colour, dash] = panel < 0 ? [colours.ink, 7] : [vehicles[panel].colour, 2.5];
      painter.line(level(Math.min(value, chart.top)), 2 * u, colour, 1, dash * u);
    }
    for (const [panel, parts] of chart.curves.entries()) {
      const { colour } = vehicles[panel];
      const [early, settled] = parts.map((part) =>
        part.flatMap(([when, value]) => (when <= until ? [across(when), down(value)] : [])),
      );
      painter.line(early, 2 * u, colour, settled.length ? 0.45 : 0.8);
      painter.line(settled, 2.6 * u, colour);
      const [x, y] = (settled.length ? settled : early).slice(-2);
      if (y >= top) painter.ring(x, y, 4.5 * u, colour);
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
