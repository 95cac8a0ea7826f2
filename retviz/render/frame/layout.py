"""Where each part of a scene goes, for any size, shape of field and number of panels."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from pygame import Rect

from retviz.render.frame.flow import legend_columns, legend_rows, lines_of

SIDE_LAYERS = frozenset({"counters", "chart", "legend"})
FIELD_MARGIN = 0.03
"""Of a panel's longer side, all round: for escape marks, and for a vehicle on the edge."""
LEGEND_ROW = 26
SCORE_HEAD = 26
SCORE_ROW = 33
FACTS_ROW = 26
CLOCK_WIDTH = 110

_NAME_ROW = 32
_STEP_ROW = 22
_INSET_SHARE = 0.46


class Contents(NamedTuple):
    """What a layout must find room for. Widths are in pixels."""

    panels: int
    layers: frozenset[str]
    legend_widths: tuple[float, ...] = ()
    fact_widths: tuple[float, ...] = ()
    aspect: float = 1.0
    """A panel's width over its height."""
    notices: bool = False
    clock_width: float = CLOCK_WIDTH
    """Unlike the others, in slide pixels."""


class Panel(NamedTuple):
    area: Rect
    name: Rect
    step: Rect | None = None
    inset: Rect | None = None
    align: str = "centre"
    """Of the name and the step."""

    @property
    def centre(self) -> tuple[float, float]:
        return self.area.left + self.area.width / 2, self.area.top + self.area.height / 2

    @property
    def radius(self) -> float:
        """Half the field's longer side."""
        return (0.5 - FIELD_MARGIN) * max(self.area.size)


@dataclass(frozen=True)
class Layout:
    unit: float
    """Pixels to one pixel of a 720-row slide; text and lines scale by it."""
    header: Rect
    panels: list[Panel]
    clock: Rect
    counters: Rect | None = None
    chart: Rect | None = None
    legend: Rect | None = None
    scores_in_headings: bool = False
    panel_counters: tuple[Rect, ...] = ()
    """Counters under each field, in place of a scoreboard."""
    notices: Rect | None = None
    """A line that is left blank for the window's own words."""


def unit_for(size: tuple[int, int]) -> float:
    return min(size[0] / 960, size[1] / 690)


def arrange(size: tuple[int, int], contents: Contents) -> Layout:
    """Put the figures beside, below or between the fields, whichever leaves the fields larger."""
    u, layers = unit_for(size), contents.layers
    page, notices = Rect((0, 0), size).inflate(-56 * u, -32 * u), None
    if contents.notices:
        notices = Rect(page.left, size[1] - 32 * u, page.width, 30 * u)
        page.height = notices.top - page.top
    choices = [_below(page, u, contents)]
    if contents.panels == 2 and layers & {"counters", "chart"} == {"counters"}:
        # A duel with no chart needs no strip of figures, and a person steering needs the room.
        duel = _below(page, u, _without(contents, "counters"))
        choices = [replace(duel, scores_in_headings=True)]
    elif layers & SIDE_LAYERS and page.width >= 1.2 * page.height:
        choices.insert(0, _beside(page, u, contents))
        if contents.panels == 2 and "chart" in layers:
            choices.append(_between(page, u, contents))
    return replace(max(choices, key=_worth), notices=notices)


def _worth(layout: Layout) -> float:
    """The size of the fields, of which a little is worth giving up for a chart with some height."""
    tall = layout.chart is not None and layout.chart.height > 200 * layout.unit
    return layout.panels[0].radius * (1.12 if tall else 1)


