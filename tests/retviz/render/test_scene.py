import numpy as np
import pygame
import pytest
from scenes import Parked, Picture, preset_traces, traces_of

from retviz import Arrivals, Band, Marker, Path, Region, Ring, Scenario, Tour
from retviz.render.camera import Camera
from retviz.render.canvas.sizes import SIZES
from retviz.render.canvas.theme import THEMES
from retviz.render.frame.chart import Axes
from retviz.render.frame.wording import caption, fraction_text
from retviz.render.look import LAYERS, Look
from retviz.render.scene import Scene


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_targets_are_drawn_in_place_solid_if_capturable_and_hollow_if_not(theme):
    arrivals = Arrivals([0, 0], [0.3, 0.9], [np.pi / 2, np.pi])
    traces = traces_of(Scenario(1, 0.4), "nearest", arrivals=arrivals)
    scene = Scene(SIZES["1080p"])
    picture = scene.draw(traces, 0.0, Look.of(theme=theme.name, hide=["aim"])).surface
    (x, y), radius = scene.layout.panels[0].centre, scene.layout.panels[0].radius
    assert picture.get_at((int(x), int(y - 0.3 * radius)))[:3] == theme.capturable
    lost = [picture.get_at((int(x - 0.9 * radius) + dx, int(y)))[:3] for dx in range(12)]
    assert lost[0] == theme.disk
    assert theme.lost in lost


@pytest.mark.parametrize("size", [(160, 160), (160, 2000), (2000, 160)])
def test_the_smallest_frames_still_show_a_disk(size):
    scene = Scene(size)
    traces = traces_of(Scenario(20, 0.3), "sw", "sac", "snb", "nearest")
    assert len(np.unique(scene.draw(traces, 3.0, Look()).pixels)) > 50


@pytest.mark.parametrize(
    "scenario",
    [Scenario(1, 0.001), Scenario(5, 0.999), Scenario(1e-3, 0.3), Scenario(5, 0.3, 1, 0.9)],
    ids=str,
)
def test_extreme_scenarios_draw(scenario):
    scene, traces = Scene((640, 360)), traces_of(scenario, "sac", "sw", "snb")
    assert not np.array_equal(*(scene.draw(traces, time, Look()).frame() for time in (0, 3)))


def test_the_disk_looks_the_same_at_any_scale():
    def disk(radius):
        scene = Scene((640, 360))
        traces = traces_of(Scenario(20 / radius, 0.3, radius), "sw", until=3 * radius)
        canvas = scene.draw(traces, 3 * radius, Look())
        return pygame.surfarray.array3d(canvas.surface.subsurface(scene.layout.panels[0].area))

    for radius in (1e-3, 1e3):
        assert abs(disk(radius).astype(int) - disk(1)).mean() < 0.05


def test_bounds_are_charted_only_where_they_hold():
    def axes(**options):
        return Axes.of(traces_of(Scenario(0.5, 0.25, **options), "sac"), 3.0, [])

    (bound, name, _), (guarantee, _, _) = axes().levels
    assert (bound, name.replace("\u2019", "'")) == (pytest.approx(0.75**2), "the paper's bound")
    assert 0 < guarantee < bound
    assert axes(capture_radius=0.03).levels == axes(evade=0.3).levels == ()


def test_the_counts_run_from_the_start_through_the_warm_up_and_divide_to_the_fraction():
    traces = preset_traces("moderate", until=6)
    assert 2 < traces[0].setup.warmup < 4
    for time in (2, 4, 6):
        words, result = Picture(traces, time).words, traces[0].result(time)
        labels = ("captured", "escaped", "capture fraction")
        counts = result.captured, result.escaped
        assert [words[words.index(label) + 1] for label in labels] == [
            *map(str, counts),
            fraction_text(counts[0] / sum(counts)),
        ]


