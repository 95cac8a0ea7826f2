"""Reducing a clip to one palette, with no dithering, so that nothing flickers."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Bytes = NDArray[np.uint8]
Packed = NDArray[np.uint32]  # Colours as 0xRRGGBB.

PALETTE_SIZE = 256

_MAX_COLOURS = PALETTE_SIZE - 1  # A GIF needs one entry for transparency.
_COMMON_COLOURS = 32
_RGB_BITS = 0xFFFFFF
_UNMATCHED = _MAX_COLOURS
_MATCH_BATCH = 4096


def choose_palette(samples: Iterable[Bytes], exact: Sequence[tuple[int, int, int]]) -> Bytes:
    """Return up to 255 RGB rows: `exact`, the samples' flat areas, then shades for their edges."""
    colours, counts = _histogram(samples)
    by_count = _unpack(colours[np.argsort(-counts, kind="stable")])
    kept = dict.fromkeys([*map(tuple, exact), *map(tuple, by_count[:_COMMON_COLOURS].tolist())])
    palette = np.array(list(kept) or [(0, 0, 0)], np.uint8)[:_MAX_COLOURS]
    rare, room = by_count[_COMMON_COLOURS:], _MAX_COLOURS - len(palette)
    if not room or not len(rare):
        return palette
    # Each shade counts once: weighted by area, a few thin marks would lose their hue.
    shades = Image.fromarray(rare[np.newaxis]).quantize(room, Image.Quantize.MAXCOVERAGE)
    return np.concatenate([palette, np.array(shades.getpalette(), np.uint8).reshape(-1, 3)[:room]])


class Indexer:
    """Maps successive frames to their nearest palette entries, redoing only what has changed."""

    def __init__(self, palette: Bytes) -> None:
        self._palette = palette.astype(np.float32)  # Exact: every sum below is under 2**24.
        self._entries = np.full(_RGB_BITS + 1, _UNMATCHED, np.uint8)
        self._previous: tuple[Packed, Bytes] | None = None

    def index(self, frame: Bytes) -> Bytes:
        pixels = _pixels(frame)
        if self._previous is None:
            indices = self._look_up(pixels)
        else:
            before, indices = self._previous[0], self._previous[1].copy()
            changed = np.flatnonzero(pixels != before)
            indices[changed] = self._look_up(pixels[changed])
        self._previous = pixels, indices
        return indices.reshape(frame.shape[:2])

    def _look_up(self, pixels: Packed) -> Bytes:
        colours = pixels & _RGB_BITS
        indices = self._entries.take(colours)
        unmatched = np.unique(colours[indices == _UNMATCHED])
        for start in range(0, len(unmatched), _MATCH_BATCH):
            batch = unmatched[start : start + _MATCH_BATCH]
            # The squared distance, less the part that is the same for every entry.
            distance = (self._palette**2).sum(axis=1) - _unpack(batch) @ (2 * self._palette.T)
            self._entries[batch] = distance.argmin(axis=1)
        return self._entries.take(colours) if len(unmatched) else indices


def _histogram(frames: Iterable[Bytes]) -> tuple[Packed, NDArray[np.float64]]:
    tallies = [np.unique(_pixels(frame) & _RGB_BITS, return_counts=True) for frame in frames]
    if not tallies:
        return np.empty(0, np.uint32), np.empty(0)
    seen, counts = (np.concatenate(part) for part in zip(*tallies, strict=True))
    colours, which = np.unique(seen, return_inverse=True)
    return colours, np.bincount(which, counts).astype(np.float64)


def _pixels(frame: Bytes) -> Packed:
    return frame.view("<u4").ravel()


def _unpack(colours: Packed) -> Bytes:
    return np.stack([colours >> 16, colours >> 8, colours], axis=-1).astype(np.uint8)
