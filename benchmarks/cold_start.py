"""Time a first still, with an empty kernel cache, against the same command run again.

    python benchmarks/cold_start.py [--rounds N] [--one-process] [--python OTHER_PYTHON]

Times are wall seconds, the least of the rounds. `--python` measures the retviz of another
environment, such as an earlier release's.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time

CASES = ([], ["--preset", "heavy"], ["--policy", "lookahead"])


def cold_and_warm(python: str, flags: list[str], one_process: bool) -> tuple[float, float]:
    command = [python, "-m", "retviz", "record", "a.png", "--start", "1", "--force", *flags]
    with tempfile.TemporaryDirectory() as folder:
        settings = {"NUMBA_CACHE_DIR": folder, "RETVIZ_COMPILE_AHEAD": str(int(not one_process))}
        times = []
        for _ in range(2):
            began = time.perf_counter()
            subprocess.run(
                command, cwd=folder, env=os.environ | settings, check=True, capture_output=True
            )
            times.append(time.perf_counter() - began)
    return times[0], times[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--one-process", action="store_true", help="leave the second core idle")
    parser.add_argument("--python", default=sys.executable)
    given = parser.parse_args()
    for flags in CASES:
        rounds = [
            cold_and_warm(given.python, flags, given.one_process) for _ in range(given.rounds)
        ]
        cold, warm = map(min, zip(*rounds, strict=True))
        name = " ".join(flags) or "default"
        print(f"{name}: cold {cold:.1f} s; warm {warm:.2f} s, {cold / warm:.1f}×", flush=True)


if __name__ == "__main__":
    main()
