"""Where each part of a scene goes, for any size, shape of field and number of panels."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from retviz.render.canvas.install import Rect
from retviz.render.frame.flow import legend_columns, legend_rows, lines_of, paragraph_height
from retviz.render.frame.grid import Panel, bounding, grid

SIDE_LAYERS = frozenset({"counters", "chart", "legend"})
LEGEND_ROW = 26
FACTS_ROW = 26
CLOCK_WIDTH = 110

_TEXT_SIZE, _SIDE_TEXT_SIZE = 29, 32
_TITLE_SIZE, _SLIDE_TITLE_SIZE = 32, 41
_COUNTERS = 76
_LEAST_CHART, _MOST_CHART = 140, 340
_CHART_BETWEEN = 280
_LEAST_FIELD_SHARE = 0.6
_CHARTS_WORTH = 1.15
"""How much larger the fields must become for a chart that was not asked for to be left out."""


class Contents(NamedTuple):
    """What a layout must find room for. Widths are in pixels."""

    panels: int
    layers: frozenset[str]
    legend_widths: tuple[float, ...] = ()
    fact_widths: tuple[float, ...] = ()
    aspect: float = 1.0
    """A field's width over its height."""
    notices: bool = False
    clock_width: float = CLOCK_WIDTH
    """Unlike the others, in slide pixels."""
    titles: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    """Room is kept for the longest."""
    named: bool = True
    noted: bool = False
    """Whether the panels have a line of facts each."""
    needs_chart: bool = False
    bare: bool = False
    featured: bool = False
    text_scale: float = 1.0


@dataclass(frozen=True)
class Layout:
    unit: float
    """Pixels to one pixel of a 720-row slide; text and lines scale by it."""
    panels: list[Panel]
    title: Rect | None = None
    title_size: float = 0.0
    text: Rect | None = None
    text_size: float = 0.0
    facts: Rect | None = None
    clock: Rect | None = None
    chart: Rect | None = None
    legend: Rect | None = None
    notices: Rect | None = None
    """A line that is left blank for the window's own words."""


def unit_for(size: tuple[int, int]) -> float:
    return min(size[0] / 960, size[1] / 690)


def arrange(size: tuple[int, int], contents: Contents) -> Layout:
    """Text is enlarged only as far as leaves the fields some of their size."""
    layout, scale = _best(size, contents), contents.text_scale
    if scale > 1:
        least = _LEAST_FIELD_SHARE * _best(size, _at_scale(contents, 1.0)).panels[0].radius
        while layout.panels[0].radius < least:
            layout = _best(size, _at_scale(contents, scale := max(scale - 0.1, 1.0)))
    return layout


def _at_scale(contents: Contents, scale: float) -> Contents:
    legend, facts = (
        tuple(width * scale / contents.text_scale for width in widths)
        for widths in (contents.legend_widths, contents.fact_widths)
    )
    return contents._replace(text_scale=scale, legend_widths=legend, fact_widths=facts)


def _best(size: tuple[int, int], contents: Contents) -> Layout:
    """Put the words beside, round or between the fields, whichever leaves the fields larger."""
    base, frame = unit_for(size), Rect((0, 0), size)
    u = base * contents.text_scale
    if contents.bare:
        return _bare(frame, u, contents)
    page, notices = frame.inflate(-56 * base, -24 * base), None
    if contents.notices:
        notices = Rect(page.left, size[1] - 32 * base, page.width, 30 * base)
        page.height = notices.top - page.top
    choices = [_stacked(page, u, contents)]
    if (contents.panels == 1 or contents.featured) and page.width >= 1.2 * page.height:
        choices[:0] = filter(None, [_beside(page, u, contents)])
    if "chart" in contents.layers:
        if contents.panels == 2 and not contents.featured:
            choices.append(_between(page, u, contents))
        choices.append(_stacked(page, u, _without(contents, "chart")))

    def worth(layout: Layout) -> tuple[bool, float]:
        charted = layout.chart is not None
        radius = layout.panels[0].radius
        return charted and contents.needs_chart, radius * (_CHARTS_WORTH if charted else 1)

    return replace(max(choices, key=worth), notices=notices)


class _Space:
    """An area from which strips are taken. One of no height, or that does not fit, is None."""

    def __init__(self, area: Rect) -> None:
        self.rest = area.copy()

    def top(self, height: float, gap: float = 0.0) -> Rect | None:
        if strip := self.bottom(height, gap):
            strip.top = self.rest.top
            self.rest.top += strip.height + round(gap)
        return strip

    def bottom(self, height: float, gap: float = 0.0) -> Rect | None:
        if not 0 < (height := math.ceil(height)) <= self.rest.height - round(gap):
            return None
        strip = Rect(self.rest.left, self.rest.bottom - height, self.rest.width, height)
        self.rest.height -= height + round(gap)
        return strip


