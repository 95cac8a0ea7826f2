/** Searching and limiting numbers. */

/** @import { Changes } from "./types.js" */

export const TAU = 2 * Math.PI;

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/**
 * How many entries of a sorted list are at most `value`.
 * @param {ArrayLike<number>} sorted
 * @param {number} value
 */
export function countTo(sorted, value, low = 0, high = sorted.length) {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The last entry that has begun, or −1. As in the window, one shows only after its first instant.
 * @param {ArrayLike<number>} times
 * @param {number} time
 */
export function entryAt(times, time) {
  return countTo(times, time * (1 - Number.EPSILON)) - 1;
}

/**
 * @template Value
 * @param {Changes<Value>} changes
 * @param {number} time
 * @param {Value} initial
 */
export function valueAt(changes, time, initial) {
  return changes.values[entryAt(changes.times, time)] ?? initial;
}
