/** A round: its clock, its pauses, and the moves that the player makes. */

import { byId, inputById, onPress, write } from "../dom.js";
import { isForOthers } from "../player.js";
import { cleanName } from "./attempt.js";
import { save, showResult } from "./ending.js";
import { Engine } from "./engine.js";
import { recall, remember } from "./memory.js";
import { Steering } from "./steering.js";

/** @import { Player } from "../player.js" */
/** @import { Stage } from "../stage.js" */
/** @import { Rules } from "../types.js" */
/** @import { Wish } from "./pilot.js" */

/** @typedef {"waiting" | "counting" | "playing" | "paused" | "ended" | "reviewing"} Phase */

const COUNTDOWN_MILLISECONDS = 3000;
/** A longer wait between frames is a sleep or a stall, and counts as a pause. */
const STALL_MILLISECONDS = 2000;
const HURRY_SECONDS = 5;

export class Round {
  /**
   * @param {Stage} stage
   * @param {Player} player It shows the round again afterwards.
   * @param {Rules} rules
   */
  constructor(stage, player, rules) {
    this.stage = stage;
    this.player = player;
    this.rules = rules;
    this.engine = new Engine(stage.scene, rules);
    this.steering = new Steering(this, stage.panels[0]);
    /** @type {Phase} */
    this.phase = "waiting";
    this.name = "";
    this.tries = 0;
    this.pauses = 0;
    this.pausedMilliseconds = 0;
    /** By the player's clock. It is negative during the countdown. */
    this.playedMilliseconds = 0;
    this.last = performance.now();
    this.shownTime = this.time;
    this.length = (1000 * player.timeline.length) / player.timeline.span.pace;

    const rivals = new Intl.ListFormat("en").format(
      stage.scene.names.slice(1).map(({ full }) => `\u2068${full}\u2069`),
    );
    const seconds = Math.round(this.length / 1000);
    write(byId("task"), `You have ${seconds} seconds to catch more targets than ${rivals}.`);
    inputById("name").value = recall(rules.identity).name;
    // Not a form, which a sandboxed frame would refuse to submit.
    onPress("start", () => this.start());
    byId("name").addEventListener("keydown", (event) => {
      if (event.key === "Enter" && !event.isComposing) this.start();
    });
    for (const id of ["pause", "resume"]) onPress(id, () => this.togglePause());
    onPress("again", () => this.wait());
    onPress("review", () => this.enter("reviewing"));
    onPress("result", () => this.enter("ended"));
    addEventListener("keydown", (event) => {
      if (event.key !== " " || !this.isUnderWay || isForOthers(event)) return;
      event.preventDefault();
      if (!event.repeat) this.togglePause();
    });
    document.addEventListener("visibilitychange", () => {
      if (document.hidden && this.isSteered) this.togglePause();
    });
    this.wait();
  }

  get isSteered() {
    return this.phase === "counting" || this.phase === "playing";
  }

  get isUnderWay() {
    return this.isSteered || this.phase === "paused";
  }

  get time() {
    const { timeline } = this.player;
    if (this.playedMilliseconds >= this.length) return timeline.span.end;
    return timeline.time((Math.max(this.playedMilliseconds, 0) / 1000) * timeline.span.pace);
  }

  /** @param {Phase} phase */
  enter(phase) {
    this.phase = document.body.dataset.phase = phase;
    this.player.isActive = phase === "reviewing";
    this.player.isPaused = false;
    this.player.seek(0);
    write(byId("pause"), phase === "paused" ? "Play" : "Pause");
  }

