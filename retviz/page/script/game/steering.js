/** Turns keys, clicks and touches into a player's moves. */

import { clamp } from "../numbers.js";
import { isForOthers } from "../player.js";

/** @import { Panel } from "../frame/panel.js" */
/** @import { Point } from "../types.js" */
/** @import { Wish } from "./pilot.js" */
/** @import { Round } from "./round.js" */

/** By their place on the keyboard, so that the same four steer on any layout. */
const KEYS = new Map(
  [
    ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"],
    ["KeyW", "KeyS", "KeyA", "KeyD"],
    ["Numpad8", "Numpad2", "Numpad4", "Numpad6"],
  ].flatMap((codes) => codes.map((code, way) => [code, way])),
);
/** How far from a target a click or a tap may land, in pixels. */
const SLACK = { mouse: 22, touch: 26 };
const DRAG_PIXELS = 14;
/** A drag makes few enough moves that the result still fits in a chat's message. */
const DRAG_MILLISECONDS = 170;

export class Steering {
  /**
   * @param {Round} round
   * @param {Panel} panel
   */
  constructor(round, panel) {
    this.round = round;
    this.panel = panel;
    this.held = /** @type {Set<string>} */ (new Set());
    /** @type {{at: PointerEvent, moved: PointerEvent | null, since: number} | null} */
    this.grip = null;
    const { canvas } = panel.painter;
    addEventListener("keydown", (event) => this.key(event, true));
    addEventListener("keyup", (event) => this.key(event, false));
    addEventListener("blur", () => this.letGo());
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("lostpointercapture", (event) => this.release(event));
    canvas.addEventListener("contextmenu", (event) => round.isSteered && event.preventDefault());
  }

  /**
   * @param {KeyboardEvent} event
   * @param {boolean} isDown
   */
  key(event, isDown) {
    if (!KEYS.has(event.code) || (isDown && (!this.round.isUnderWay || isForOthers(event)))) return;
    if (this.round.isUnderWay) event.preventDefault();
    if (this.held.has(event.code) === isDown) return;
    if (isDown) this.held.add(event.code);
    else this.held.delete(event.code);
    this.steer(!isDown);
  }

  letGo() {
    this.grip = null;
    if (!this.held.size) return;
    this.held.clear();
    this.steer(true);
  }

  /** @param {boolean} isRelease */
  steer(isRelease) {
    const ways = new Set([...this.held].map((code) => KEYS.get(code)));
    const [up, down, left, right] = [0, 1, 2, 3].map((way) => Number(ways.has(way)));
    this.round.ask({ kind: "steer", x: right - left, y: up - down }, isRelease);
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (!this.round.isSteered || event.button) return;
    event.preventDefault();
    this.panel.painter.canvas.setPointerCapture(event.pointerId);
    this.held.clear();
    this.grip = { at: event, moved: null, since: performance.now() };
    const target = this.targetNear(event);
    this.round.ask(target < 0 ? this.goTo(event) : { kind: "chase", target });
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const { grip } = this;
    if (grip?.at.pointerId !== event.pointerId) return;
    const far = Math.hypot(event.clientX - grip.at.clientX, event.clientY - grip.at.clientY);
    if (far > DRAG_PIXELS || grip.moved) grip.moved = event;
    this.followDrag();
  }

  /** @param {PointerEvent} event */
  release(event) {
    if (this.grip?.at.pointerId !== event.pointerId) return;
    this.followDrag(0);
    this.grip = null;
  }

  /** The vehicle heads for a dragged pointer. The wait also lets a hurried click slip a little. */
  followDrag(wait = DRAG_MILLISECONDS) {
    const { grip } = this;
    const held = performance.now() - (grip?.since ?? 0);
    if (!grip?.moved || held < (grip.at.type === "pointerdown" ? DRAG_MILLISECONDS : wait)) return;
    this.round.ask(this.goTo(grip.moved));
    this.grip = { at: grip.moved, moved: null, since: performance.now() };
  }

  /**
   * The nearest target in the picture that was clicked on, or −1.
   * @param {PointerEvent} event
   */
  targetNear(event) {
    const { trace, lens, u } = this.panel;
    const [x, y] = this.panel.place(event);
    const time = this.round.shownTime;
    const slack = event.pointerType === "mouse" ? SLACK.mouse * u : SLACK.touch;
    let [nearest, least] = [-1, slack / lens.scale];
    for (const i of trace.present(time)) {
      const target = trace.target(i, time);
      const miss = Math.hypot(target.x - x, target.y - y);
      if (miss <= least) [nearest, least] = [i, miss];
    }
    return nearest;
  }

  /**
   * @param {PointerEvent} event
   * @returns {Wish}
   */
  goTo(event) {
    const { world, rules, arena } = this.round.engine;
    const place = arena.pull(...this.panel.place(event));
    const [x, y] = /** @type {Point} */ (
      place.map((value, k) => Math.round(((value - world.centre[k]) / world.radius) * rules.grid))
    );
    return {
      kind: "go",
      x: clamp(x, -rules.grid, rules.grid),
      y: clamp(y, -rules.grid, rules.grid),
    };
  }
}
