from itertools import combinations

import numpy as np
import pygame
import pytest

from retviz import Arrivals, Scenario
from retviz.plugins.loading import load_policy
from retviz.render import text
from retviz.render.canvas import Canvas
from retviz.render.chart import Axes
from retviz.render.layout import Contents, arrange
from retviz.render.options import LAYERS, SIZES
from retviz.render.scene import Scene
from retviz.render.style import THEMES, Style
from retviz.render.wording import caption
from retviz.sim.race import Race
from retviz.sim.setup import Setup


def traces_of(scenario, *policies, until=3.0, **options):
    setup = Setup.of(scenario, endless=True, **options)
    race = Race.start(setup, [(spec, load_policy(spec)) for spec in policies])
    race.advance(until)
    return race.traces


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_targets_are_drawn_in_place_solid_if_capturable_and_hollow_if_not(theme):
    arrivals = Arrivals([0, 0], [0.3, 0.9], [np.pi / 2, np.pi])
    traces = traces_of(Scenario(1, 0.4), "nearest", arrivals=arrivals)
    scene = Scene(SIZES["1080p"])
    picture = scene.draw(traces, 0.0, Style.of(theme.name, hide=["aim"])).surface
    (x, y), radius = scene.layout.panels[0].centre, scene.layout.panels[0].radius
    assert picture.get_at((int(x), int(y - 0.3 * radius)))[:3] == theme.capturable
    lost = [picture.get_at((int(x - 0.9 * radius) + dx, int(y)))[:3] for dx in range(12)]
    assert lost[0] == theme.disk
    assert theme.lost in lost


@pytest.mark.parametrize("size", [*SIZES.values(), (800, 486), (1080, 1920), (2560, 720)])
@pytest.mark.parametrize("panels", [1, 2, 3, 4])
def test_the_parts_of_a_layout_fit_and_do_not_overlap(size, panels):
    for hidden in ([], ["chart"], ["counters"], ["legend"], ["chart", "counters", "legend"]):
        layout = arrange(
            size, Contents(panels, frozenset(LAYERS) - {"inset", *hidden}, (min(size) / 5,) * 9)
        )
        figures = filter(None, (layout.header, layout.counters, layout.chart, layout.legend))
        parts = [
            part.inflate(-2, -2)
            for part in (*figures, *layout.panel_counters, *(p.area for p in layout.panels))
        ]
        assert all(pygame.Rect((0, 0), size).contains(part) for part in parts)
        assert not any(a.colliderect(b) for a, b in combinations(parts, 2))
        assert layout.panels[0].radius > 0.12 * min(size)


@pytest.mark.parametrize("size", [(160, 160), (160, 2000), (2000, 160)])
def test_the_smallest_frames_still_show_a_disk(size):
    scene = Scene(size)
    traces = traces_of(Scenario(20, 0.3), "sw", "sac", "snb", "nearest")
    assert len(np.unique(scene.draw(traces, 3.0, Style()).pixels)) > 50


@pytest.mark.parametrize(
    "scenario",
    [Scenario(1, 0.001), Scenario(5, 0.999), Scenario(1e-3, 0.3), Scenario(5, 0.3, 1, 0.9)],
    ids=str,
)
def test_extreme_scenarios_draw(scenario):
    scene, traces = Scene((640, 360)), traces_of(scenario, "sac", "sw", "snb")
    assert not np.array_equal(*(scene.draw(traces, time, Style()).frame() for time in (0, 3)))


def test_the_disk_looks_the_same_at_any_scale():
    def disk(radius):
        scene = Scene((640, 360))
        traces = traces_of(Scenario(20 / radius, 0.3, radius), "sw", until=3 * radius)
        canvas = scene.draw(traces, 3 * radius, Style())
        return pygame.surfarray.array3d(canvas.surface.subsurface(scene.layout.panels[0].area))

    for radius in (1e-3, 1e3):
        assert abs(disk(radius).astype(int) - disk(1)).mean() < 0.05


