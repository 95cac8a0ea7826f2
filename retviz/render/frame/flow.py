"""Sharing items of known widths among rows and columns."""

import math
from collections.abc import Sequence

import numpy as np

_SQUEEZE = 0.86
"""How much a legend may shrink to save a row."""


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
