"""Measure the headless engine in other worlds, each against a baseline that takes turns with it.

    python benchmarks/worlds.py

Times are CPU seconds, the least of a few rounds.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from headless import print_table, race

from retviz import Scenario, simulate
from retviz.world.presets import PRESETS

WORLDS = ("inward", "perimeter", "hotspots", "bay", "drift")
POPULATIONS = {100: 300.0, 10_000: 20.0}
"""Each with the duration to run it for."""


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


if __name__ == "__main__":
    compare("Seconds, over the disk", {"disk": {}, **{n: PRESETS[n].world for n in WORLDS}})
    compare("Seconds, over 10 corners", {f"{n:,} corners": coast(n) for n in (10, 10_000)})
    compare("Seconds, over no evasion", {f"range {r}": {"evade": r} for r in (0, 0.03, 0.3)})
    wide_capture_radius()
