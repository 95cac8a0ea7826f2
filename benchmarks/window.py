"""Measure the real window: frame rate, answering time, start-up, and an hour's run.

    python benchmarks/window.py          # everything, in about ten minutes
    python benchmarks/window.py crowd    # only a frame of 100,000 targets, against bare circles

It opens windows, so it needs a display; Xvfb will do. Each case runs in a new process.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

STAGE_720P = (1280, 824)
"""The window whose scene, above the controls, is 1280×720."""
FRAMES_A_ROUND = 60


def show(rate: float, speed: float, policy: str, after_frame: Any) -> None:
    """Run the product's own loop, calling `after_frame(window, began, ended)` until it is true."""
    from retviz import Scenario
    from retviz.app.appearance import Appearance
    from retviz.app.display import Display
    from retviz.app.experiment import Experiment, Shelf
    from retviz.app.live import LiveSession
    from retviz.app.window import Window
    from retviz.render.look import Look

    class Timed(Window):
        def frame(self, elapsed: float) -> None:
            began = time.perf_counter()
            super().frame(elapsed)
            self.open = not after_frame(self, began, time.perf_counter())

    session = LiveSession(Experiment(Scenario(rate, speed), (policy,)), Shelf([]))
    Timed(Display(STAGE_720P), session, Appearance(Look()), Path("recordings")).run()


def smoothness(rate: float, speed: float, policy: str, seconds: float) -> dict[str, float]:
    """Input that just misses one frame is answered by the end of the next: that is the delay.

    The theme changes twice a second, as the input that costs most to draw.
    """
    frames: list[tuple[float, float, float]] = []
    running: list[tuple[float, float, float]] = []

    def after_frame(window: Any, began: float, ended: float) -> bool:
        session = window.session
        frames.append((began, ended, session.playhead.time / session.pace))
        if int(2 * began) != int(2 * frames[max(len(frames) - 2, 0)][0]):
            window.appearance.toggle_theme()
        if session.playhead.time > 0:
            running.append(frames[-1])
        return bool(running) and ended - running[0][0] > seconds

    show(rate, speed, policy, after_frame)
    delays = sorted(after[1] - before[0] for before, after in pairwise(frames))
    span = running[-1][0] - running[0][0]
    return {
        "frames a second": (len(running) - 1) / span,
        "share of pace": (running[-1][2] - running[0][2]) / span,
        "99% delay ms": 1e3 * delays[int(0.99 * len(delays))],
        "worst delay ms": 1e3 * delays[-1],
        "wait for run s": running[0][0] - frames[0][0],
    }


def against_circles(rate: float, speed: float, policy: str, rounds: int) -> dict[str, float]:
    """Whole frames by the wall clock, in turns with a bare circle loop over the same dots.

    A frame covers input, the scene, the controls, the flip, and any wait for the simulation's
    thread. That thread works mostly between frames, so the CPU time of both is given too.
    """
    import numpy as np

    from retviz.render.canvas.install import pygame

    frames: list[float] = []
    intervals: list[float] = []
    loops: list[float] = []
    last_began: list[float] = []
    cpu: list[float] = []

    def after_frame(window: Any, began: float, ended: float) -> bool:
        session = window.session
        if session.playhead.time < 2 * session.pace:
            return False
        assert window.appearance.scene.layout.panels[0].inset
        frames.append(ended - began)
        cpu.append(time.process_time())
        intervals.extend(began - before for before in last_began)
        last_began[:] = [began]
        if len(frames) % FRAMES_A_ROUND == 0:
            panel = window.appearance.scene.layout.panels[0]
            places = session.traces[0].moment(session.playhead.time, 0, 0).targets[:, :2]
            dots = (places * panel.radius + panel.centre).astype(int).tolist()
            surface, circle, start = window.display.surface, pygame.draw.circle, time.perf_counter()
            for dot in dots:
                circle(surface, (240, 169, 20), dot, 2)
            loops.append(time.perf_counter() - start)
            last_began.clear()
        return len(loops) == rounds

    show(rate, speed, policy, after_frame)
    frame, interval, loop = (1e3 * fmean(times) for times in (frames, intervals, loops))
    by_round = np.reshape(cpu, (rounds, FRAMES_A_ROUND))
    return {
        "frame ms": frame,
        "CPU ms": 1e3 * float(np.diff(by_round).mean()),
        "circle loop ms": loop,
        "ratio": frame / loop,
        "frames a second": 1e3 / interval,
    }


