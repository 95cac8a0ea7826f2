"""Measure a story's film against its shots recorded one by one, and its memory.

    python benchmarks/talk.py

Each shot is the same 720p clip both ways, and the film also pays for checking the story and for
its dissolves. Times are the lesser of three rounds in which the two take turns, in one process.
Memory is the peak of a fresh process, and needs Linux or macOS.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import retviz

ROUNDS = 3
FPS = 30
SHOTS: list[dict[str, Any]] = [
    {"rate": 0.5, "speed": 0.25, "policy": "sac", "start": 60},
    {"rate": 20, "speed": 0.3, "policy": "sw", "start": 30},
    {"rate": 2000, "speed": 0.1, "policy": "snb", "start": 14},
    {"rate": 60, "speed": 0.2, "policy": ["sac", "sw", "snb"], "start": 10},
]
_PEAK = """
import resource, sys, retviz
retviz.talk(sys.argv[1], sys.argv[2], size="640x360", force=True)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def write_story(path: Path, shots: list[dict[str, Any]], seconds: float) -> Path:
    lines = [f"fps = {FPS}", f"seconds = {seconds}"]
    for shot in shots:
        lines += ["[[shot]]", *(f"{key} = {json.dumps(value)}" for key, value in shot.items())]
    path.write_text("\n".join(lines), "utf-8")
    return path


def one_by_one(path: Path, seconds: float) -> None:
    for shot in SHOTS:
        scenario = retviz.Scenario(shot["rate"], shot["speed"])
        options = {"start": shot["start"], "seconds": seconds, "fps": FPS}
        retviz.record(path, scenario, shot["policy"], force=True, **options)


def cost(work: Callable[[], object]) -> tuple[float, float]:
    """CPU and wall seconds."""
    cpu, wall = time.process_time(), time.perf_counter()
    work()
    return time.process_time() - cpu, time.perf_counter() - wall


def compare(folder: Path, suffix: str, seconds: float) -> None:
    story, out = write_story(folder / "story.toml", SHOTS, seconds), folder / f"film{suffix}"
    rounds = [
        (
            *cost(lambda: retviz.talk(story, out, force=True)),
            *cost(lambda: one_by_one(out, seconds)),
        )
        for _ in range(ROUNDS)
    ]
    cpu, wall, their_cpu, their_wall = map(min, zip(*rounds, strict=True))
    print(
        f"{suffix}, shots of {seconds} s: film {cpu:.1f} CPU s, one by one {their_cpu:.1f}, "
        f"{cpu / their_cpu:.2f}×; by the clock {wall / their_wall:.2f}×"
    )


def peak_megabytes(folder: Path, suffix: str, count: int) -> float:
    shots = [SHOTS[place % len(SHOTS)] | {"seed": place} for place in range(count)]
    story = write_story(folder / "story.toml", shots, 0.5)
    command = [sys.executable, "-c", _PEAK, str(story), str(folder / f"out{suffix}")]
    return int(subprocess.check_output(command)) / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # First, since on Linux a child starts from its parent's peak. One run warms the cache.
        peak_megabytes(folder, ".mp4", len(SHOTS))
        for suffix in (".mp4", ".pptx"):
            few, many = (peak_megabytes(folder, suffix, count) for count in (8, 80))
            print(
                f"{suffix}: peak {few:.0f} MB with 8 shots, {many:.0f} with 80, {many / few:.2f}×"
            )
        compare(folder, ".mp4", 3)
        compare(folder, ".gif", 3)


if __name__ == "__main__":
    main()
