"""Time a first still, with an empty kernel cache, against the same command run again.

    python benchmarks/cold_start.py [--rounds N] [--python OTHER_PYTHON]

Times are the command's own CPU seconds, the least of the rounds. `--python` measures the retviz of
another environment.
"""

import argparse
import os
import subprocess
import sys
import tempfile

CASES = ([], ["--preset", "heavy"], ["--policy", "lookahead"])

_TIMED_COMMAND = """
import atexit, runpy, time
atexit.register(lambda: print(time.process_time()))
runpy.run_module("retviz", run_name="__main__")
"""


def cold_and_warm(python: str, flags: list[str]) -> list[float]:
    command = [python, "-c", _TIMED_COMMAND, "record", "a.png", "--start", "1", "--force", *flags]
    with tempfile.TemporaryDirectory() as folder:
        settings = os.environ | {"NUMBA_CACHE_DIR": folder}
        runs = [
            subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
            for _ in range(2)
        ]
    return [float(run.stdout.split()[-1]) for run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--python", default=sys.executable)
    given = parser.parse_args()
    for flags in CASES:
        rounds = [cold_and_warm(given.python, flags) for _ in range(given.rounds)]
        cold, warm = map(min, zip(*rounds, strict=True))
        name = " ".join(flags) or "default"
        print(f"{name}: cold {cold:.1f} s; warm {warm:.2f} s, {cold / warm:.1f}×", flush=True)


if __name__ == "__main__":
    main()
