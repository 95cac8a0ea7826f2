"""The system's Chromium, with a clock that a test moves by hand."""

import os
import shutil
from contextlib import contextmanager

import pytest

# Frames come only when a test asks, so that no outcome rests on how busy the machine is.
HAND_CLOCK = """
let now = 0, waiting = [];
performance.now = () => now;
window.requestAnimationFrame = (callback) => waiting.push(callback);
window.pass = (milliseconds, frames = 1) => {
  const start = now;
  for (let frame = 1; frame <= frames; frame++) {
    now = start + (milliseconds * frame) / frames;
    for (const callback of waiting.splice(0)) callback(now);
  }
  now = start + milliseconds;
};
"""


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None and not os.environ.get("RETVIZ_REQUIRE_CHROMIUM"):
        pytest.skip("It needs the system's Chromium.")
    assert path, "Install the system's Chromium."
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(browser, path, size=(1280, 760), *, script=HAND_CLOCK, **options):
    """A ready page. It must raise no error, and ask for nothing but itself."""
    viewport = dict(zip(("width", "height"), size, strict=True))
    with browser.new_context(viewport=viewport, offline=True, **options) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda note: note.type == "error" and faults.append(note.text))
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        page.add_init_script(script)
        page.goto(path.as_uri())
        page.wait_for_function("() => Boolean(window.retviz)", polling=20)
        yield page
        assert not faults
