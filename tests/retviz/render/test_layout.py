import math
from itertools import combinations, product

import pygame
import pytest
from scenes import SLIDE, Picture, preset_traces, traces_of

from retviz import Scenario
from retviz.render.canvas.sizes import SIZES
from retviz.render.frame.layout import Contents, arrange, unit_for
from retviz.render.look import LAYERS

SIDE = ["chart", "counters", "legend"]


def layout_of(size, panels, hidden=(), aspect=1.0, notices=False, entries=11):
    u = unit_for(size)
    widths = (150 * u,) * entries, (90 * u,) * 3
    return arrange(size, Contents(panels, frozenset(LAYERS) - {*hidden}, *widths, aspect, notices))


@pytest.mark.parametrize("size", [*SIZES.values(), (800, 486), (1080, 1920), (2560, 720)])
@pytest.mark.parametrize("panels", [1, 2, 3, 4])
def test_the_parts_of_a_layout_fit_and_do_not_overlap(size, panels):
    for hidden, inset, aspect, notices in product(
        ([], ["chart"], ["counters"], ["legend", "caption"], SIDE),
        ([], ["inset"]),
        (1, 1 / 6, 0.6, 1.5, 6),
        (False, True),
    ):
        layout = layout_of(size, panels, hidden + inset, aspect, notices)
        figures = (layout.header, layout.counters, layout.chart, layout.legend, layout.notices)
        own = [part for p in layout.panels for part in (p.area, p.name, p.step, p.inset)]
        parts = [p.inflate(-3, -3) for p in (*figures, *layout.panel_counters, *own) if p]
        case = (hidden, inset, aspect, notices)
        assert all(pygame.Rect((0, 0), size).contains(part) for part in parts), case
        assert not any(a.colliderect(b) for a, b in combinations(parts, 2)), case
        assert layout.panels[0].radius > (0.12 if inset else 0.09) * min(size), case
        # Against the tallest that these fields could be with nothing else on the page.
        grids = [(columns, math.ceil(panels / columns)) for columns in range(1, panels + 1)]
        tallest = max(min(size[0] / columns / aspect, size[1] / rows) for columns, rows in grids)
        assert all(panel.area.height > 0.45 * tallest for panel in layout.panels), case
        assert (layout.notices is not None) == notices


@pytest.mark.parametrize("entries", [9, 13, 17])
def test_with_four_panels_the_chart_is_taller_than_the_legend(entries):
    layout = layout_of(SLIDE, 4, ["inset"], entries=entries)
    assert layout.chart.height > max(layout.legend.height, 190)


def test_a_bare_page_is_cropped_to_the_field_and_keeps_only_a_title_that_was_asked_for():
    traces = preset_traces("heavy")
    assert Picture(traces, 1, cropped=True).scene.extent.size == SLIDE
    bare, titled = (Picture(traces, 1, cropped=True, hide=SIDE, title=t) for t in (None, "Mine"))
    assert (bare.scene.extent, bare.words) == (bare.panel.area, [])
    assert titled.words == ["Mine"]
    assert titled.scene.extent.top < titled.panel.area.top


def test_a_cropped_race_keeps_every_field_and_name():
    picture = Picture(traces_of(Scenario(20, 0.3), "sw", "sac"), 1, cropped=True, hide=SIDE)
    extent = picture.scene.extent
    assert {"SW", "SAC"} < set(picture.words)
    assert extent.size != SLIDE
    picture.rectangle(extent, picture.theme.page)
    assert (picture.pixels == picture.pixels[0, 0]).all()