def _beside(page: Rect, u: float, contents: Contents) -> Layout:
    layers, alone, gap = contents.layers, contents.panels == 1, 36 * u
    natural = page.height * contents.aspect
    width = min(max(page.width - natural - gap, 400 * u), 560 * u)
    if not alone and "inset" in layers:
        width = min(width, 430 * u)
    spare = max(page.width - width - gap - natural * contents.panels, 0)
    page = page.inflate(-spare / 1.5, 0)
    side = Rect(page.right - width, page.top + 6 * u, width, page.height - 10 * u)
    fields = Rect(page.left, page.top, page.width - width - gap, page.height)
    facts = len(lines_of(contents.fact_widths, width - contents.clock_width * u * (not alone)))
    header, side = _take_top(side, (42 + FACTS_ROW * facts) * u, (10 if alone else 16) * u)
    clock = Rect(
        header.right - contents.clock_width * u,
        header.top + 42 * u,
        contents.clock_width * u,
        FACTS_ROW * u,
    )
    name = step = inset = counters = chart = legend = None
    if alone:
        name, side = _take_top(side, 36 * u, 0)
        name.width -= round(contents.clock_width * u)
        clock.centery = name.centery
        step, side = _take_top(side, 28 * u * ("caption" in layers), 10 * u)
    if "counters" in layers:
        counters, side = _take_top(side, _counters_height(contents.panels) * u, 16 * u)
    if "legend" in layers:
        rows = math.ceil(
            len(contents.legend_widths) / len(legend_columns(contents.legend_widths, width))
        )
        legend, side = _take_bottom(side, rows * LEGEND_ROW * u, 14 * u)
    if alone and "inset" in layers:
        across = min(side.height, 0.55 * side.width if "chart" in layers else side.width)
        inset = Rect(side.left, side.centery - across / 2, across, across)
        side = Rect(inset.right + 16 * u, side.top, side.right - inset.right - 16 * u, side.height)
    if "chart" in layers:
        chart = side
    if name is None:
        panels = _grid(fields, u, contents)
    else:
        area = Rect((0, 0), _fitted(fields.width, fields.height, contents.aspect))
        area.center = fields.center
        panels = [Panel(area, name, step or None, inset, "left")]
    return Layout(u, header, panels, clock, counters, chart, legend)


def _below(page: Rect, u: float, contents: Contents) -> Layout:
    layers, figures = contents.layers, _counters_height(contents.panels) * u
    header, page = _take_top(page, 44 * u, 4 * u)
    clock = Rect(
        header.right - contents.clock_width * u, header.top, contents.clock_width * u, header.height
    )
    counters = chart = legend = None
    rows = len(legend_rows(contents.legend_widths, page.width)) * ("legend" in layers)
    legend_height = rows * LEGEND_ROW * u
    if {"counters", "chart"} <= layers and page.height > 1.4 * page.width:
        chart, page = _take_bottom(page, 300 * u, 24 * u)
        counters, page = _take_bottom(page, figures, 24 * u)
    elif "chart" in layers:
        # Fields in a row may be held by the page's width, which leaves the chart more height.
        rest = Rect(page.topleft, (page.width, page.height - 184 * u - legend_height))
        spare = max(rest.height - bounding(_grid(rest, u, contents)).height - 8 * u, 0)
        chart, page = _take_bottom(page, max(figures, min(168 * u + spare, 300 * u)), 12 * u)
        if "counters" in layers:
            counters = Rect(chart.topleft, (0.43 * chart.width, chart.height))
            left = counters.right + 40 * u
            chart = Rect(left, chart.top, chart.right - left, chart.height)
    elif "counters" in layers:
        strip, page = _take_bottom(page, figures, 12 * u)
        counters = strip.inflate(min(560 * u - strip.width, 0), 0)
    if "legend" in layers:
        legend, page = _take_bottom(page, legend_height, 4 * u)
    return Layout(u, header, _grid(page, u, contents), clock, counters, chart, legend)


def _between(page: Rect, u: float, contents: Contents) -> Layout:
    """Two fields with the chart between them."""
    bare = _below(page, u, _without(contents, "counters", "chart"))
    top, bottom = bare.header.bottom, page.bottom if bare.legend is None else bare.legend.top
    figures = _counters_height(1) * u * ("counters" in contents.layers)
    width, height = (page.width - 290 * u) / 2, bottom - top - figures - 10 * u
    lefts, one = (page.left, page.right - width), contents._replace(panels=1)
    panels = [_grid(Rect(left, top, width, height), u, one)[0] for left in lefts]
    whole = bounding(panels[:1])
    chart = Rect(0, 0, 270 * u, min(max(0.8 * panels[0].area.height, 260 * u), height))
    chart.center = (page.centerx, whole.centery + 16 * u)
    across = min(max(0.9 * whole.width, 360 * u), width)
    blocks = tuple(
        Rect(left + (width - across) / 2, whole.bottom + 2 * u, across, figures)
        for left in lefts
        if figures
    )
    return replace(bare, panels=panels, chart=chart, panel_counters=blocks)


