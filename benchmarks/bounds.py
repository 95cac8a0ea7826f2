"""Measure the time and the error of `bounds` beyond the paper's disk.

    python benchmarks/bounds.py [--simulate]

Times are CPU seconds for a geometry not seen before, with the kernels loaded. The baseline is
drawing the sample that the search works on. Errors are against the same search on 16 times the
sample, and SAC's is the worst over all rates. `--simulate` also runs SAC itself.
"""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import retviz
from retviz.cli.report import print_table
from retviz.theory import search
from retviz.theory.newborns import Capturable
from retviz.theory.station import capturable_station
from retviz.world.presets import PRESETS

RATES = np.geomspace(0.01, 1000, 100)
SPEEDS = (0.3, 0.7)


def worlds() -> dict[str, dict]:
    angles = np.linspace(0, math.tau, 10_000, endpoint=False)
    radii = 1 + 0.25 * np.sin(5 * angles) + 0.05 * np.sin(37 * angles) + 0.01 * np.sin(401 * angles)
    coast = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    names = ("inward", "perimeter", "hotspots", "bay", "drift")
    presets = {name: dict(PRESETS[name].world) for name in names}
    return presets | {"10,000 corners": {"boundary": coast, "heading": 20}}


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def finer(scenario: retviz.Scenario) -> tuple[float, float]:
    """ρ* and the mean intercept time, with every tolerance of the search tightened to match."""
    tolerances = ("_ROUGH_ERROR", "_CAP_DEPTH", "_NOISE", "_TIE")
    tighter = {name: getattr(search, name) / 4 for name in tolerances}
    with (
        patch.object(Capturable, "COUNT", 16 * Capturable.COUNT),
        patch.multiple(search, _ROUGH_COUNT=16_384, **tighter),
    ):
        newborns = Capturable.of(scenario)
        place = search.best_place(newborns, on_axis=scenario.is_symmetric)[None]
    return newborns.shares(place)[0], newborns.mean_times(place)[0] * scenario.radius


def sac(share: float, mean_time: float) -> np.ndarray:
    return share / (1 + 2 * RATES * share * mean_time)


def main() -> None:
    retviz.bounds(retviz.Scenario(1, 0.5, boundary=[(0, 0), (1, 0), (0, 1)], evade=1))
    head = ["world", "v", "ρ*", "seconds", "× sample", "with evaders", "ρ* error", "SAC error"]
    rows = [head + ["SAC at λ = 2", "simulated"] * ("--simulate" in sys.argv)]
    for name, world in worlds().items():
        for v in SPEEDS:
            scenario = retviz.Scenario(2, v, **world)
            straight = seconds(retviz.bounds, scenario)
            evading = seconds(retviz.bounds, replace(scenario, evade=0.3))
            sampling = seconds(scenario.sample, Capturable.COUNT)
            (_, *found), truth = capturable_station(scenario), finer(scenario)
            row = [name, f"{v}", f"{found[0]:.4f}", f"{straight:.2f}", f"{straight / sampling:.1f}"]
            row += [f"{evading:.2f}", f"{abs(found[0] - truth[0]):.4f}"]
            row += [f"{abs(sac(*found) - sac(*truth)).max():.4f}"]
            if "--simulate" in sys.argv:
                result = retviz.simulate(scenario, "sac", duration=50_000)
                spread = (result.ci95[1] - result.ci95[0]) / 2
                row += [f"{retviz.bounds(scenario).sac_exact:.4f}"]
                row += [f"{result.capture_fraction:.4f} ± {spread:.4f}"]
            rows.append(row)
    print_table(rows)


if __name__ == "__main__":
    main()