def test_a_tour_tells_apart_what_is_served_to_come_and_skipped():
    places = np.array([(0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.94)])
    tour = Tour(
        places, 0.1 * places / np.hypot(*places.T)[:, None], time=0, times=[0.5, 2, np.inf, np.inf]
    )

    class Planner(Parked):
        def overlay(self, view):
            return [tour]

    picture = Picture(traces_of(Scenario(1e-3, 0.1), Planner), 1, show=["plan"])
    theme = picture.theme
    assert picture.has(theme.vehicles[0], (0.55, 0))  # It stays where it was met.
    assert picture.has(theme.ink, (0, 0.6), 9)  # These have drifted on.
    assert picture.has(theme.escape, (-0.6, 0), 9)
    assert not picture.has(theme.escape, (0, -1.04), 5)  # This one has gone.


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


@pytest.mark.parametrize(
    "title", ["", "a\0b\nc", "\u0301", "caf\udce9", "%s {0} <b>", "x" * 100_000]
)
def test_any_title_is_just_text_and_stays_out_of_the_field(title):
    scene, traces = Scene((640, 360)), traces_of(Scenario(20, 0.3), "sw")
    plain, titled = (scene.draw(traces, 1, Look.of(title=t)).frame() for t in ("plain", title))
    rows, columns = np.nonzero((plain != titled).any(axis=2))
    assert len(rows)
    assert columns.min() > scene.layout.panels[0].area.right


def test_captions_drop_the_path_and_keep_the_options():
    specs = ["snb,band=paper", "nearest", r"C:\my files\a.py:Chase,gain=2", "pkg.mod:Chase"]
    assert [caption(s) for s in specs] == ["SNB band=paper", "Nearest", "Chase gain=2", "Chase"]


def test_a_crowd_is_counted_the_same_played_forwards_skipped_or_rewound():
    (trace,) = traces_of(Scenario(20_000, 0.3), "nearest", until=1.5)
    for time in [*np.arange(0.9, 1.3, 0.01), 0.2, 0.19, 1.5, 1.5]:
        assert np.array_equal(trace.moment(time, 0.1, 0.1).tally.counts, trace.tally(time).counts)


@pytest.mark.parametrize(
    ("panels", "hidden"), [(1, []), (2, []), (2, ["chart"]), (4, []), (4, ["caption", "inset"])]
)
def test_a_frame_is_the_same_played_or_drawn_afresh(panels, hidden):
    size = (251, 402) if "inset" in hidden else (333, 187)

    class Growing(Parked):
        def command(self, view):
            assert view.time < 1.2 or panels < 4
            return view.wait(view.time + 0.1)

        def overlay(self, view):
            return [Band(0.2, 0.3 + min(view.time, 0.3))]

    traces = traces_of(Scenario(30, 0.3), *["snb", Growing, "sw", "sac"][:panels], until=1.5)
    played, look = Scene(size), Look.of(show=set(LAYERS) - set(hidden))
    for frame, time in enumerate([*np.arange(0, 1.5, 0.03), 0.5, 0.51]):
        camera = Camera(3 if frame in (7, 8) else None)
        picture = played.draw(traces, time, look.with_camera(camera)).pixels
        if frame % 9 == 0 or frame > 48:
            assert np.array_equal(
                picture, Scene(size).draw(traces, time, look.with_camera(camera)).pixels
            )


@pytest.mark.filterwarnings("error")
def test_shapes_that_are_empty_or_vast_stay_within_the_panel():
    far = [(1e308, -1e308), (-1e308, 1e308), (0, 1e308)]
    shapes = [Band(-1, 1e308), Ring(1e308), Marker(far[0]), Region(far), Region([]), Path(far)]
    shapes += [Tour([], [], time=0, times=[]), Tour(far, far, time=0, times=[-np.inf, np.inf, 9])]

    class Wild(Parked):
        def overlay(self, view):
            return shapes

    plain, wild = (
        Picture(traces_of(Scenario(5, 0.3), p), 1, size=(320, 180)) for p in (Parked, Wild)
    )
    for picture in (plain, wild):
        picture.rectangle(picture.panel.area, picture.theme.page)
    assert np.array_equal(plain.pixels, wild.pixels)