def bounding(panels: list[Panel]) -> Rect:
    """Panels with their headings and insets."""
    parts = [part for p in panels for part in (p.area, p.name, p.step, p.inset) if part]
    return parts[0].unionall(parts[1:])


def _grid(area: Rect, u: float, contents: Contents) -> list[Panel]:
    """Equal cells, each a heading over a field, with any inset to its right or beneath it."""
    count, aspect, magnified = contents.panels, contents.aspect, "inset" in contents.layers
    step_row = _STEP_ROW * u * ("caption" in contents.layers)
    heading = _NAME_ROW * u + step_row
    # For a field 1 high. A slim field has room for an inset as large as its short side.
    inset = magnified * _INSET_SHARE * min(math.sqrt(aspect), 2 * aspect, 2)

    def cell(beneath: bool) -> tuple[float, float]:
        return (max(aspect, inset), 1 + inset) if beneath else (aspect + inset, max(1, inset))

    def height(choice: tuple[int, bool]) -> float:
        (wide, high), rows = cell(choice[1]), math.ceil(count / choice[0])
        return min(area.width / choice[0] / wide, (area.height / rows - heading) / high)

    choices = [(c, b) for c in range(count, 0, -1) if (c, count) != (3, 4) for b in (False, True)]
    columns, beneath = choice = max(choices, key=height)
    rows, k = math.ceil(count / columns), max(height(choice), 8)
    wide, high = (k * side for side in cell(beneath))
    pitch = min(area.width / columns, max(1.35 * wide, 300 * u))
    panels = []
    for index in range(count):
        row, column = divmod(index, columns)
        in_row = min(columns, count - row * columns)
        x = area.centerx + (column - (in_row - 1) / 2) * pitch
        top = area.centery + (row - rows / 2) * (high + heading)
        field = Rect(x - wide / 2, top + heading, k * aspect, k)
        glass = Rect(0, 0, 0.96 * k * inset, 0.96 * k * inset)
        if beneath:
            glass.midbottom = (field.centerx, top + heading + high)
        else:
            glass.midleft = field.midright
        words = (
            field.width if magnified and not beneath and aspect >= 1 else min(pitch, 1.06 * wide)
        )
        words = max(words, min(pitch, 300 * u)) if aspect < 1 else words
        middle = field.centerx if words <= field.width else x
        # Stacked up from the field in whole pixels, so that rounding makes none overlap.
        step = Rect(middle - words / 2, field.top - int(step_row), words, step_row)
        name = Rect(step.left, step.top - int(_NAME_ROW * u), words, _NAME_ROW * u)
        panels.append(Panel(field, name, step or None, glass or None))
    return panels


def _without(contents: Contents, *layers: str) -> Contents:
    return contents._replace(layers=contents.layers.difference(layers))


def _counters_height(panels: int) -> float:
    return 92 if panels == 1 else SCORE_HEAD + SCORE_ROW * panels


def _fitted(width: float, height: float, aspect: float) -> tuple[float, float]:
    height = max(min(height, width / aspect), 8)
    return height * aspect, height


def _take_top(area: Rect, height: float, gap: float) -> tuple[Rect, Rect]:
    rest = Rect(area.left, area.top + height + gap, area.width, area.height - height - gap)
    return Rect(area.topleft, (area.width, height)), rest


def _take_bottom(area: Rect, height: float, gap: float) -> tuple[Rect, Rect]:
    rest = Rect(area.topleft, (area.width, area.height - height - gap))
    return Rect(area.left, area.bottom - height, area.width, height), rest
