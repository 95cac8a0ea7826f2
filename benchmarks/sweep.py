"""Time a sweep with one job and with two, and what it costs to keep a user's policy apart.

    python benchmarks/sweep.py [--runs N] [--repeats N] [--figure]

A sweep's time is the median wall-clock time of a whole command, from its start to its written
files. Run it on an otherwise idle machine with at least two cores.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import retviz
from policies.sw import SectorWise

SWEEP = "sweep --policy sac --policy sw --rate 2,10 --speed 0.1:0.9:0.1 --duration 100 --out r.csv"
CASES = 36
FIGURE = "figures . --only sac_sw"


class Mine(SectorWise):
    """The built-in policy, as a user's."""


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


def cost_of_isolation(duration: float, runs: int) -> float:
    """The least processor time of some runs as a user's policy, over that as a built-in one."""

    def seconds(policy: type) -> float:
        began = time.process_time()
        for seed in range(runs):
            retviz.simulate(retviz.Scenario(10, 0.3), policy, duration=duration, seed=seed)
        return time.process_time() - began

    own, built_in = zip(*((seconds(Mine), seconds(SectorWise)) for _ in range(7)), strict=True)
    return min(own) / min(built_in)


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=1, help="trials of each command")
    parser.add_argument("--runs", type=int, default=100, help=f"of each of {CASES} cases")
    parser.add_argument("--figure", action="store_true", help="time the paper's Fig. 6 too")
    options = parser.parse_args()
    if min(options.repeats, options.runs) < 1:
        parser.error("--repeats and --runs must be at least 1")
    timed(f"{SWEEP} --runs 1", 1)  # Fills the cache of kernels.
    work = {f"Sweep to CSV, {CASES * options.runs:,} runs": f"{SWEEP} --runs {options.runs}"}
    if options.figure:
        timed(f"{FIGURE} --quick", 1)
        work["Fig. 6, 18,000 runs"] = FIGURE
    header = ["Work", "One job", "Two jobs", "Speed-up", "Core-seconds, two jobs"]
    print_row(header)
    print_row(["---"] * len(header))
    for name, command in work.items():
        print_row([name, *compare(command, options.repeats)])
    print()
    for duration, runs in ((100, 20), (3000, 1)):
        ratio = cost_of_isolation(duration, runs)
        print(f"sw as a user's policy, over sw built in, at duration {duration:,}: {ratio:.2f}x")


if __name__ == "__main__":
    main()
