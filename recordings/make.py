"""Make the clips in this folder, and the pictures of the worlds in the docs.

    python recordings/make.py                 # all of them
    python recordings/make.py tour.gif bay.png

Each is made by a `retviz` command. An MP4 is then compressed harder, to keep the repository small.
"""

import shlex
import subprocess
import sys
from pathlib import Path

import av

TOP = Path(__file__).resolve().parent.parent
CRF, TALK_CRF = 28, 31

CLIPS = {
    "tour.gif": "--preset tour --start 55.3 --playback 2.4 --seconds 8.3 --fps 12.5 --size 832x468",
    "perimeter.mp4": "--preset perimeter --start 12 --playback 0.7 --seconds 10 --fps 30",
    "evaders.mp4": "--preset evaders --speed 0.5 --evade 0.5 --start 12 --playback 0.5"
    " --seconds 12 --fps 30",
    "team.mp4": "--preset team --sensing 0.4 --start 12 --playback 0.6 --seconds 12 --fps 30",
}
COMPARISON = (
    "--rate 60 --speed 0.2 --duration 20 --policy sac --policy sw --policy snb --policy lookahead"
)
WORLDS = {"inward": 15, "perimeter": 15, "hotspots": 15, "bay": 19, "drift": 19, "evaders": 15}
WORLDS |= {"team": 15, "fog": 15}
"""Presets, and the time of each one's picture."""


def retviz(*words: object) -> None:
    line = shlex.split(" ".join(map(str, words)))
    subprocess.run([sys.executable, "-m", "retviz", *line, "--force"], cwd=TOP, check=True)


def make(name: str) -> None:
    stem, kind = name.split(".")
    if kind == "retviz":
        retviz("run --save recordings/comparison.retviz", COMPARISON)
    elif kind == "html":
        retviz("share recordings/round.html --play")
    elif stem == "talk":
        retviz("talk --out recordings/talk.mp4 --size 720p --fps 25")
        compress(TOP / "recordings" / name, TALK_CRF)
    elif kind == "png":
        path = f"docs/images/worlds/{name}"
        retviz("record", path, "--preset", stem, "--start", WORLDS[stem], "--size 960x540")
    else:
        retviz("record", f"recordings/{name}", CLIPS[name])
        if kind == "mp4":
            compress(TOP / "recordings" / name)


def compress(path: Path, crf: int = CRF) -> None:
    draft = path.with_suffix(".small.mp4")
    with av.open(path) as source, av.open(draft, "w", options={"movflags": "faststart"}) as copy:
        old = source.streams.video[0]
        options = {"crf": str(crf), "preset": "medium", "tune": "animation"}
        new = copy.add_stream("libx264", old.guessed_rate, options)
        for setting in ("width", "height", "pix_fmt", "colorspace", "color_range"):
            setattr(new.codec_context, setting, getattr(old.codec_context, setting))
        for frame in source.decode(old):
            frame.pict_type = av.video.frame.PictureType.NONE  # Or it keeps the old key frames.
            copy.mux(new.encode(frame))
        copy.mux(new.encode())
    draft.replace(path)


if __name__ == "__main__":
    every = [
        "comparison.retviz",
        "round.html",
        "talk.mp4",
        *CLIPS,
        *(f"{world}.png" for world in WORLDS),
    ]
    if unknown := set(sys.argv[1:]) - set(every):
        sys.exit(f"There is no {', '.join(sorted(unknown))}: choose from {', '.join(every)}.")
    for wanted in sys.argv[1:] or every:
        make(wanted)
