/** Sizes the fields. page.css places all else, by the arrangement that is chosen here. */

import { byId } from "../dom.js";
import { clamp } from "../numbers.js";

/** @import { Sizes } from "../types.js" */
/** @import { Panel } from "./panel.js" */

const GAP = 10;

/**
 * Puts the figures beside or below the fields, whichever leaves them larger, or on a narrow screen
 * after them. Returns the unit of the text.
 * @param {Panel[]} panels
 * @param {Sizes} sizes
 */
export function arrange(panels, { aspect, textScale }) {
  const { body } = document;
  const large = panels.filter((panel) => panel.element.parentElement === byId("fields"));
  const isNarrow = innerWidth < 1.1 * innerHeight;
  const fitting = isNarrow
    ? clamp(innerWidth / 520, 0.72, 1.3)
    : Math.max(Math.min(innerWidth / 1280, innerHeight / 760), 0.55);
  const u = fitting * textScale;
  body.style.setProperty("--u", `${u}px`);
  /** @param {string} name */
  const tried = (name) => {
    body.dataset.layout = name;
    const { clientWidth: width, clientHeight } = byId("fields");
    const heading = large[0].element.offsetHeight - large[0].painter.canvas.offsetHeight;
    // On a narrow screen, a lone field leaves room for its figures and several leave a hint of them.
    const room = byId("stage").clientHeight - byId("header").offsetHeight;
    const height = name === "narrow" ? room * (large.length > 1 ? 0.9 : 0.72) : clientHeight;
    const grids = [1, 2, 3, 4].slice(0, large.length).map((columns) => {
      const rows = Math.ceil(large.length / columns);
      const high = (height - GAP * (rows - 1)) / rows - heading;
      return {
        name,
        columns,
        size: Math.min((width - GAP * (columns - 1)) / columns / aspect, high),
      };
    });
    return grids.reduce((best, grid) => (grid.size > best.size ? grid : best));
  };
  const wide = large.length > 1 || aspect > 1.5 ? ["beside", "below"] : ["beside"];
  const names = body.matches(".bare") ? ["below"] : isNarrow ? ["narrow"] : wide;
  const best = names.map(tried).reduce((a, b) => (b.size > 1.05 * a.size ? b : a));
  const size = Math.max(best.size, 40);
  body.dataset.layout = best.name;
  body.style.setProperty("--columns", `${best.columns}`);
  for (const panel of large) panel.resize(size * aspect, size);

  const small = panels.filter((panel) => !large.includes(panel));
  const heading = small[0]?.heading.offsetHeight ?? 0;
  const [wideEach, highEach] = shared(byId("opponents"), small.length, aspect, heading);
  for (const panel of small) panel.resize(wideEach, highEach);
  const [across] = shared(byId("insets"), large.length, 1, 0);
  for (const panel of large) panel.inset.resize(across, across);
  return u;
}

/**
 * The width and height of equal canvases that fill an element, in one or two rows.
 * @param {HTMLElement} element
 * @param {number} count
 * @param {number} aspect
 * @param {number} heading
 */
function shared({ clientWidth, clientHeight }, count, aspect, heading) {
  const heights = [1, 2].map((rows) => {
    const columns = Math.ceil(count / rows);
    const wide = (clientWidth - GAP * columns) / columns;
    return Math.min(wide / aspect, (clientHeight - GAP * (rows - 1)) / rows - heading);
  });
  const height = Math.max(...heights, 20);
  return [height * aspect, height];
}