def _beside(page: Rect, u: float, contents: Contents) -> Layout | None:
    """One field of the page's height, whatever is shown, and a column for all else."""
    layers, gap = contents.layers, 30 * u / contents.text_scale
    natural = page.height * contents.aspect
    width = min(max(page.width - natural - gap, 400 * u), 560 * u, 0.5 * page.width)
    page = page.inflate(-max(page.width - width - gap - natural, 0) / 1.5, 0)
    room = Rect(page.left, page.top, page.width - width - gap, page.height)
    field = grid(room, u, 1, contents.aspect)[0]
    side = _Space(Rect(page.right - width, page.top + 8 * u, width, page.height - 16 * u))
    size = _title_size(contents) * u
    title = side.top(paragraph_height(contents.titles, size, width, 2.6 * size, True), 4 * u)
    most = max(side.rest.height - 240 * u, 0.45 * side.rest.height)
    text = side.top(paragraph_height(contents.texts, _SIDE_TEXT_SIZE * u, width, most), 16 * u)
    clock_width = math.ceil(contents.clock_width * u)
    rows = len(lines_of(contents.fact_widths, width - clock_width))
    facts = side.top(FACTS_ROW * rows * u, 12 * u)
    clock = _split_off(facts, clock_width, FACTS_ROW * u)
    words = Layout(u, [], title, size, text, _SIDE_TEXT_SIZE * u, facts, clock)
    field = field._replace(
        name=side.top(38 * u * contents.named),
        note=side.top(26 * u * contents.noted),
        step=side.top(28 * u * ("caption" in layers)),
        align="left",
    )
    side.top(8 * u)
    field = field._replace(score=side.top(_COUNTERS * u * ("counters" in layers), 10 * u))
    rows = len(legend_columns(contents.legend_widths, width)[0]) * ("legend" in layers)
    if contents.panels > 1 and side.rest.height - rows * LEGEND_ROW * u < 260 * u:
        rows = 0  # The other panels matter more.
    legend, rest = side.bottom(rows * LEGEND_ROW * u, 12 * u), side.rest
    panels, chart = [field], None
    if contents.panels > 1:
        panels += _grid(rest, 0.8 * u, _without(contents, "inset"), contents.panels - 1)
        fits = rest.contains(bounding(panels[1:]))
        return replace(words, panels=panels, legend=legend) if fits else None
    least = (0.6 if contents.needs_chart else 1.2) * _LEAST_CHART * u
    charted = "chart" in layers and rest.height >= least
    if "inset" in layers and rest.height >= 70 * u:
        across = min(rest.height, 0.5 * rest.width if charted else rest.width)
        panels[0] = field._replace(inset=Rect(rest.left, rest.centery - across / 2, across, across))
        rest = Rect(rest.left + across + 12 * u, rest.top, width - across - 12 * u, rest.height)
    if charted:
        chart = rest
    return replace(words, panels=panels, chart=chart, legend=legend)


def _stacked(page: Rect, u: float, contents: Contents) -> Layout:
    """The words above the fields, and the chart and the legend below."""
    space = _Space(page)
    layout, layers = _header(space, u, contents), contents.layers
    chart = legend = None
    shares_strip = {"chart", "legend"} <= layers and page.width > 900 * u
    if "legend" in layers and not shares_strip:
        rows = len(legend_rows(contents.legend_widths, page.width))
        legend = space.bottom(rows * LEGEND_ROW * u, 4 * u)
    if "chart" in layers:
        # Fields in a row are held by the page's width, which leaves the chart more height.
        rest = Rect(space.rest.topleft, (page.width, space.rest.height - (_LEAST_CHART + 6) * u))
        spare = rest.height - bounding(_fields(rest, u, contents)).height - 16 * u
        chart = space.bottom(min(_LEAST_CHART * u + max(spare, 0), _MOST_CHART * u), 6 * u)
        if shares_strip and chart is not None:
            columns = legend_columns(contents.legend_widths, 0.36 * page.width)
            widths = [max((contents.legend_widths[k] for k in c), default=0) for c in columns]
            legend = _split_off(chart, min(sum(widths), 0.36 * page.width), chart.height)
            chart.width -= round(24 * u)
    return replace(layout, panels=_fields(space.rest, u, contents), chart=chart, legend=legend)


