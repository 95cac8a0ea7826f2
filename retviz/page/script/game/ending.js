/** The card at the end of a round: the scores, and the result to hand in. */

import { add, byId, write } from "../dom.js";
import { encode } from "./attempt.js";
import { recall, remember } from "./memory.js";

/** @import { Result } from "./attempt.js" */
/** @import { Round } from "./round.js" */

/** @param {Round} round */
export function showResult(round) {
  const { engine, rules, stage } = round;
  const scores = stage.panels.map(({ trace, names, number }) => ({
    number,
    name: names.short,
    remark: names.remark,
    captured: trace.score(Infinity).captured,
    hasFailed: Boolean(trace.stored.failure),
  }));
  const { captured } = scores[0];
  const { best } = recall(rules.identity);
  const result = encode({ ...round, moves: engine.moves, stated: captured }, rules);
  if (!best || captured > best.captured) {
    remember(rules.identity, { best: { name: round.name, captured, moves: engine.moves, result } });
  }
  write(
    byId("verdict"),
    verdict(scores.filter((one) => !one.hasFailed).map((one) => one.captured)),
  );
  byId("standings").replaceChildren();
  for (const score of scores.sort((a, b) => b.captured - a.captured)) {
    const row = add(byId("standings"), "li");
    row.style.setProperty("--accent", `var(--vehicle-${score.number})`);
    add(row, "bdi", "name", score.name);
    add(
      row,
      "span",
      "",
      score.hasFailed ? "stopped" : `${score.captured.toLocaleString("en")} caught`,
    );
    if (score.remark) add(byId("standings"), "li", "remark", score.remark);
  }
  const marks = [
    round.tries > 1 ? `This was try ${round.tries}` : "",
    round.pauses ? `You paused ${round.pauses === 1 ? "once" : `${round.pauses} times`}` : "",
  ].filter(Boolean);
  const marked = marks.length ? `${marks.join(". ")}. The result says so.` : "";
  write(byId("remarks"), [rules.best, marked].filter(Boolean).join(" "));
  offer(result);
  byId("ending").focus({ preventScroll: true });
}

/**
 * For the first score against the best of the rest.
 * @param {number[]} scores
 */
function verdict([own, ...others]) {
  if (!others.length) return "No opponent left";
  const margin = own - Math.max(...others);
  return margin ? `You ${margin > 0 ? "win" : "lose"} by ${Math.abs(margin)}` : "A draw";
}

/** @param {Result} result */
export function save({ text, fileName }) {
  const href = URL.createObjectURL(new Blob([`${text}\n`], { type: "text/plain;charset=utf-8" }));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
}

/** @param {Result} result */
function offer(result) {
  const { text } = result;
  const box = /** @type {HTMLTextAreaElement} */ (byId("text"));
  box.value = text;
  box.onfocus = () => box.select();
  write(byId("handed"), "");
  byId("save").onclick = () => {
    save(result);
    write(byId("handed"), "Hand in that file. If none came, copy the text.");
  };
  byId("copy").onclick = async () => {
    box.select();
    // A frame or a plain http page may have only the old way to copy, and a browser only the new.
    let isCopied = document.execCommand("copy");
    isCopied ||= await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
      () => true,
      () => false,
    );
    write(byId("handed"), isCopied ? "Copied. Paste it into the chat." : "Copy the selected text.");
  };
}
