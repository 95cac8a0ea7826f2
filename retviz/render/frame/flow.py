"""Sharing words, and items of known widths, among rows and columns."""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean

import numpy as np

from retviz.render.canvas import text

LEADING = 1.24
"""From one line of a paragraph to the next, in sizes of its letters."""

_SMALLEST = 0.5
_SQUEEZE = 0.86
"""How much a legend may shrink to save a row."""


@lru_cache(maxsize=256)
def paragraph(
    words: str, size: float, width: float, height: float, bold: bool
) -> tuple[float, tuple[str, ...]]:
    """Its size and lines. It shrinks to fit, and as a last resort loses its end."""
    for share in np.arange(1, _SMALLEST - 0.01, -0.05).tolist():
        lines, most = text.wrap(words, share * size, width, bold), height / (LEADING * share * size)
        if len(lines) <= most + 0.02:
            return share * size, tuple(lines)
    if "\n" in words:
        return paragraph(" ".join(words.split()), size, width, height, bold)
    kept = max(int(most), 1)
    return _SMALLEST * size, (*lines[: kept - 1], " ".join(lines[kept - 1 :]))


def paragraph_height(
    texts: Sequence[str], size: float, width: float, most: float, bold: bool = False
) -> float:
    """That of the longest."""
    fitted = (paragraph(words, size, int(width), most, bold) for words in texts if words)
    return max((LEADING * size * len(lines) for size, lines in fitted), default=0.0)


def spread(places: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Places in rising order, moved as little as keeps them `gap` apart and within limits."""
    runs: list[list[float]] = []
    for index, place in enumerate(places):
        runs.append([place - index * gap])
        while len(runs) > 1 and fmean(runs[-2]) > fmean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    top = high - (len(places) - 1) * gap
    starts = [min(max(fmean(run), low), top) for run in runs for _ in run]
    return [start + index * gap for index, start in enumerate(starts)]


def lines_of(widths: Sequence[float], room: float) -> list[list[int]]:
    """Fill each line in turn."""
    lines: list[list[int]] = [[]]
    for item, width in enumerate(widths):
        if lines[-1] and sum(widths[k] for k in lines[-1]) + width > room / _SQUEEZE**0.5:
            lines.append([])
        lines[-1].append(item)
    return lines


def legend_rows(widths: Sequence[float], room: float) -> list[list[int]]:
    """Share items evenly among as few rows as fit."""
    count = max(min(math.ceil(_SQUEEZE * sum(widths) / room), len(widths)), 1)
    return [part.tolist() for part in np.array_split(np.arange(len(widths)), count)]


def legend_columns(widths: Sequence[float], room: float) -> list[list[int]]:
    """Fill columns in turn, as short as fit side by side."""
    items = list(range(len(widths)))
    for rows in range(math.ceil(len(items) / 3) or 1, len(items) + 2):
        columns = [items[k : k + rows] for k in range(0, len(items), rows)]
        if _SQUEEZE * sum(max(widths[k] for k in column) for column in columns) <= room:
            break
    return columns or [[]]
