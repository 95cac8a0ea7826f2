"""Measure what happens in front of an audience: exploring, a talk, and compiling in idle time.

    python benchmarks/stage.py            # everything, in about five minutes
    python benchmarks/stage.py explore    # or talk, or idle

It opens windows, so it needs a display; Xvfb will do. CPU time is that of the window's thread, and
so holds on a busy machine, where frames a second do not.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from retviz.api.scenes import setup_from
from retviz.app.appearance import Appearance
from retviz.app.display import Display
from retviz.app.experiment import Experiment, Shelf
from retviz.app.explorer.exploration import Exploration
from retviz.app.explorer.window import Explorer
from retviz.app.live import LiveSession
from retviz.app.presenter.talk import Talk
from retviz.app.presenter.window import Presenter
from retviz.app.shell import Shell
from retviz.app.window import Window
from retviz.render.look import Look
from retviz.story.reading import read_story

USUAL, FULL_HD = (1280, 824), (1920, 1080)
FRAMES = 300


def timed(window: Shell, drive: Callable[[int], bool]) -> dict[str, float]:
    """Run the product's own loop. `drive(frame)` acts before each frame, until it says to stop."""
    frame, starts, costs = window.frame, [], []

    def timed_frame(elapsed: float) -> None:
        if not window._has_picture:
            return frame(elapsed)
        starts.append(time.perf_counter())
        began = time.thread_time()
        window.open = drive(len(costs))
        frame(elapsed)
        costs.append(time.thread_time() - began)
        return None

    window.frame = timed_frame  # type: ignore[method-assign]
    window.run()
    gaps = [1e3 * (later - earlier) for earlier, later in pairwise(starts)]
    return {
        "frames a second": 1e3 / float(np.mean(gaps)),
        "99% gap ms": float(np.percentile(gaps, 99)),
        "CPU ms": 1e3 * float(np.mean(costs)),
        "99% CPU ms": 1e3 * float(np.percentile(costs, 99)),
        "closing s": time.perf_counter() - starts[-1],
    }


def opened(kind: Any, session_kind: Any, preset: str, size: tuple[int, int]) -> Any:
    experiment = Experiment(setup_from(preset, endless=True).scenario, ("sw",))
    return kind(Display(size), session_kind(experiment, Shelf([])), Appearance(Look()), Path())


def alone(window: Any) -> Any:
    """Without the process that compiles the other presets."""
    window._idle = lambda: None
    return window


def watching(size: tuple[int, int]) -> dict[str, float]:
    return timed(alone(opened(Window, LiveSession, "moderate", size)), lambda k: k < FRAMES)


def exploring(preset: str, size: tuple[int, int]) -> dict[str, float]:
    """The vehicle circles and v sweeps its slider, both in every frame."""
    window = alone(opened(Explorer, Exploration, preset, size))
    session, speeds = window.session, set()

    def drive(frame: int) -> bool:
        session.park((0.6 * math.cos(frame / 20), 0.6 * math.sin(frame / 20)))
        session.set_speed(0.1 + abs(frame % 160 - 80) / 100)
        speeds.add((frame // 80, window.appearance.look.speed))
        return frame < FRAMES

    return timed(window, drive) | {"share of frames with a new v": len(speeds) / FRAMES}


def presenting(size: tuple[int, int]) -> dict[str, float]:
    """The first two seconds of every shot of the paper's talk, each with its dissolve."""
    talk = Talk(read_story(None))
    window = Presenter(Display(size), talk)

    def drive(_frame: int) -> bool:
        is_last = talk.shot is talk.story.shots[-1]
        if (is_over := talk.playhead.time >= 2) and not is_last:
            talk.forward()
        return not (is_over and is_last)

    return timed(window, drive)


def first_window(mode: str) -> None:
    """With an empty cache: the default scene for 20 s, or until the others are compiled."""
    window, began = opened(Window, LiveSession, "moderate", USUAL), []

    def drive(frame: int) -> bool:
        began.append(time.perf_counter())
        if mode != "to the end":
            return began[-1] - began[0] < 20
        if frame % 60 != 59:
            return True
        return any(child.status() != psutil.STATUS_ZOMBIE for child in psutil.Process().children())

    figures = timed(alone(window) if mode == "alone" else window, drive)
    show(f"first window, {mode}", figures | {"open s": began[-1] - began[0]})


def show(label: str, figures: dict[str, float]) -> None:
    print(f"{label}: " + ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))


def against_watching(label: str, figures: dict[str, float], size: tuple[int, int]) -> None:
    ratio = figures["CPU ms"] / watching(size)["CPU ms"]
    show(f"{label}, {size[0]}x{size[1]}", figures | {"times a frame of watch": ratio})


def explore() -> None:
    for size in (USUAL, FULL_HD):
        against_watching("explore, the disk", exploring("moderate", size), size)
    for preset in ("heavy", "inward", "drift", "bay", "evaders"):
        against_watching(f"explore, {preset}", exploring(preset, USUAL), USUAL)


def talk() -> None:
    against_watching("the paper's talk", presenting(FULL_HD), FULL_HD)


def idle() -> None:
    for mode in ("alone", "compiling", "to the end"):
        with tempfile.TemporaryDirectory() as empty:
            env = os.environ | {"NUMBA_CACHE_DIR": empty}
            subprocess.run([sys.executable, __file__, "first_window", mode], env=env, check=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        globals()[sys.argv[1]](*sys.argv[2:])
    else:
        for part in (explore, talk, idle):
            part()
