"""Small stories, and looking into what they are made into."""

import av
import numpy as np

from retviz.story.reading import read_story

SMALL = 'size = "320x180"\nfps = 10\nseconds = 1\n'


def story_file(folder, *shots, top=SMALL):
    """Each shot is its lines, with " | " between them."""
    path = folder / "story.toml"
    text = top + "".join(f"\n[[shot]]\n{shot}" for shot in shots)
    path.write_text(text.replace(" | ", "\n"), "utf-8")
    return path


def shots_of(folder, *shots, top=""):
    return read_story(story_file(folder, *shots, top=top)).shots


def frames_of(file):
    with av.open(file) as video:
        return np.array([frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)], int)
