"""Compare frames and headless runs with those of another checkout, side by side.

    python benchmarks/against.py CHECKOUT

Each checkout runs in a process of its own, and the two take turns. Times are CPU time. A ratio is
the median over the rounds of this checkout's time divided by the other's, so lower is faster.
"""

import argparse
import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from frames import FRAMES_A_ROUND, Player

ROUNDS = 20
FRAMES = [
    ("sac", {"rate": 0.5, "speed": 0.25}),
    ("sw", {"rate": 20, "speed": 0.3}),
    ("snb", {"rate": 2000, "speed": 0.1}),
    ("nearest", {"rate": 3000, "speed": 0.1}),
    ("nearest", {"rate": 30_000, "speed": 0.1}),
    ("nearest", {"rate": 100, "speed": 0.3, "evade": 0.3}),
]
RUNS = [
    ("sac", {"rate": 2, "speed": 0.3}, 3000),
    ("sw", {"rate": 10, "speed": 0.3}, 1000),
    ("snb", {"rate": 2000, "speed": 0.1}, 12),
    ("lookahead", {"rate": 100, "speed": 0.2}, 10),
    ("nearest", {"rate": 20, "speed": 0.3}, 500),
    ("nearest", {"rate": 30_000, "speed": 0.3}, 4),
    ("nearest", {"rate": 20, "speed": 0.3, "evade": 0.3}, 60),
    ("nearest", {"rate": 100, "speed": 0.3, "heading": "inward"}, 200),
]

Timing = tuple[float, int | None]
"""Seconds, and the number of captures if they are counted."""


def time_frame(number: int) -> Timing:
    return _player(number).play() / FRAMES_A_ROUND, None


def time_run(number: int) -> Timing:
    from retviz import Scenario, simulate

    policy, world, duration = RUNS[number]
    began = time.process_time()
    result = simulate(Scenario(**world), policy, duration=duration)
    return time.process_time() - began, result.captured


@cache
def _player(number: int) -> Player:
    from retviz import Scenario

    policy, world = FRAMES[number]
    return Player(Scenario(**world), policy)


def _use_checkout(checkout: Path) -> None:
    sys.path.insert(0, str(checkout))


def compare(sides: list[Executor], title: str, timer: Callable[[int], Timing], cases: Any) -> None:
    print(f"\n{title:<52} {'here, ms':>9} {'there, ms':>9} {'ratio':>6}")
    for number, (policy, world, *_) in enumerate(cases):
        for warming in [side.submit(timer, number) for side in sides]:  # Kernels may compile.
            warming.result()
        rounds = []
        for count in range(ROUNDS):
            order = 1 if count % 2 else -1  # Neither side always goes first.
            rounds.append([side.submit(timer, number).result() for side in sides[::order]][::order])
        ours, theirs = 1e3 * np.array([[seconds for seconds, _ in pair] for pair in rounds]).T
        name = ", ".join([policy, *(f"{key} {value}" for key, value in world.items())])
        figures = f"{np.median(ours):>9.2f} {np.median(theirs):>9.2f}"
        note = "" if rounds[0][0][1] == rounds[0][1][1] else "  The captures differ."
        print(f"{name:<52} {figures} {np.median(ours / theirs):>6.2f}{note}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("checkout", type=Path)
    other = parser.parse_args().checkout.resolve()
    if not (other / "retviz" / "plugins").is_dir():
        parser.error(f"{other} is not a checkout of retviz 0.2.0 or later")
    spawn = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, spawn, _use_checkout, (Path(__file__).resolve().parents[1],)) as we,
        ProcessPoolExecutor(1, spawn, _use_checkout, (other,)) as they,
    ):
        compare([we, they], "A frame", time_frame, FRAMES)
        compare([we, they], "A headless run", time_run, RUNS)


if __name__ == "__main__":
    main()
