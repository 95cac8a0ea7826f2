/** The controls of the look: the camera, the layers and the theme. */

import { add, byId, onPress } from "./dom.js";
import { isForOthers } from "./player.js";

/** @import { Panel } from "./frame/panel.js" */
/** @import { Stage } from "./stage.js" */

const ZOOM_STEP = 1.25;
const NOTCH_PIXELS = 100;
const MOST_NOTCHES = 4;

/**
 * @param {Stage} stage
 * @param {() => boolean} isSteering Whether a drag is the player's, and so must not pan.
 */
export function connectControls(stage, isSteering) {
  const reset = () => stage.setCamera({ zoom: null, centre: null, follow: false });
  onPress("closer", () => stage.zoomBy(ZOOM_STEP ** 2));
  onPress("further", () => stage.zoomBy(ZOOM_STEP ** -2));
  onPress("follow", () => stage.toggleFollow());
  onPress("theme", () => stage.toggleTheme());
  for (const [name, label, isOn] of stage.scene.layers) {
    const row = add(byId("layer-list"), "label");
    const box = Object.assign(add(row, "input"), { type: "checkbox", checked: isOn });
    box.addEventListener("change", () => stage.setLayer(name, box.checked));
    row.append(label);
  }
  const menu = byId("layers");
  addEventListener("pointerdown", ({ target }) => {
    if (target instanceof Node && !menu.contains(target)) menu.removeAttribute("open");
  });
  // A clicked button would keep the focus, and Space would press it again in place of pausing.
  byId("bar").addEventListener("click", ({ detail, target }) => {
    if (detail && target instanceof HTMLElement && target.matches("button, summary")) target.blur();
  });
  /** @type {Record<string, () => void>} */
  const actions = {
    t: () => stage.toggleTheme(),
    g: () => stage.toggleFollow(),
    b: reset,
    Escape: () => menu.removeAttribute("open"),
  };
  addEventListener("keydown", (event) => isForOthers(event) || actions[event.key]?.());
  for (const panel of stage.panels) {
    connectPointers(stage, panel, isSteering);
    panel.painter.canvas.addEventListener("dblclick", () => isSteering() || reset());
  }
}

/**
 * The wheel and a pinch zoom, and a drag pans.
 * @param {Stage} stage
 * @param {Panel} panel
 * @param {() => boolean} isSteering
 */
function connectPointers(stage, panel, isSteering) {
  const { canvas } = panel.painter;
  const down = /** @type {Map<number, PointerEvent>} */ (new Map());
  /** @param {WheelEvent} event */
  const turn = (event) => {
    event.preventDefault();
    if (isSteering()) return;
    const pixels = event.deltaY * (event.deltaMode ? NOTCH_PIXELS / 3 : event.ctrlKey ? 5 : 1);
    const notches = Math.sign(pixels) * Math.min(Math.abs(pixels) / NOTCH_PIXELS, MOST_NOTCHES);
    stage.zoomBy(ZOOM_STEP ** -notches, panel, panel.place(event));
  };
  canvas.addEventListener("wheel", turn, { passive: false });
  canvas.addEventListener("pointerdown", (event) => {
    if (isSteering()) return;
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, event);
  });
  canvas.addEventListener("lostpointercapture", (event) => down.delete(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    const before = down.get(event.pointerId);
    if (!before) return;
    const other = [...down.values()].find((one) => one !== before);
    down.set(event.pointerId, event);
    if (other) {
      /** @param {PointerEvent} one */
      const gap = (one) =>
        Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
      stage.zoomBy(gap(event) / gap(before), panel, panel.place(other));
    } else {
      stage.panBy(event.clientX - before.clientX, event.clientY - before.clientY, panel);
    }
  });
}
