"""Time the paper's Fig. 6 and a sweep of the same size, with one job and with two.

    python benchmarks/sweep.py [--repeats N]

Each time is the median wall-clock time of a whole command, from its start to its written files.
Run it on an otherwise idle machine with at least two cores.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

WORK = {
    "Fig. 6, 18,000 runs": "figures . --only sac_sw",
    "Sweep to CSV, 18,000 runs": "sweep --policy sac --policy sw --rate 2,10 --speed 0.1:0.9:0.1 "
    "--runs 500 --duration 100 --out results.csv",
}
WARM_UP = "figures . --only sac_sw --quick"


def timed(command: str, jobs: int) -> tuple[float, float, bytes]:
    """Return the wall-clock seconds, the core-seconds (0 on Windows) and the CSV written."""
    # A new folder each time, or a sweep would resume and do nothing.
    with tempfile.TemporaryDirectory() as folder:
        arguments = [sys.executable, "-m", "retviz", *command.split(), f"--jobs={jobs}"]
        began, used = time.perf_counter(), core_seconds()
        done = subprocess.run(arguments, cwd=folder, capture_output=True)
        seconds, used = time.perf_counter() - began, core_seconds() - used
        if done.returncode:
            sys.exit(done.stderr.decode(errors="replace"))
        return seconds, used, next(Path(folder).glob("*.csv")).read_bytes()


def core_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def compare(command: str, repeats: int) -> list[str]:
    # Alternating, so that a drift in the machine's speed falls on both alike.
    trials = [timed(command, jobs) for _ in range(repeats) for jobs in (1, 2)]
    seconds, used, outputs = zip(*trials, strict=True)
    if len(set(outputs)) > 1:
        sys.exit(f"retviz {command} did not write the same data each time.")
    one, two = statistics.median(seconds[::2]), statistics.median(seconds[1::2])
    cost = statistics.median(used[1::2])
    return [f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}x", f"{cost:.0f}" if cost else "n/a"]


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=1, help="trials of each command")
    repeats = parser.parse_args().repeats
    if repeats < 1:
        parser.error("--repeats must be at least 1")
    timed(WARM_UP, 1)  # Fills the caches of kernels and fonts.
    header = ["Work", "One job", "Two jobs", "Speed-up", "Core-seconds, two jobs"]
    print_row(header)
    print_row(["---"] * len(header))
    for name, command in WORK.items():
        print_row([name, *compare(command, repeats)])


if __name__ == "__main__":
    main()