def test_bounds_are_charted_only_where_the_paper_covers_the_run():
    def axes(**options):
        return Axes.of(traces_of(Scenario(0.5, 0.25, **options), "sac"), 3.0, [])

    assert axes().upper_bound == pytest.approx(0.75**2)
    assert 0 < axes().guarantees[0] < axes().upper_bound
    assert (axes(capture_radius=0.03).upper_bound, *axes(capture_radius=0.03).guarantees) == (
        None,
    ) * 2


def test_lines_are_smooth_and_keep_their_area():
    canvas = Canvas((100, 100))
    canvas.line([(10, 20), (90, 80)], 3, (0, 0, 255))
    blue = canvas.frame()[..., 0]
    assert blue.sum() / 255 == pytest.approx(3 * 100 + np.pi * 1.5**2, rel=0.02)
    assert len(np.unique(blue)) >= 5


def test_a_thinned_crowd_is_a_fair_sample_and_keeps_every_capture_and_count():
    (trace,) = traces_of(Scenario(60_000, 0.2), "nearest", until=0.5)
    whole, thinned = trace.moment(0.5, 0.1, 0.1), trace.moment(0.5, 0.1, 0.1, 4, 8)
    assert set(map(tuple, thinned.targets)) < set(map(tuple, whole.targets))
    count = len(thinned.targets)
    assert count == pytest.approx(len(whole.targets) / 4, abs=4 * np.sqrt(count))
    radii = [np.hypot(*moment.targets[:, :2].T) for moment in (whole, thinned)]
    assert radii[1].mean() == pytest.approx(radii[0].mean(), abs=4 * radii[0].std() / count**0.5)

    captures = [moment.outcomes[moment.outcomes[:, 1] == 1] for moment in (whole, thinned)]
    assert len(captures[0]) > 0
    assert np.array_equal(*captures)
    assert len(thinned.outcomes) < len(whole.outcomes) / 4
    assert np.array_equal(thinned.tally.counts, whole.tally.counts)


def test_wild_coordinates_stay_within_the_clip():
    canvas, wild = Canvas((50, 50)), [(-1e300, 25), (1e300, 25), (np.nan, 0), (np.inf, -np.inf)]
    canvas.clip_to(pygame.Rect(10, 10, 30, 30))
    canvas.line(wild, 4, (255, 255, 255))
    canvas.polygon(wild, (255, 255, 255))
    canvas.rings(wild, 1e9, (255, 255, 255))
    assert canvas.pixels[10:40, 10:40].any()
    canvas.pixels[10:40, 10:40] = 0
    assert not canvas.pixels.any()


def test_the_font_has_the_models_symbols_and_says_what_it_lacks(caplog):
    text.warn_of_missing_letters("λ ρ × ← → − · " + "".join(map(chr, range(32, 127))))
    assert not caplog.text
    text.warn_of_missing_letters("a 的")
    assert "lacks 的," in caplog.text


@pytest.mark.parametrize(
    "title", ["", "a\0b\nc", "\u0301", "caf\udce9", "%s {0} <b>", "x" * 100_000]
)
def test_any_title_is_just_text_and_stays_in_the_header(title):
    scene, traces = Scene((640, 360)), traces_of(Scenario(20, 0.3), "sw")
    plain, titled = (scene.draw(traces, 1, Style.of(title=t)).frame() for t in ("plain", title))
    rows, columns = np.nonzero((plain != titled).any(axis=2))
    header = scene.layout.header.inflate(2, 4)
    assert all(header.collidepoint(point) for point in zip(columns, rows, strict=True))


def test_captions_drop_the_path_and_keep_the_options():
    specs = ["snb,band=paper", "nearest", r"C:\my files\a.py:Chase,gain=2", "pkg.mod:Chase"]
    assert [caption(s) for s in specs] == ["SNB band=paper", "Nearest", "Chase gain=2", "Chase"]
