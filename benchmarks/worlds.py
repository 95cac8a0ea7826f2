"""Measure the headless engine in other worlds, each against a baseline that takes turns with it.

    python benchmarks/worlds.py             # worlds, outlines, capture radii and evaders
    python benchmarks/worlds.py CHECKOUT    # the paper's disk, against another checkout

Times are CPU seconds, the least of a few rounds.
"""

import math
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from headless import print_table, race

from retviz import Scenario, simulate
from retviz.world.presets import PRESETS

WORLDS = ("inward", "perimeter", "hotspots", "bay", "drift")
POPULATIONS = {100: 300.0, 10_000: 20.0}
"""Each with the duration to run it for."""

_TIMER = """
import sys, time
sys.path.insert(0, sys.argv[1])
from retviz import Scenario, simulate
for line in sys.stdin:
    policy, rate, duration = line.split()
    began = time.process_time()
    result = simulate(Scenario(float(rate), 0.3), policy, duration=float(duration))
    print(time.process_time() - began, result.captured, flush=True)
"""


def run_with(population: float, duration: float, **world: Any) -> Callable[[], Any]:
    rate = population / Scenario(1, 0.3, **world).population
    return partial(simulate, Scenario(rate, 0.3, **world), "nearest", duration=duration)


def compare(title: str, worlds: dict[str, dict[str, Any]]) -> None:
    """`nearest` in each world, over the first."""
    columns = []
    for population, duration in POPULATIONS.items():
        runs = [run_with(population, duration, **world) for world in worlds.values()]
        results, seconds = zip(*race(*runs), strict=True)
        each = [taken / result.captured for result, taken in zip(results, seconds, strict=True)]
        columns.append([f"{taken:.3f} ({taken / seconds[0]:.2f}×)" for taken in seconds])
        columns.append([f"{taken / each[0]:.2f}×" for taken in each])
    header = ["World", *(h for count in POPULATIONS for h in (f"{count:,} targets", "A capture"))]
    print_table(title, header, map(list, zip(worlds, *columns, strict=True)))


def coast(corners: int) -> dict[str, Any]:
    angles = np.arange(corners) * math.tau / corners
    radii = 1 + 0.2 * np.sin(3 * angles) + 0.02 * np.sin(41 * angles)
    return {"boundary": (radii * [np.cos(angles), np.sin(angles)]).T, "heading": "random"}


def wide_capture_radius() -> None:
    rates = (1_000, 10_000, 100_000)
    runs = [partial(simulate, Scenario(r, 0.3, 1, 0.3), "nearest", duration=3) for r in rates]
    seconds = [taken for _, taken in race(*runs)]
    growth = ["", *(f"{later / earlier:.1f}×" for earlier, later in pairwise(seconds))]
    rows = [[f"{r:,}", f"{t:.3f}", g] for r, t, g in zip(rates, seconds, growth, strict=True)]
    print_table("A capture radius of 0.3 D", ["λ", "Seconds", "Over the row above"], rows)


def against(checkout: Path) -> None:
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    folders = (checkout, Path(__file__).parents[1])
    timers = [subprocess.Popen([sys.executable, "-c", _TIMER, at], **pipes) for at in folders]

    def timed(timer: Any, *case: object) -> tuple[float, int]:
        print(*case, file=timer.stdin, flush=True)
        seconds, captured = timer.stdout.readline().split()
        return float(seconds), int(captured)

    rows = []
    cases = [("sw", 10, 1000), ("sac", 2, 3000), ("nearest", 20, 500), ("nearest", 30_000, 3)]
    for case in cases:
        rounds = [[timed(timer, *case) for timer in timers] for _ in range(20)]
        (theirs, their_count), (ours, our_count) = map(min, zip(*rounds, strict=True))
        same = "yes" if their_count == our_count else "no"
        rows.append([case[0], f"{case[1]:,}", f"{theirs / ours:.2f}×", same])
    for timer in timers:
        timer.communicate()
    print_table("Against that checkout", ["Policy", "λ", "As fast", "Same captures"], rows)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        against(Path(sys.argv[1]))
    else:
        compare("Seconds, over the disk", {"disk": {}, **{n: PRESETS[n].world for n in WORLDS}})
        compare("Seconds, over 10 corners", {f"{n:,} corners": coast(n) for n in (10, 10_000)})
        compare("Seconds, over no evasion", {f"range {r}": {"evade": r} for r in (0, 0.03, 0.3)})
        wide_capture_radius()
