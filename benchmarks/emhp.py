"""Measure the EMHP planner against TSPLIB optima, against fast-tsp, and as the points multiply.

    python benchmarks/emhp.py TSPLIB_FOLDER

The folder holds EUC_2D instances as NAME.tsp, and optima.csv with the columns name and optimum.
The comparison with fast-tsp needs `pip install fast-tsp`. Everything runs on one core.
"""

import argparse
import csv
import statistics
import time
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from policies.emhp import shortest_path

Points = NDArray[np.float64]

DEFAULT, HIGH = 1, 30
PEER_POINTS = 5000
PEER_SEEDS = 5


def read_instance(path: Path) -> Points:
    section = path.read_text().partition("NODE_COORD_SECTION")[2].partition("EOF")[0]
    return np.array(section.split(), float).reshape(-1, 3)[:, 1:]


def legs(tour: Points) -> NDArray[np.float64]:
    return np.hypot(*(tour - np.roll(tour, 1, axis=0)).T)


def timed_tour(points: Points, effort: float, repeats: int = 3) -> tuple[Points, float]:
    """Return the points along a closed tour from the first, and the median seconds to plan it."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        order = shortest_path(points[1:], points[0], points[0], effort=effort)
        seconds.append(time.perf_counter() - began)
    return np.vstack([points[0], points[1:][order]]), statistics.median(seconds)


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def against_optima(folder: Path) -> None:
    with (folder / "optima.csv").open(newline="") as file:
        optima = {row["name"]: int(row["optimum"]) for row in csv.DictReader(file)}
    excesses: dict[int, list[float]] = {DEFAULT: [], HIGH: []}
    rows = []
    for name, optimum in optima.items():
        points = read_instance(folder / f"{name}.tsp")
        row = [name, f"{len(points):,}"]
        for effort, found in excesses.items():
            tour, seconds = timed_tour(points, effort)
            found.append(np.floor(legs(tour) + 0.5).sum() / optimum - 1)
            row += [f"{found[-1]:.2%}", f"{1000 * seconds:.1f}"]
        rows.append(row)
    for label, summary in (("Mean", statistics.mean), ("Worst", max)):
        default, high = (f"{summary(found):.2%}" for found in excesses.values())
        rows.append([f"**{label}**", "", default, "", high, ""])
    header = ["Instance", "Points", f"Effort {DEFAULT}", "ms", f"Effort {HIGH}", "ms"]
    print_table("Excess over the optimum, with rounded EUC_2D distances", header, rows)


def against_fast_tsp() -> None:
    import fast_tsp

    rows = []
    for seed in range(PEER_SEEDS):
        points = np.random.default_rng(seed).random((PEER_POINTS, 2))
        # fast-tsp takes 16-bit distances. Building its matrix is not counted against it.
        gaps = cdist(points, points)
        matrix = np.rint(gaps * (np.iinfo(np.uint16).max / gaps.max())).astype(np.uint16)
        tour, seconds = timed_tour(points, HIGH)
        ours = legs(tour).sum()
        row = [str(seed), f"{seconds:.2f}", f"{ours:.3f}"]
        for budget in (seconds, 0.5):
            theirs = legs(points[fast_tsp.find_tour(matrix, budget)]).sum()
            row.append(f"{theirs:.3f} ({theirs / ours - 1:+.2%})")
        rows.append(row)
    header = ["Seed", "Seconds", f"Effort {HIGH}", "fast-tsp, equal time", "fast-tsp, 0.5 s"]
    print_table(f"Tour length through {PEER_POINTS:,} uniform points", header, rows)


def as_points_multiply() -> None:
    rows = []
    for count in (100, 1000, 10_000, 100_000):
        square = np.random.default_rng(0).random((count, 2))
        width = min(0.9, 2 * np.pi * 4**2 / count)  # About four spacings, like SNB's band.
        angle, radius = 2 * np.pi * square[:, 0], 1 - width * square[:, 1]
        ring = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        seconds = [timed_tour(points, DEFAULT)[1] for points in (square, ring)]
        rows.append([f"{count:,}", *(f"{1000 * each:.1f}" for each in seconds)])
    print_table("Time at the default effort", ["Points", "Square, ms", "Thin ring, ms"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path, help="TSPLIB instances, with optima.csv")
    folder = parser.parse_args().folder
    if not (folder / "optima.csv").is_file():
        parser.error(f"{folder} has no optima.csv")

    for count in (5, 500):  # Load or compile the kernels before anything is timed.
        timed_tour(np.random.default_rng(0).random((count, 2)), DEFAULT)
    against_optima(folder)
    as_points_multiply()
    if find_spec("fast_tsp"):
        against_fast_tsp()
    else:
        print("Install fast-tsp to compare with it.")


if __name__ == "__main__":
    main()
