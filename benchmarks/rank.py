"""Time `retviz rank` on 100 results of the default round, against the same command on one.

    python benchmarks/rank.py [--rounds N]

The players are seeded random moves: as many as a brisk person makes by keys or by clicks, and
one at every tick, which is the most that a result can hold. Times are the command's own CPU
seconds, the least of the rounds.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from retviz.page.attempt import Attempt, encode
from retviz.page.moves import GRID, Chase, Go, Move, Steer
from retviz.page.round import SharedRound, read_round
from retviz.world.lines import BIRTH, DEADLINE

PLAYERS = 100
MOVES_A_SECOND = {"keys": 6.0, "clicks": 2.5, "a drag at every tick": np.inf}

_TIMED_COMMAND = """
import atexit, runpy, time
atexit.register(lambda: print(time.process_time()))
runpy.run_module("retviz", run_name="__main__")
"""


def moves_of(shared: SharedRound, style: str, rng: np.random.Generator) -> tuple[Move, ...]:
    count = int(min(MOVES_A_SECOND[style] * shared.setup.duration / shared.pace, shared.ticks))
    moves: list[Move] = []
    for tick in np.sort(rng.choice(shared.ticks, count, replace=False)).tolist():
        time, targets = shared.time_of(tick), shared.targets
        present = np.flatnonzero((targets[BIRTH] <= time) & (time < targets[DEADLINE]))
        if style == "keys":
            moves.append(Steer(tick, *rng.integers(-1, 2, 2).tolist()))
        elif style == "clicks" and len(present):
            moves.append(Chase(tick, int(rng.choice(present))))
        else:
            moves.append(Go(tick, *rng.integers(-GRID, GRID + 1, 2).tolist()))
    return tuple(moves)


def run(*arguments: object) -> tuple[list[str], float]:
    command = [sys.executable, "-c", _TIMED_COMMAND, *map(str, arguments)]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    *lines, seconds = done.stdout.splitlines()
    return lines, float(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rounds", type=int, default=3)
    rounds, rng = parser.parse_args().rounds, np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        run("share", page := Path(folder, "round.html"), "--play")
        shared = read_round(page)
        for style in MOVES_A_SECOND:
            (results := Path(folder, style)).mkdir()
            for player in range(PLAYERS):
                attempt = Attempt(f"Player {player}", shared.identity, moves_of(shared, style, rng))
                (results / f"{player}.txt").write_text(encode(attempt))
            times = []
            for _ in range(rounds):
                _, one = run("rank", page, results / "0.txt", "--json")
                rows, hundred = run("rank", page, results, "--json")
                assert len(rows) == PLAYERS + len(shared.opponents), "A result was left out."
                times.append((one, hundred))
            one, hundred = map(min, zip(*times, strict=True))
            print(
                f"{style}, {len(attempt.moves):,} moves: one {one:.2f} s; "
                f"{PLAYERS} in {hundred:.2f} s, {hundred / one:.1f}×",
                flush=True,
            )


if __name__ == "__main__":
    main()
