// Shows one slide at a time. The address ends in its number, so a reload keeps the place.

const IDLE_MILLISECONDS = 2500;
const slides = [...document.querySelectorAll("section")];
const clips = [...document.querySelectorAll("video")];
const modes = document.body.classList;
let current = -1;
let idleTimer = 0;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

function clip() {
  return /** @type {HTMLVideoElement} */ (clips[current]);
}

function play() {
  // It is refused if the slide is left at once, or if the browser wants a click first.
  clip().play().catch(labelPause);
}

/** @param {number} wanted */
function show(wanted) {
  const index = Math.min(Math.max(wanted, 0), slides.length - 1);
  if (index === current) return;
  clips[current]?.pause();
  current = index;
  for (const [place, slide] of slides.entries()) slide.classList.toggle("current", place === index);
  element("count").textContent = `${index + 1} / ${slides.length}`;
  location.replace(`#${index + 1}`);
  replay();
}

function showAddressed() {
  show((Number.parseInt(location.hash.slice(1), 10) || 1) - 1);
}

function replay() {
  clip().currentTime = 0;
  play();
}

function togglePause() {
  if (clip().paused) play();
  else clip().pause();
}

function labelPause() {
  element("pause").textContent = clip().paused ? "Play" : "Pause";
}

function toggleBlack() {
  if (modes.toggle("black")) clip().pause();
  else if (!clip().ended) play();
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen?.();
}

function wake() {
  modes.remove("idle");
  clearTimeout(idleTimer);
  idleTimer = window.setTimeout(() => modes.add("idle"), IDLE_MILLISECONDS);
}

const next = () => show(current + 1);
const back = () => show(current - 1);
const toggleNotes = () => modes.toggle("notes");

/** @type {Record<string, () => unknown>} */
const keys = {
  arrowright: next,
  arrowdown: next,
  pagedown: next,
  " ": next,
  enter: next,
  arrowleft: back,
  arrowup: back,
  pageup: back,
  backspace: back,
  home: () => show(0),
  end: () => show(slides.length),
  b: toggleBlack,
  ".": toggleBlack,
  p: togglePause,
  r: replay,
  n: toggleNotes,
  f: toggleFullScreen,
  f5: toggleFullScreen, // A clicker's start button sends it.
};

/** From black, any action only brings the picture back. @param {() => unknown} action */
function act(action) {
  if (modes.contains("black")) toggleBlack();
  else action();
}

addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const action = keys[key];
  const pressesButton = event.target instanceof HTMLButtonElement && [" ", "enter"].includes(key);
  if (!action || pressesButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  act(action);
});

const buttons = { back, next, pause: togglePause, notes: toggleNotes, full: toggleFullScreen };
for (const [id, action] of Object.entries(buttons)) {
  element(id).addEventListener("click", action);
  // A button that kept the focus would take the clicker's Space.
  element(id).addEventListener("mousedown", (event) => event.preventDefault());
}
addEventListener("click", (event) => {
  if (event.target instanceof HTMLVideoElement || modes.contains("black")) act(next);
});
addEventListener("play", labelPause, true);
addEventListener("pause", labelPause, true);
addEventListener("pointermove", wake);
addEventListener("pointerdown", wake);
addEventListener("hashchange", showAddressed);
showAddressed();
wake();
