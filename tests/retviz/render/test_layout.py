import math
from itertools import combinations, product

import pygame
import pytest
from scenes import SLIDE, Picture, preset_traces, traces_of

from retviz import Scenario
from retviz.render.canvas.sizes import SIZES
from retviz.render.frame import legend
from retviz.render.frame.layout import Contents, arrange, unit_for
from retviz.render.look import LAYERS, Look, steadied
from retviz.render.scene import Scene

SIDE = ["chart", "counters", "legend"]


def layout_of(size, panels, hidden=(), aspect=1.0, notices=False, entries=8, **rest):
    u = unit_for(size)
    widths = (150 * u,) * entries, (90 * u,) * 3
    layers = frozenset(LAYERS) - {*hidden}
    return arrange(size, Contents(panels, layers, *widths, aspect, notices, titles=("A",), **rest))


def assert_fits(layout, size, case):
    figures = (layout.title, layout.text, layout.facts, layout.clock, layout.chart, layout.legend)
    own = [part for panel in layout.panels for part in panel[1:-1]]
    parts = [part.inflate(-3, -3) for part in (*figures, layout.notices, *own) if part]
    assert all(pygame.Rect((0, 0), size).contains(part) for part in parts), case
    assert not any(a.colliderect(b) for a, b in combinations(parts, 2)), case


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
        assert_fits(layout, size, case := (hidden, inset, aspect, notices))
        assert layout.panels[0].radius > (0.12 if inset else 0.09) * min(size), case
        # Against the tallest that these fields could be with nothing else on the page.
        grids = [(columns, math.ceil(panels / columns)) for columns in range(1, panels + 1)]
        tallest = max(min(size[0] / columns / aspect, size[1] / rows) for columns, rows in grids)
        assert all(panel.area.height > 0.45 * tallest for panel in layout.panels), case
        assert (layout.notices is not None) == notices


@pytest.mark.parametrize("size", [*SIZES.values(), (1080, 1920)])
@pytest.mark.parametrize("panels", [1, 2, 3, 4])
def test_words_of_any_size_fit_beside_the_fields(size, panels):
    for scale, words, bare, featured in product((0.5, 1, 2), (1, 25, 100), *[(False, True)] * 2):
        case = {"text_scale": scale, "bare": bare, "featured": featured, "noted": True}
        hidden = ["inset", *SIDE * bare]
        layout = layout_of(size, panels, hidden, texts=("word " * words,), **case)
        assert_fits(layout, size, (case, words))
        assert layout.text is not None
        assert layout.panels[0].radius > 0.07 * min(size), (case, words)


@pytest.mark.parametrize("size", ["720p", "1080p"])
def test_three_policies_get_disks_of_over_half_the_height_a_chart_and_a_short_legend(size):
    traces = traces_of(Scenario(20, 0.3), "sac", "sw", "snb")
    picture = Picture(traces, 3, size=SIZES[size])
    assert 2 * picture.panel.radius > SIZES[size][1] / 2
    assert picture.scene.layout.chart.height > SIZES[size][1] / 6
    assert len(legend.entries(traces, 3, picture.look)) <= 6


def test_hiding_the_side_panel_leaves_the_field_where_it_is_and_a_bare_one_fills_the_frame():
    traces, size = preset_traces("heavy"), SIZES["1080p"]
    usual, plain = (Picture(traces, 1, size=size, hide=hide).panel for hide in ([], SIDE))
    assert plain.field == usual.field
    bare = Picture(traces, 1, size=size, bare=True)
    assert (bare.panel.field.height, bare.panel.area.size, bare.words) == (1080, size, [])


def test_a_bare_picture_keeps_only_the_words_that_were_given():
    titled = Picture(preset_traces("heavy"), 1, bare=True, title="Mine", name="Ours")
    assert titled.words == ["Mine", "Ours"]
    assert titled.scene.extent.top < titled.panel.area.top


def test_a_bare_race_keeps_every_field_and_name():
    picture = Picture(traces_of(Scenario(20, 0.3), "sw", "sac"), 1, bare=True)
    extent = picture.scene.extent
    assert picture.words == ["Sector-wise (SW)", "Stay-at-Center (SAC)"]
    assert extent.size != SLIDE
    picture.rectangle(extent, picture.theme.page)
    assert (picture.pixels == picture.pixels[0, 0]).all()


@pytest.mark.parametrize("size", [SLIDE, SIZES["square"]])
@pytest.mark.parametrize("panels", [1, 2, 3])
def test_no_field_moves_between_steadied_looks(size, panels):
    traces = traces_of(Scenario(20, 0.3), *["sw", "sac", "snb"][:panels])
    looks = [
        Look.of(show="trail", title=""),
        Look.of(text="Many words. " * 12),
        Look.of(hide="legend,caption", text="Few."),
        Look.of(show="inset,chart,headings"),
    ]
    scene, places = Scene(size), set()
    for look in steadied(looks):
        scene.draw(traces, 2, look)
        places.add(tuple(tuple(panel.field) for panel in scene.layout.panels))
    assert len(places) == 1


@pytest.mark.parametrize("size", [SLIDE, SIZES["square"]])
def test_a_featured_panel_is_the_largest_by_far(size):
    first, *others = layout_of(size, 3, ["chart", "inset"], featured=True).panels
    assert all(first.radius > 1.8 * other.radius for other in others)
