"""Measure `hindsight` against `lookahead`: its captures, and the whole command's time.

    python benchmarks/hindsight.py [--rounds N]

Times are CPU seconds, the least of the rounds, with the kernels already compiled. The two policies
take turns. It needs a system that reports a child process's CPU time, which Windows does not.
"""

import argparse
import json
import os
import subprocess
import sys
from typing import Any

from headless import print_table

CASES = (
    "",
    "--duration 1000",
    "--rate 2 --speed 0.2",
    "--rate 100 --speed 0.5",
    "--rate 10 --speed 0.1",
    "--rate 1000 --speed 0.5",
    "--rate 10000 --speed 0.5 --duration 20",
    "--capture-radius 0.1",
)
POLICIES = ("hindsight", "lookahead")


def timed(policy: str, flags: str) -> tuple[float, dict[str, Any]]:
    command = [sys.executable, "-m", "retviz", "run", "--json", "--policy", policy, *flags.split()]
    before = os.times()
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = os.times()
    seconds = after.children_user + after.children_system
    return seconds - before.children_user - before.children_system, json.loads(printed)


def compare(flags: str, rounds: int) -> list[str]:
    turns = [[timed(policy, flags) for policy in POLICIES] for _ in range(rounds)]
    (seconds, best), (baseline, causal) = (
        min(runs, key=lambda run: run[0]) for runs in zip(*turns, strict=True)
    )
    return [
        f"`{flags}`" if flags else "None",
        f"{best['captured']:,}",
        "yes" if best["optimal"] else "no",
        f"{best['captured'] / causal['captured']:.2f}×",
        f"{seconds:.1f}",
        f"{seconds / baseline:.1f}×",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rounds", type=int, default=2)
    rounds = parser.parse_args().rounds
    for policy in POLICIES:  # A search without a proof uses every kernel.
        timed(policy, "--duration 2 --capture-radius 0.1")
        timed(policy, "--duration 1 --rate 1000")
    header = ["Flags", "Captures", "Proved", "Ratio of captures", "Seconds", "Ratio of times"]
    print_table("Hindsight", header, (compare(flags, rounds) for flags in CASES))


if __name__ == "__main__":
    main()
