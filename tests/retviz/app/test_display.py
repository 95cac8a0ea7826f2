"""On macOS, SDL aborts the process if a window is touched off the main thread."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import retviz
from retviz.app.display import Display
from retviz.app.viewer import Viewer
from retviz.render.canvas.pixels import PixelCanvas


def test_every_route_to_a_window_is_refused_off_the_main_thread_on_macos(monkeypatch):
    run, size = retviz.run(retviz.Scenario(2, 0.3), "sac", duration=1), (800, 600)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr("retviz.app.viewer.has_display", lambda: True)
    viewer = Viewer(size)
    monkeypatch.delenv("SDL_VIDEODRIVER")
    monkeypatch.setattr("retviz.app.display.sys", SimpleNamespace(platform="darwin"))
    routes = (
        run.watch,
        lambda: Display(size),
        lambda: Viewer(size),
        lambda: viewer.show(PixelCanvas(size), 1000),
        viewer.close,
    )
    with ThreadPoolExecutor(1) as thread:
        for route in routes:
            with pytest.raises(retviz.InputError, match="main thread"):
                thread.submit(route).result()
    viewer.close()
