/** Plays a finished run: pause, the timeline, and the speed. */

import { add, byId, inputById, isTyping, onPress, write } from "./dom.js";
import { clamp } from "./numbers.js";

/** @import { Stage } from "./stage.js" */
/** @import { Timeline } from "./timeline.js" */

const SPEEDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100];
const SKIP_SECONDS = 2;
const FRAME_SECONDS = 1 / 60;
const STALL_SECONDS = 0.5;

export class Player {
  /**
   * @param {Stage} stage
   * @param {Timeline} timeline
   */
  constructor(stage, timeline) {
    this.stage = stage;
    this.timeline = timeline;
    this.played = 0;
    this.playback = stage.scene.playback;
    /** In a round, it is in charge only once the player asks to see the round again. */
    this.isActive = !stage.scene.round;
    this.isPaused = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.isHeld = false;
    this.last = performance.now();
    this.slider = inputById("timeline");
    this.menu = /** @type {HTMLSelectElement} */ (byId("speed"));
    this.speeds = [...new Set([...SPEEDS, this.playback])].sort((a, b) => a - b);
    for (const speed of this.speeds) add(this.menu, "option", "", `${speed}×`);
    this.setSpeed(this.speeds.indexOf(this.playback));
    this.menu.addEventListener("change", () => this.setSpeed(this.menu.selectedIndex));
    this.slider.addEventListener("input", () =>
      this.seek(this.slider.valueAsNumber * timeline.length),
    );
    this.slider.addEventListener("pointerdown", () => this.hold(true));
    for (const type of ["pointerup", "pointercancel"])
      addEventListener(type, () => this.hold(false));
    onPress("pause", () => this.isActive && this.togglePause());
    addEventListener("keydown", (event) => this.press(event));
  }

  get rate() {
    return this.timeline.span.pace * this.playback;
  }

  get hasEnded() {
    return this.played >= this.timeline.length;
  }

  /** @param {boolean} isHeld */
  hold(isHeld) {
    this.isHeld = isHeld;
  }

  /** @param {number} played */
  seek(played) {
    this.played = clamp(played, 0, this.timeline.length);
    this.stage.isStale = true;
  }

  /** @param {number} place In `speeds`. */
  setSpeed(place) {
    this.menu.selectedIndex = clamp(place, 0, this.speeds.length - 1);
    this.playback = this.speeds[this.menu.selectedIndex];
  }

  togglePause() {
    this.isPaused = !this.isPaused && !this.hasEnded;
    this.seek(this.hasEnded ? 0 : this.played);
  }

  /** @param {number} frames */
  step(frames) {
    this.isPaused = true;
    this.seek(this.played + frames * FRAME_SECONDS * this.rate);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const faster = () => this.setSpeed(this.menu.selectedIndex + 1);
    /** @type {Record<string, () => void>} */
    const actions = {
      " ": () => this.togglePause(),
      ArrowRight: () => this.seek(this.played + SKIP_SECONDS * this.rate),
      ArrowLeft: () => this.seek(this.played - SKIP_SECONDS * this.rate),
      ".": () => this.step(1),
      ",": () => this.step(-1),
      Home: () => this.seek(0),
      End: () => this.seek(Infinity),
      "+": faster,
      "=": faster,
      "-": () => this.setSpeed(this.menu.selectedIndex - 1),
    };
    if (!this.isActive || !actions[event.key] || isForOthers(event)) return;
    event.preventDefault();
    actions[event.key]();
  }

  /** Time lost to a stall or a hidden tab is dropped, so that nothing jumps. */
  frame() {
    const seconds = (performance.now() - this.last) / 1000;
    const isMoving = !(this.isPaused || this.isHeld || this.hasEnded);
    this.last = performance.now();
    if (isMoving)
      this.seek(this.played + this.rate * (seconds > STALL_SECONDS ? FRAME_SECONDS : seconds));
    if (!this.stage.isStale) return;
    const time = this.timeline.time(this.played);
    this.stage.draw(time, isMoving && !this.hasEnded);
    this.slider.valueAsNumber = this.played / this.timeline.length || 0;
    this.slider.style.setProperty("--done", `${100 * this.slider.valueAsNumber}%`);
    this.slider.ariaValueText = byId("clock").textContent;
    write(byId("pause"), this.hasEnded ? "Replay" : this.isPaused ? "Play" : "Pause");
  }
}

/**
 * Whether a key belongs to the browser, or to the control that has the focus.
 * @param {KeyboardEvent} event
 */
export function isForOthers(event) {
  const { target } = event;
  const isControl =
    target instanceof Element && target.matches("button, summary, select, [type=checkbox]");
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
  return isShortcut || isTyping(event) || (isControl && event.key === " ");
}
