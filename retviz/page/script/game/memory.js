/** What a browser keeps of a round between visits. One that forbids storage keeps it for a visit. */

/** @import { Result } from "./attempt.js" */
/** @import { Move } from "./pilot.js" */

/**
 * @typedef {object} Memory
 * @property {string} name
 * @property {number} tries
 * @property {{name: string, captured: number, moves: Move[], result: Result} | null} best
 */

/** @type {Memory} */
let kept = { name: "", tries: 0, best: null };

/** @param {string} identity */
export function recall(identity) {
  try {
    const stored = JSON.parse(localStorage.getItem(`retviz-${identity}`) ?? "null");
    if (Number.isInteger(stored?.tries) && stored.tries >= kept.tries)
      kept = { ...kept, ...stored };
  } catch {
    // A sandboxed frame has no storage.
  }
  return kept;
}

/**
 * @param {string} identity
 * @param {Partial<Memory>} changes
 */
export function remember(identity, changes) {
  kept = { ...recall(identity), ...changes };
  try {
    localStorage.setItem(`retviz-${identity}`, JSON.stringify(kept));
  } catch {
    // The same, or it is full.
  }
}