def hour(rate: float, speed: float, policy: str) -> dict[str, float]:
    """Time 300 frames at 1× after each of these many minutes, running at 100× in between."""
    import psutil

    stops, times, found = [1, 30, 60, 120], [], {}

    def after_frame(window: Any, began: float, ended: float) -> bool:
        playhead = window.session.playhead
        arrived = playhead.time >= 60 * stops[0] * window.session.pace
        playhead.set_playback(1 if arrived else 100)
        if arrived:
            times.append(ended - began)
        if len(times) == 300:
            minute = stops.pop(0)
            found[f"{minute} min ms"] = 1e3 * sorted(times)[150]
            found[f"{minute} min MB"] = psutil.Process().memory_info().rss / 1e6
            times.clear()
        return not stops

    show(rate, speed, policy, after_frame)
    return found


def first_frame() -> dict[str, float]:
    shown = []

    def after_frame(window: Any, _began: float, _ended: float) -> bool:
        shown.append(time.time())
        return window.session.race is not None

    import retviz.cli  # noqa: F401  As the command does.

    show(20, 0.3, "sw", after_frame)
    launched = float(os.environ["LAUNCHED"])
    return {"window open s": shown[0] - launched, "first frame s": shown[-1] - launched}


def case(label: str, function: str, *arguments: Any, **env: str) -> None:
    command = [sys.executable, __file__, function, json.dumps(arguments)]
    env = {**os.environ, **env, "LAUNCHED": str(time.time())}
    figures = json.loads(
        subprocess.run(command, env=env, stdout=subprocess.PIPE, check=True).stdout
    )
    print(f"{label}: " + ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))


def least_seconds(*command: str) -> float:
    def once() -> float:
        began = time.perf_counter()
        subprocess.run([sys.executable, *command], stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - began

    return min(once() for _ in range(5))


def crowd() -> None:
    for policy in ("snb", "nearest"):
        case(f"{policy}, 100,000 targets, magnifier on", "against_circles", 30_000, 0.1, policy, 15)


def main() -> None:
    with tempfile.TemporaryDirectory() as empty:
        case("nothing compiled", "smoothness", 2000, 0.1, "snb", 20, NUMBA_CACHE_DIR=empty)
    for policy in ("snb", "lookahead"):  # Fills the usual cache.
        least_seconds("-m", "retviz", "run", "--policy", policy, "--json", "--duration", "70")
    case("warm-up", "first_frame")
    case("start", "first_frame")
    usage, bare = least_seconds("-m", "retviz", "--help"), least_seconds("-c", "")
    print(f"--help: {usage:.3f} s, against {bare:.3f} s for Python alone")
    case("snb, 10,000 targets", "smoothness", 3000, 0.1, "snb", 20)
    case("snb, 100,000 targets", "smoothness", 30_000, 0.1, "snb", 20)
    crowd()
    for speed in (0.5, 0.1, 0.05):
        case(f"snb, rate 100,000, speed {speed}", "smoothness", 100_000, speed, "snb", 30)
    case("lookahead, rate 10,000", "smoothness", 10_000, 0.5, "lookahead", 20)
    case("moderate preset", "hour", 20, 0.3, "sw")
    case("heavy preset", "hour", 2000, 0.1, "snb")


if __name__ == "__main__":
    if sys.argv[1:] == ["crowd"]:
        crowd()
    elif len(sys.argv) > 1:
        print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
    else:
        main()
