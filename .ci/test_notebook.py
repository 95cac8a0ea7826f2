"""Runs the example notebook in a real kernel, and plays its exported page in a real browser."""

import os
import shutil
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import KernelManager
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import sync_playwright
from xvfb import x_server

EXAMPLE = Path(__file__).parents[1] / "examples" / "first_run.ipynb"
PATIENCE = 120
# nbconvert's own template links to these scripts on the web. Our part of the page needs none.
NO_SCRIPTS = dict.fromkeys(
    ("require_js_url", "mathjax_url", "mermaid_js_url", "mermaid_layout_elk_js_url"), ""
)
NO_NETWORK = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
HOSTILE_NAME = "<b id=made>$x$</b>"
HOSTILE_CELL = f"""
named = type({HOSTILE_NAME!r}, (Picky,), {{}})
retviz.run(scenario, named, duration=1).preview(title='"><i id=made>')
"""
DROP_VIDEOS = "document.querySelectorAll('video').forEach(v => v.replaceWith(...v.children))"
PLAY = """async video => {
    video.pause();
    video.currentTime = 0;
    await video.play();
    while (video.currentTime < 0.3 && !video.ended) await new Promise(go => setTimeout(go, 50));
    const canvas = new OffscreenCanvas(video.videoWidth, video.videoHeight).getContext("2d");
    canvas.drawImage(video, 0, 0);
    const pixels = canvas.getImageData(0, 0, video.videoWidth, video.videoHeight).data;
    return {
        controls: video.controls,
        frames: video.getVideoPlaybackQuality().totalVideoFrames,
        colours: new Set(new Uint32Array(pixels.buffer)).size,
    };
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("notebook")


@pytest.fixture(scope="module")
def executed(folder):
    notebook = nbformat.read(EXAMPLE, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(HOSTILE_CELL))
    client = NotebookClient(notebook, timeout=PATIENCE, resources={"metadata": {"path": folder}})
    return client.execute()


def test_the_notebook_makes_its_figures_and_shows_no_warning(executed, folder):
    for name in ("rates.pdf", "race.pdf"):
        assert (folder / name).read_bytes().startswith(b"%PDF")
    outputs = [output for cell in executed.cells for output in cell.get("outputs", ())]
    assert (
        sum("image/png" in output.get("data", ()) for output in outputs) == 2 + 3
    )  # And 3 stills.
    assert executed.cells[-2].outputs[0].data["text/plain"] == "True"
    assert not any("Warning" in output.get("text", "") for output in outputs)
    assert max(len(output.get("data", {}).get("text/html", "")) for output in outputs) < 4e6


def test_each_video_plays_in_the_exported_page_with_no_network(executed, folder):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "Install the system's Chromium."
    exported = folder / "page.html"
    exporter = HTMLExporter(**{k: v for k, v in NO_SCRIPTS.items() if hasattr(HTMLExporter, k)})
    exported.write_text(exporter.from_notebook_node(executed)[0], encoding="utf-8")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=NO_NETWORK)
        page, asked = browser.new_page(offline=True), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(exported.as_uri())
        videos = page.locator("video").all()
        assert len(videos) == 3
        for video in videos:
            video.scroll_into_view_if_needed()
            played = video.evaluate(PLAY)
            assert played["controls"]
            assert played["frames"] > 3
            assert played["colours"] > 100
        assert page.locator("#made").count() == 0
        assert page.get_by_role("cell", name=HOSTILE_NAME, exact=True).count() == 1
        # GitHub's viewer removes a video's tags, or forbids it to load.
        page.evaluate(DROP_VIDEOS)
        stills = page.locator(".mathjax_ignore > img").all()
        assert [still.evaluate("image => image.naturalWidth") for still in stills] == [960] * 3
        assert all(still.is_visible() for still in stills)
        assert all(url.startswith(("file:", "data:")) for url in asked)
        browser.close()


@contextmanager
def kernel(folder, env=None):
    """Yield its manager, and a function that runs a cell and gives its error's name, if any."""
    owner = KernelManager()
    owner.start_kernel(cwd=folder, env=env or dict(os.environ))
    client = owner.client()
    client.start_channels()
    try:
        client.wait_for_ready(PATIENCE)

        def cell(source):
            reply = client.execute_interactive(source, timeout=PATIENCE, stop_on_error=False)
            return reply["content"].get("ename")

        assert cell("import retviz; scenario = retviz.Scenario(20, 0.3)") is None
        assert cell("run = retviz.run(scenario, 'sw', duration=2000)") is None
        assert cell("run.preview(seconds=0.1)") is None
        yield owner, cell
    finally:
        client.stop_channels()
        owner.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    "work",
    [
        "retviz.run(scenario, 'sw', duration=2e5)",
        "run.record('long.mp4', force=True)",
        "run.preview(seconds=3000)",
        "retviz.sweep('sw', runs=1000, duration=1e4)",
    ],
)
def test_an_interrupt_stops_the_work_and_not_the_kernel(tmp_path, work):
    with kernel(tmp_path) as (owner, cell):
        threading.Timer(2, owner.interrupt_kernel).start()
        assert cell(work) == "KeyboardInterrupt"
        assert cell("assert retviz.run(scenario, 'sw', duration=2000) == run") is None


def test_the_window_can_be_closed_or_interrupted_and_opened_again(tmp_path):
    with x_server() as env, kernel(tmp_path, env) as (owner, cell):
        closed = threading.Event()

        def xdotool(*arguments):
            command = ["xdotool", *arguments]
            return subprocess.run(command, env=env, capture_output=True).stdout.decode().strip()

        def find():
            return xdotool("search", "--onlyvisible", "--pid", str(owner.provisioner.pid))

        def once_open(act):
            while not closed.wait(1):
                if window := find():
                    act(window)

        def press_q(window):
            xdotool("windowfocus", "--sync", window, "key", "q")

        def interrupt(_window):
            owner.interrupt_kernel()
            closed.wait()

        for act, error in ((press_q, None), (interrupt, "KeyboardInterrupt"), (press_q, None)):
            closed.clear()
            (user := threading.Thread(target=once_open, args=[act])).start()
            try:
                assert cell("run.watch()") == error
            finally:
                closed.set()
                user.join()
            assert not find()
        assert cell("run.preview(seconds=1)") is None
