"""Where each part of a scene goes, for any size and number of panels."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from pygame import Rect


class Panel(NamedTuple):
    area: Rect
    centre: tuple[float, float]
    radius: float
    caption_y: float


@dataclass(frozen=True)
class Layout:
    unit: float
    """Pixels to one pixel of a 720-row slide; text and lines scale by it."""
    header: Rect
    panels: list[Panel]
    counters: Rect | None = None
    chart: Rect | None = None
    legend: Rect | None = None
    scores_in_captions: bool = False
    panel_counters: tuple[Rect, ...] = ()
    """Counters under each disk, in place of a scoreboard."""


LEGEND_ROW = 29
SCORE_ROW = 36
_LEGEND_SQUEEZE = 0.82


def unit_for(size: tuple[int, int]) -> float:
    return min(size[0] / 960, size[1] / 690)


def arrange(
    size: tuple[int, int], panels: int, layers: frozenset[str], legend_widths: list[float]
) -> Layout:
    """Put the figures beside, below or between the disks, whichever leaves the disks larger."""
    u = unit_for(size)
    page = Rect((0, 0), size).inflate(-56 * u, -32 * u)
    beside = _beside(page, u, panels, layers, len(legend_widths))
    below = _below(page, u, panels, layers, legend_widths)
    if panels == 2 and layers & {"counters", "chart"} == {"counters"}:
        # A duel with no chart needs no strip of figures, and a person steering needs the room.
        duel = _below(page, u, panels, layers - {"counters"}, legend_widths)
        return replace(duel, scores_in_captions=True)
    if not layers & {"counters", "chart", "legend"} or page.width < 1.2 * page.height:
        return below
    choices = [beside, below]
    if panels == 2 and "chart" in layers:
        choices.append(_between(page, u, layers, legend_widths))
    return max(choices, key=lambda layout: layout.panels[0].radius)


def legend_rows(widths: list[float], room: float) -> list[list[int]]:
    """Share entries evenly among as few rows as fit once squeezed a little."""
    count = min(math.ceil(_LEGEND_SQUEEZE * sum(widths) / room), len(widths))
    return [part.tolist() for part in np.array_split(np.arange(len(widths)), count)]


def _beside(page: Rect, u: float, panels: int, layers: frozenset[str], entries: int) -> Layout:
    gap = 36 * u
    width = min(max(page.width - page.height - gap, 400 * u), 560 * u)
    spare = max(page.width - width - gap - page.height * panels, 0)
    page = page.inflate(-spare / 1.5, 0)
    side = Rect(page.right - width, page.top + 8 * u, width, page.height - 16 * u)
    header, side = _take_top(side, (112 if panels == 1 else 72) * u, 18 * u)
    counters = chart = legend = None
    if "counters" in layers:
        counters, side = _take_top(side, _counters_height(panels) * u, 20 * u)
    if "legend" in layers:
        legend, side = _take_bottom(side, math.ceil(entries / 2) * LEGEND_ROW * u, 16 * u)
    if "chart" in layers:
        chart = side
    disks = Rect(page.left, page.top, page.width - width - gap, page.height)
    return Layout(u, header, _grid(disks, u, panels, panels > 1), counters, chart, legend)


def _below(
    page: Rect, u: float, panels: int, layers: frozenset[str], legend_widths: list[float]
) -> Layout:
    header, page = _take_top(page, 44 * u, 4 * u)
    counters = chart = legend = None
    if layers & {"counters", "chart"}:
        figures = max(_counters_height(panels), 168 if "chart" in layers else 0) * u
        if page.height > 1.4 * page.width and {"counters", "chart"} <= layers:
            chart, page = _take_bottom(page, 300 * u, 24 * u)
            counters, page = _take_bottom(page, _counters_height(panels) * u, 24 * u)
        else:
            strip, page = _take_bottom(page, figures, 12 * u)
            counters = chart = strip
            if {"counters", "chart"} <= layers:
                counters = Rect(strip.topleft, (0.43 * strip.width, strip.height))
                left = counters.right + 40 * u
                chart = Rect(left, strip.top, strip.right - left, strip.height)
            elif "counters" in layers:
                counters = strip.inflate(min(560 * u - strip.width, 0), 0)
    if "legend" in layers:
        rows = len(legend_rows(legend_widths, page.width))
        legend, page = _take_bottom(page, rows * LEGEND_ROW * u, 2 * u)
    return Layout(
        u,
        header,
        _grid(page, u, panels, True),
        counters if "counters" in layers else None,
        chart if "chart" in layers else None,
        legend,
    )


def _between(page: Rect, u: float, layers: frozenset[str], legend_widths: list[float]) -> Layout:
    """Two disks with the chart between them."""
    bare = _below(page, u, 2, layers - {"counters", "chart"}, legend_widths)
    top, bottom = bare.header.bottom, page.bottom if bare.legend is None else bare.legend.top
    figures = _counters_height(1) * u * ("counters" in layers)
    width = (page.width - 290 * u) / 2
    panels = [
        _grid(Rect(left, top, width, bottom - top - figures - 10 * u), u, 1, True)[0]
        for left in (page.left, page.right - width)
    ]
    disk = panels[0].area
    chart = Rect(0, 0, 270 * u, 0.8 * disk.height)
    chart.center = (page.centerx, disk.centery)
    blocks = tuple(
        Rect(p.area.left + 0.06 * disk.width, disk.bottom + 2 * u, 0.94 * disk.width, figures)
        for p in panels
        if figures
    )
    return replace(bare, panels=panels, chart=chart, panel_counters=blocks)


def _counters_height(panels: int) -> float:
    return 90 if panels == 1 else 26 + SCORE_ROW * panels


def _grid(area: Rect, u: float, count: int, captioned: bool) -> list[Panel]:
    caption = 34 * u * captioned

    def side(columns: int) -> float:
        return min(area.width / columns, area.height / math.ceil(count / columns) - caption)

    columns = max((c for c in range(count, 0, -1) if (c, count) != (3, 4)), key=side)
    rows, box = math.ceil(count / columns), max(side(columns), 8)
    pitch = min(area.width / columns, 1.35 * box)
    panels = []
    for index in range(count):
        row, column = divmod(index, columns)
        in_row = min(columns, count - row * columns)
        x = area.centerx + (column - (in_row - 1) / 2) * pitch
        top = area.centery + (row - rows / 2) * (box + caption)
        square = Rect(x - box / 2, top + caption, box, box)
        # The margin is for escape marks, and for a vehicle on the boundary.
        panels.append(Panel(square, (x, top + caption + box / 2), 0.47 * box, top + caption / 2))
    return panels


def _take_top(area: Rect, height: float, gap: float) -> tuple[Rect, Rect]:
    rest = Rect(area.left, area.top + height + gap, area.width, area.height - height - gap)
    return Rect(area.topleft, (area.width, height)), rest


def _take_bottom(area: Rect, height: float, gap: float) -> tuple[Rect, Rect]:
    rest = Rect(area.topleft, (area.width, area.height - height - gap))
    return Rect(area.left, area.bottom - height, area.width, height), rest
