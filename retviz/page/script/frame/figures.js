/** What stands beside the fields: the counters and the legend. */

import { add, byId, write } from "../dom.js";
import { Painter } from "../field/painter.js";
import { clamp, countTo } from "../numbers.js";

/** @import { Scene } from "../types.js" */
/** @import { Look, Panel } from "./panel.js" */

const WHOLE = new Intl.NumberFormat("en");

export class Counters {
  /** @param {Panel[]} panels */
  constructor(panels) {
    this.panels = panels;
    this.rows = panels.map((panel) => {
      const row = add(byId("scores"), "tr");
      row.style.setProperty("--accent", `var(--vehicle-${panel.number})`);
      const name = add(add(row, "th"), "bdi", "name");
      return { row, name, cells: [0, 1, 2].map(() => add(row, "td")) };
    });
  }

  /** @param {number} time */
  draw(time) {
    const scores = this.panels.map((panel) => panel.trace.score(time));
    const best = Math.max(...scores.map((score) => score.captured));
    for (const [k, { captured, escaped }] of scores.entries()) {
      const { row, name, cells } = this.rows[k];
      const panel = this.panels[k];
      const figures = [
        WHOLE.format(captured),
        WHOLE.format(escaped),
        fractionText(captured / (captured + escaped)),
      ];
      for (const [column, cell] of cells.entries()) write(cell, figures[column]);
      write(name, panel.names.short);
      write(panel.count, figures[0]);
      write(panel.figures, `${figures[1]} escaped  ·  F = ${figures[2]}`);
      row.classList.toggle("leads", captured === best && best > 0);
    }
  }
}

export class Legend {
  /** @param {Scene} scene */
  constructor(scene) {
    this.legend = scene.legend;
    this.items = scene.legend.entries.map(([label]) => {
      const item = add(byId("legend"), "li");
      const painter = new Painter(add(item, "canvas"));
      add(item, "bdi", "", label);
      return { item, painter };
    });
  }

  /**
   * @param {Look} look
   * @param {number} u
   */
  paint({ theme }, u) {
    for (const [k, { painter }] of this.items.entries()) {
      painter.resize(28 * u, 26 * u);
      painter.clear();
      painter.stamp(theme.symbols[k], 14 * u, 13 * u, u);
    }
  }

  /**
   * Lists the entries of a time, and says whether that changed how many there are.
   * @param {number} time
   * @param {Look} look
   */
  list(time, { layers }) {
    const { times, values, entries } = this.legend;
    const listed = values[Math.max(countTo(times, time) - 1, 0)];
    let change = 0;
    for (const [k, { item }] of this.items.entries()) {
      const isHidden = !listed.includes(k) || !entries[k][1].every((layer) => layers.has(layer));
      if (item.hidden === isHidden) continue;
      item.hidden = isHidden;
      item.style.order = `${listed.indexOf(k)}`;
      change += isHidden ? -1 : 1;
    }
    return change !== 0;
  }
}

/**
 * Three decimals, or more where that would leave under two figures.
 * @param {number} fraction
 */
function fractionText(fraction) {
  if (Number.isNaN(fraction)) return "–";
  return fraction.toFixed(clamp(1 - Math.floor(Math.log10(fraction || 1)), 3, 6));
}
