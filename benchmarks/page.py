"""Measure a page's size, how soon it is ready, and a crowded frame against a bare canvas loop.

    python benchmarks/page.py

It needs Playwright and the system's Chromium. A frame's time includes turning it into pixels,
which reading one pixel back forces. The bare loop fills each dot or all of them as one path,
whichever is faster. The two sides of a ratio take turns.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

LOADS = 7
CROWD = "--rate 3000 --speed 0.1 --duration 8"
_READY = """
Object.defineProperty(window, "retviz", {set(parts) {
  window.parts = parts;
  requestAnimationFrame(() => setTimeout(() => { window.readyAt = performance.now(); }));
}});
"""
_FRAMES = """() => {
  const {stage, player} = parts, [panel] = stage.panels, {painter, trace} = panel;
  player.isPaused = true;
  const canvas = document.createElement("canvas"), context = canvas.getContext("2d");
  [canvas.width, canvas.height] = [painter.canvas.width, painter.canvas.height];
  context.scale(devicePixelRatio, devicePixelRatio);
  const pen = panel.pen(painter, panel.lens, stage.look.theme);
  const drawn = [painter, panel.inset, stage.chart.painter].map((each) => each.context);
  const ours = [], apart = [], joined = [];
  let count = 0;
  for (let frame = 0; frame < 80; frame++) {
    const time = 6 + frame / 200;
    const present = [...trace.caught.keys()].filter((i) => trace.isPresent(i, time));
    const dots = Float64Array.from(present.flatMap((i) => pen.pixel(trace.target(i, time))));
    const began = performance.now();
    stage.draw(time, true);
    document.body.offsetHeight;
    for (const each of drawn) each.getImageData(0, 0, 1, 1);
    ours.push(performance.now() - began);
    for (const [times, isOnePath] of [[apart, false], [joined, true]]) {
      const start = performance.now();
      context.clearRect(0, 0, painter.width, painter.height);
      context.beginPath();
      for (let k = 0; k < dots.length; k += 2) {
        if (isOnePath) context.moveTo(dots[k] + pen.dot, dots[k + 1]);
        else context.beginPath();
        context.arc(dots[k], dots[k + 1], pen.dot, 0, 2 * Math.PI);
        if (!isOnePath) context.fill();
      }
      if (isOnePath) context.fill();
      context.getImageData(0, 0, 1, 1);
      times.push(performance.now() - start);
    }
    count = present.length;
  }
  return [count, ...[ours, apart, joined].map((times) => times.slice(20))];
}"""


def share(path: Path, flags: str) -> Path:
    command = [sys.executable, "-m", "retviz", "share", str(path), "--force", *flags.split()]
    subprocess.run(command, check=True, capture_output=True)
    return path


def opened(browser: Browser, path: Path, density: int = 1) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720}, device_scale_factor=density)
    page.add_init_script(_READY)
    page.goto(path.as_uri())
    page.wait_for_function("() => window.readyAt")
    return page


def ready_seconds(browser: Browser, path: Path) -> float:
    """From the start of the navigation until the first frame has been shown."""
    with opened(browser, path) as page:
        return page.evaluate("readyAt") / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        path, blank = Path(folder, "page.html"), Path(folder, "blank.html")
        blank.write_text("<p>Blank<script>window.retviz = {}</script>")
        for name, flags in (("default round", "--play"), ("a minute of heavy", "--preset heavy")):
            size = share(path, flags).stat().st_size / 1e3
            loads = [[ready_seconds(browser, p) for p in (path, blank)] for _ in range(LOADS)]
            ours, empty = map(statistics.median, zip(*loads, strict=True))
            print(f"{name}: {size:,.0f} kB, ready in {ours:.2f} s; a blank page in {empty:.2f} s")
        for policy in ("nearest", "snb"):
            share(path, f"{CROWD} --policy {policy}")
            for density in (1, 2):
                with opened(browser, path, density) as page:
                    count, *times = page.evaluate(_FRAMES)
                ours, *loops = map(statistics.median, times)
                bare = min(loops)
                print(
                    f"{policy}, {count:,} targets, density {density}: frame {ours:.1f} ms; "
                    f"bare loop {bare:.1f} ms, {ours / bare:.2f}×"
                )


if __name__ == "__main__":
    main()
