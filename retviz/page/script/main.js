/** Opens the page's scene, and plays it or lets it be played. */

import { connectControls } from "./controls.js";
import { byId, write } from "./dom.js";
import { Engine } from "./game/engine.js";
import { Round } from "./game/round.js";
import { Player } from "./player.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline.js";
import { Trace } from "./trace.js";
import { unpack } from "./unpack.js";

async function main() {
  const scene = await unpack(byId("retviz-scene").textContent ?? "");
  for (const [k, font] of scene.fonts.entries()) {
    document.fonts.add(await new FontFace("retviz", font, { weight: k ? "600" : "400" }).load());
  }
  const traces = scene.traces.map((stored) => new Trace(stored));
  if (scene.round) traces.unshift(new Engine(scene, scene.round).trace);
  document.body.classList.add("ready");
  const stage = new Stage(scene, traces);
  const player = new Player(stage, new Timeline(scene.timeline));
  const round = scene.round && new Round(stage, player, scene.round);
  connectControls(stage, () => Boolean(round?.isSteered));
  const frame = () => {
    requestAnimationFrame(frame);
    if (player.isActive) player.frame();
    else round?.frame();
  };
  frame();
  // For tests and benchmarks. It is no public interface.
  Object.assign(window, { retviz: { stage, player, round, Engine } });
}

main().catch((error) => {
  document.body.classList.remove("ready");
  write(byId("notice"), `This page is damaged, or needs a browser from 2023 or later. ${error}`);
});
