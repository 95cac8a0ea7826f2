"""Passing gradually from one picture to another."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from retviz.render.canvas.install import pygame

Frame = NDArray[np.uint8]


def dissolve(old: Frame, new: Frame, share: float) -> Frame:
    """A new frame that is `share` of the way from `old` to `new`."""
    mixed, size = old.copy(), old.shape[1::-1]
    # As "RGBX" the fourth byte is no alpha, and the order of the others does not matter to a mix.
    over = pygame.image.frombuffer(np.ascontiguousarray(new).data, size, "RGBX")
    over.set_alpha(round(255 * min(max(share, 0.0), 1.0)))
    pygame.image.frombuffer(mixed.data, size, "RGBX").blit(over, (0, 0))
    mixed[..., 3] = 255
    return mixed


def looped(frames: Iterable[Frame], count: int, overlap: int) -> Iterator[Frame]:
    """Of `overlap + count` frames, the last `count`, whose end dissolves into the first `overlap`.

    What is seen last is then the moment just before what is seen first.
    """
    frames = iter(frames)
    lead = list(islice(frames, overlap))
    yield from islice(frames, count - overlap)
    for step, (frame, earlier) in enumerate(zip(frames, lead, strict=False), 1):
        yield dissolve(frame, earlier, smooth(step / overlap))


def smooth(share: float) -> float:
    """From 0 to 1, starting and ending gently."""
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)
