/** Converts between a run's clock and the time played, which leaves out a log's long gaps. */

/** @import { Span } from "./types.js" */

export class Timeline {
  /** @param {Span} span */
  constructor(span) {
    this.span = span;
    this.length = this.played(span.end);
  }

  /** @param {number} played */
  time(played) {
    let time = this.span.first + played;
    for (const [start, end] of this.span.cuts) if (time > start) time += end - start;
    return played >= this.length ? this.span.end : time;
  }

  /** @param {number} time */
  played(time) {
    let played = time - this.span.first;
    for (const [start, end] of this.span.cuts) played -= Math.max(Math.min(time, end) - start, 0);
    return played;
  }
}
