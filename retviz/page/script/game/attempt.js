/** A try at a round as the text that attempt.py reads. docs/formats.md has the format. */

/** @import { Rules } from "../types.js" */
/** @import { Move } from "./pilot.js" */

/**
 * @typedef {object} Attempt
 * @property {string} name
 * @property {Move[]} moves
 * @property {number} stated
 * @property {number} tries
 * @property {number} pauses
 * @property {number} pausedMilliseconds
 * @property {number} playedMilliseconds
 */

/** @typedef {{text: string, fileName: string}} Result */

const [GO, CHASE, KINDS] = [9, 10, 11];
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

/**
 * One short line, without what would steer a terminal or reorder the text around it.
 * @param {string} typed
 * @param {number} longest
 */
export function cleanName(typed, longest) {
  const line = typed
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, "")
    .replace(/[\p{Cc}\p{Cs}\s]+/gu, " ");
  return [...line.trim()].slice(0, longest).join("").trim();
}

/**
 * @param {Attempt} attempt
 * @param {Rules} rules
 * @returns {Result}
 */
export function encode(attempt, { identity, grid, mark }) {
  const { name, moves, stated, tries, pauses, pausedMilliseconds, playedMilliseconds } = attempt;
  const spelled = new TextEncoder().encode(name);
  const bytes = [...numberBytes(spelled.length), ...spelled];
  bytes.push(...(identity.match(/../g) ?? []).map((pair) => Number.parseInt(pair, 16)));
  const figures = [stated, tries, pauses, pausedMilliseconds, playedMilliseconds, moves.length];
  bytes.push(...figures.flatMap((figure) => numberBytes(Math.round(figure))));
  let previous = 0;
  for (const move of moves) {
    const wait = (move.tick - previous) * KINDS;
    if (move.kind === "chase")
      bytes.push(...numberBytes(wait + CHASE), ...numberBytes(move.target));
    else if (move.kind === "go")
      bytes.push(...numberBytes(wait + GO), move.x + grid, move.y + grid);
    else bytes.push(...numberBytes(wait + 3 * (move.x + 1) + move.y + 1));
    previous = move.tick;
  }
  const sum = crc32(bytes);
  bytes.push(...[24, 16, 8, 0].map((shift) => (sum >>> shift) & 255));
  const bits = bytes.map((byte) => byte.toString(2).padStart(8, "0")).join("");
  const letters = bits.replace(
    /.{1,5}/g,
    (five) => LETTERS[Number.parseInt(five.padEnd(5, "0"), 2)],
  );
  // The lead is only for people. A bracket in it could pass for the start of a result.
  const lead = `${name.replaceAll("(", "[").replaceAll(")", "]")} caught ${stated}:`;
  const stem = [...name.replace(/[^\p{L}\p{M}\p{N}]+/gu, "-")].slice(0, 30).join("");
  return {
    text: `${lead} ${mark}(${letters.replace(/.{40}(?=.)/g, "$& ")})`,
    fileName: `${`retviz-${stem}-${(sum >>> 16).toString(16)}`.replace(/-+/g, "-")}.txt`,
  };
}

/**
 * Seven bits a byte, the lowest first. The top bit says that more follow.
 * @param {number} number
 * @returns {number[]}
 */
function numberBytes(number) {
  return number < 128 ? [number] : [(number % 128) + 128, ...numberBytes(Math.floor(number / 128))];
}

/** @param {number[]} bytes */
function crc32(bytes) {
  let sum = -1;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
  }
  return ~sum >>> 0;
}