  /** Sets out a fresh field, with the best earlier try beside the player. */
  wait() {
    const { scene, panels } = this.stage;
    const { best } = recall(this.rules.identity);
    this.engine = new Engine(scene, this.rules);
    this.playedMilliseconds = 0;
    panels[0].trace = this.engine.trace;
    panels[0].ghost = null;
    if (best) {
      const ghost = new Engine(scene, this.rules, best.moves);
      ghost.advance(Infinity);
      panels[0].ghost = ghost.trace;
    }
    const note = `The best try so far, by \u2068${best?.name}\u2069, caught ${best?.captured}. It runs beside you.`;
    write(byId("ghost"), best ? note : "");
    byId("keep").onclick = () => best && save(best.result);
    this.enter("waiting");
    // On a slide it must not take the presenter's keys, nor raise a phone's keyboard.
    if (window === window.top && matchMedia("(pointer: fine)").matches) byId("name").focus();
  }

  start() {
    const { identity, longestName } = this.rules;
    this.name = cleanName(inputById("name").value, longestName);
    write(byId("nameless"), this.name ? "" : "Type a name first, for the ranking.");
    if (!this.name) {
      byId("name").focus();
      return;
    }
    this.tries = recall(identity).tries + 1;
    remember(identity, { name: this.name, tries: this.tries });
    this.stage.panels[0].names = { full: this.name, short: this.name, remark: "" };
    this.stage.rearrange();
    this.pauses = this.pausedMilliseconds = 0;
    this.playedMilliseconds = -COUNTDOWN_MILLISECONDS;
    this.last = performance.now();
    this.enter("counting");
    byId("stage").focus({ preventScroll: true });
    byId("stage").scrollTo(0, 0);
  }

  togglePause() {
    this.catchUp();
    if (this.isSteered) {
      this.pauses++;
      this.enter("paused");
    } else if (this.phase === "paused") {
      this.enter(this.playedMilliseconds < 0 ? "counting" : "playing");
      byId("stage").focus({ preventScroll: true });
    }
  }

  /** Brings the clock and the engine up to now. An event calls it too, so it need not await a frame. */
  catchUp() {
    const now = performance.now();
    const passed = now - this.last;
    this.last = now;
    if (this.phase === "paused") this.pausedMilliseconds += passed;
    if (!this.isSteered) return;
    if (passed > STALL_MILLISECONDS) {
      this.pauses++;
      this.pausedMilliseconds += passed;
      return;
    }
    this.playedMilliseconds = Math.min(this.playedMilliseconds + passed, this.length);
    if (this.playedMilliseconds < 0) return;
    if (this.phase === "counting") this.enter("playing");
    this.engine.advance(this.playedMilliseconds < this.length ? this.time : Infinity);
    if (this.playedMilliseconds < this.length) return;
    this.enter("ended");
    showResult(this);
  }

  /**
   * Makes a move at the next tick, in place of any other that waits for it.
   * @param {Wish} wish
   * @param {boolean} isRelease A key that is let go within its own tick still counts for that tick.
   */
  ask(wish, isRelease = false) {
    this.catchUp();
    if (!this.isUnderWay) return;
    const { engine } = this;
    const { moves } = engine;
    const isTap = isRelease && this.phase === "playing" && moves[engine.made]?.tick === engine.tick;
    const isStop = wish.kind === "steer" && !wish.x && !wish.y;
    const tick = engine.tick + Number(isTap && isStop);
    if (tick >= this.rules.ticks) return;
    if (wish.kind === "chase" && !engine.trace.isPresent(wish.target, engine.timeOf(tick))) return;
    while ((moves.at(-1)?.tick ?? -1) >= tick) moves.pop();
    moves.push({ ...wish, tick });
  }

  frame() {
    this.catchUp();
    this.steering.followDrag();
    if (this.phase === "playing" || this.stage.isStale) {
      this.shownTime = this.time;
      this.stage.draw(this.shownTime, this.phase === "playing");
    }
    const left = Math.ceil((this.length - Math.max(this.playedMilliseconds, 0)) / 1000 - 1e-6);
    write(
      byId("left"),
      `${Math.floor(Math.abs(left) / 60)}:${`${Math.abs(left) % 60}`.padStart(2, "0")}`,
    );
    byId("left").classList.toggle("hurry", left <= HURRY_SECONDS);
    write(byId("countdown"), `${Math.max(Math.ceil(-this.playedMilliseconds / 1000), 1)}`);
  }
}
