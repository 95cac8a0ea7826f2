"""What keeping a run, showing it in a notebook and reading an outline cost, each beside a baseline.

Run it with: python benchmarks/library.py
"""

import json
import logging
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import retviz
from retviz.limits import MAX_OUTLINE_CORNERS

SCENES = {
    "two policies at λ = 20": (retviz.Scenario(20, 0.3), ["sw", "nearest"]),
    "four at λ = 200": (retviz.Scenario(200, 0.3), ["sac", "sw", "snb", "nearest"]),
    "100,000 targets": (retviz.Scenario(30_000, 0.1), ["sac"]),
}


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return min(once() for _ in range(repeats))


def keeping() -> None:
    arguments = (retviz.Scenario(100, 0.3), "nearest")
    kept = seconds(partial(retviz.run, *arguments, duration=1000))
    plain = seconds(partial(retviz.simulate, *arguments, duration=1000))
    tracemalloc.start()
    run = retviz.run(retviz.Scenario(10_000, 0.3), "sac", duration=100)
    each = tracemalloc.get_traced_memory()[0] / run.results[0].arrived
    tracemalloc.stop()
    print(f"run: {kept / plain:.2f}× the time of simulate, and {each:.0f} bytes a target")


def showing() -> None:
    for name, (scenario, policies) in SCENES.items():
        run = retviz.run(scenario, policies, duration=20)
        run.preview(seconds=0.1)
        took = seconds(run._repr_html_, 1)
        print(f"notebook, {name}: {took:.1f} s, {len(run._repr_html_()) / 1e6:.1f} MB")


def reading(folder: Path) -> None:
    angles = np.linspace(0, 2 * np.pi, MAX_OUTLINE_CORNERS, endpoint=False)
    corners = np.column_stack([np.cos(angles), np.sin(angles)])
    table, drawn = folder / "outline.csv", folder / "outline.geojson"
    np.savetxt(table, corners, "%.9f", ",", header="x,y", comments="")
    drawn.write_text(json.dumps({"type": "Polygon", "coordinates": [corners.round(9).tolist()]}))
    peers = {
        table: ("numpy.loadtxt", partial(np.loadtxt, table, delimiter=",", skiprows=1)),
        drawn: ("json.loads", lambda: json.loads(drawn.read_text())),
    }
    for path, (peer, parse) in peers.items():
        took = seconds(partial(retviz.read_outline, path))
        ratio = took / seconds(parse)
        print(f"{len(corners):,} corners, {path.suffix}: {took:.2f} s, {ratio:.1f}× {peer}")


if __name__ == "__main__":
    logging.disable()
    keeping()
    showing()
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