def _between(page: Rect, u: float, contents: Contents) -> Layout:
    """Two fields with the chart between them."""
    space = _Space(page)
    layout = _header(space, u, contents)
    rows = len(legend_rows(contents.legend_widths, page.width)) * ("legend" in contents.layers)
    legend, rest = space.bottom(rows * LEGEND_ROW * u, 4 * u), _widened(space.rest)
    width = (rest.width - (_CHART_BETWEEN + 8) * u) / 2
    halves = (Rect(left, rest.top, width, rest.height) for left in (rest.left, rest.right - width))
    panels = [_grid(half, u, contents, 1)[0] for half in halves]
    height = min(max(0.75 * panels[0].area.height, 260 * u), rest.height)
    chart = Rect(0, 0, _CHART_BETWEEN * u, height)
    chart.center = (page.centerx, bounding(panels).centery)
    return replace(layout, panels=panels, chart=chart, legend=legend)


def _bare(frame: Rect, u: float, contents: Contents) -> Layout:
    """The fields, and only the words that were given or that tell the fields apart."""
    space, size = _Space(frame), _title_size(contents) * u
    if any(contents.titles) or contents.texts or contents.named:
        space.top(8 * u)
    title = space.top(1.4 * size * any(contents.titles))
    width = frame.width - 56 * u
    height = paragraph_height(contents.texts, _TEXT_SIZE * u, width, 0.25 * frame.height)
    text = space.top(height, 4 * u)
    title, text = (part and part.inflate(width - frame.width, 0) for part in (title, text))
    panels = _grid(space.rest, u, contents, contents.panels)
    if len(panels) == 1 and not panels[0].inset:  # A close view has the frame's whole width.
        area = panels[0].area
        panels[0] = panels[0]._replace(area=area.inflate((frame.width - area.width) // 2 * 2, 0))
    return Layout(u, panels, title, size, text, _TEXT_SIZE * u)


def _header(space: _Space, u: float, contents: Contents) -> Layout:
    """The title with the facts at its right, or under it on a narrow page, and then the text."""
    size, width = _title_size(contents) * u, space.rest.width
    title, clock_width = space.top(1.3 * size), math.ceil(contents.clock_width * u)
    wanted = sum(contents.fact_widths) + clock_width + 8 * u
    if wanted > 0.42 * width:
        facts = space.top(FACTS_ROW * u * len(lines_of(contents.fact_widths, width - clock_width)))
    elif facts := _split_off(title, wanted, FACTS_ROW * u):
        facts.top += round(0.72 * size - facts.height / 2)
    clock = _split_off(facts, clock_width, FACTS_ROW * u)
    most = max(0.2 * space.rest.height, 2.5 * _TEXT_SIZE * u)
    text = space.top(paragraph_height(contents.texts, _TEXT_SIZE * u, width, most), 6 * u)
    return Layout(u, [], title, size, text, _TEXT_SIZE * u, facts, clock)


def _fields(area: Rect, u: float, contents: Contents) -> list[Panel]:
    if not contents.featured or contents.panels == 1 or area.height < 360 * u:
        return _grid(_widened(area), u, contents, contents.panels)
    space, others = _Space(_widened(area)), _without(contents, "inset", "caption")
    strip = space.bottom(0.33 * area.height) or area
    return _grid(space.rest, u, contents, 1) + _grid(strip, 0.8 * u, others, contents.panels - 1)


def _grid(area: Rect, u: float, contents: Contents, count: int) -> list[Panel]:
    layers = contents.layers
    rows = (32 * contents.named, 23 * contents.noted, 22 * ("caption" in layers))
    score = 36 * ("counters" in layers)
    return grid(area, u, count, contents.aspect, rows, score, magnified="inset" in layers)


def _title_size(contents: Contents) -> float:
    return _SLIDE_TITLE_SIZE if contents.texts else _TITLE_SIZE


def _split_off(area: Rect | None, width: float, height: float) -> Rect | None:
    """The top right of an area, which is left narrower."""
    if area is None:
        return None
    area.width -= (width := min(math.ceil(width), area.width))
    return Rect(area.right, area.top, width, height)


def _widened(area: Rect) -> Rect:
    """Into most of the page's margin, since a field has a margin of its own."""
    return area.inflate(1.6 * area.left, 0)


def _without(contents: Contents, *layers: str) -> Contents:
    return contents._replace(layers=contents.layers.difference(layers))
