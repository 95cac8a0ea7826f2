"""Measure a 720p MP4 export against encoding the same frames alone, and its memory.

    python benchmarks/export.py

The baseline gives ready-made frames to the same encoder, with the same settings. Times are wall
seconds, the lesser of two rounds in which the two take turns. Memory needs Linux or macOS.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import retviz
from retviz.files.video import Frame, VideoFormat, write_video
from retviz.render.canvas.sizes import SIZES
from retviz.world.presets import PRESETS, Preset

SECONDS = 5
ROUNDS = 2
_PEAK = """
import resource, sys, retviz
rate, speed, policy, seconds, path = sys.argv[1:]
scenario = retviz.Scenario(float(rate), float(speed))
retviz.record(path, scenario, policy, seconds=float(seconds), force=True)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def export(path: Path, preset: Preset) -> None:
    scenario = retviz.Scenario(preset.rate, preset.speed)
    retviz.record(path, scenario, preset.policy, seconds=SECONDS, force=True)


def times(path: Path, preset: Preset) -> tuple[float, float]:
    frames: list[Frame] = []
    with patch("retviz.api.filming.write_video", lambda _path, _as, made, *_: frames.extend(made)):
        export(path, preset)
    ours, alone = [], []
    for _ in range(ROUNDS):
        began = time.perf_counter()
        export(path, preset)
        between = time.perf_counter()
        write_video(path, VideoFormat(".mp4", SIZES["720p"], 60), frames, list)
        ours.append(between - began)
        alone.append(time.perf_counter() - between)
    return min(ours), min(alone)


def peak_megabytes(path: Path, preset: Preset, seconds: float) -> float:
    command = [sys.executable, "-c", _PEAK, *map(str, (*preset[:3], seconds, path))]
    return int(subprocess.check_output(command)) / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clip.mp4")
        # First, since on Linux a child starts from its parent's peak.
        for name in ("moderate", "heavy"):
            short, long = (peak_megabytes(path, PRESETS[name], s) for s in (SECONDS, 10 * SECONDS))
            print(
                f"{name}: peak {short:.0f} MB; ten times longer {long:.0f} MB, {long / short:.2f}×"
            )
        for name in ("light", "moderate", "heavy"):
            ours, alone = times(path, PRESETS[name])
            print(f"{name}: export {ours:.2f} s; encoding alone {alone:.2f} s, {ours / alone:.2f}×")


if __name__ == "__main__":
    main()
