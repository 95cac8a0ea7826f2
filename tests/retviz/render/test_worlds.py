import numpy as np
import pytest
from scenes import Parked, Picture, preset_traces, traces_of

from retviz import Arrivals, Scenario
from retviz.render.camera import Camera
from retviz.render.field.detail import spacing

BARE = ["legend"]


@pytest.mark.parametrize(
    ("preset", "said", "unsaid"),
    [
        ("moderate", ["Radially Escaping", "the paper's bound", "capturable set"], ["ρ*"]),
        ("inward", ["Inner Zone", "zone to guard", "ρ*"], ["Radially", "paper"]),
        ("perimeter", ["Perimeter", "targets enter"], ["Radially", "paper"]),
        ("hotspots", ["hotspot", "ρ*"], ["paper"]),
        ("bay", ["Random", "0.3 ± 0.15", "vehicle's limit"], ["capturable set", "Radially"]),
        ("drift", ["heading −90°", "capturable set"], ["vehicle's limit", "Radially"]),
        ("evaders", ["Evading", "sure set"], ["capturable set", "ρ*", "paper"]),
    ],
)
def test_the_words_are_true_of_the_world(preset, said, unsaid):
    words = " ".join(Picture(preset_traces(preset, "nearest"), 3).words).replace("\u2019", "'")
    assert [phrase for phrase in said + unsaid if phrase in words] == said


def test_only_the_edge_that_targets_can_leave_by_looks_like_the_exit():
    def picture(preset):
        return Picture(preset_traces(preset, Parked), 0, show=BARE)

    drift, inward = picture("drift"), picture("inward")
    sides = [(0.3, -1), (0.3, 1), (1, 0.3), (-1, 0.3)]
    assert [drift.has(drift.theme.exit, side) for side in sides] == [True, False, False, False]
    assert [inward.has(inward.theme.exit, (r, 0)) for r in (0.25, 1)] == [True, False]
    east = Picture(traces_of(Scenario(0.01, 0.3, heading=0), Parked, until=0), 0, show=BARE)
    assert [east.has(east.theme.exit, (x, 0)) for x in (1, -1)] == [True, False]


def test_the_capturable_set_is_tinted_and_the_zone_within_it_is_not():
    traces = traces_of(Scenario(1e-3, 0.3, inner_radius=0.25), Parked, until=0)
    plain, tinted = (Picture(traces, 0, show=BARE + extra) for extra in ([], ["capturable"]))
    changed = [
        (plain.around((r, 0)) != tinted.around((r, 0))).any() for r in (0.15, 0.29, 0.4, 0.9)
    ]
    assert changed == [False, False, True, True]  # The set starts at R + vR.


def test_a_hotspot_is_a_faint_glow_that_stays_inside():
    picture = Picture(
        traces_of(Scenario(1e-3, 0.3, hotspots=[(0.6, 0.6, 0.2)]), Parked), 0, show=BARE
    )
    glow, plain, outside = (picture.around(p, 0)[0] for p in ((0.6, 0.6), (-0.5, 0), (0.76, 0.76)))
    assert 10 < (glow - plain).max() < 50
    assert tuple(outside) == picture.theme.page


def test_a_target_on_its_own_heading_points_the_way_it_goes():
    arrivals = Arrivals([0], [0.3], [0], vx=[0], vy=[0.3])
    picture = Picture(traces_of(Scenario(1, heading="file"), Parked, arrivals=arrivals), 0)
    ahead, behind = (picture.has(picture.theme.capturable, (0.3, y)) for y in (0.048, -0.048))
    assert (ahead, behind) == (True, False)


@pytest.mark.parametrize("size", [(40, 1), (1, 40)])
def test_a_long_thin_outline_far_from_the_origin_fills_its_panel(size):
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size + (500, -300)
    picture = Picture(traces_of(Scenario(1, 0.3, boundary=corners), Parked), 3)
    along = int(np.argmax(size))
    assert np.ptp(picture.pixel_of(corners), axis=0)[along] > 0.85 * picture.size[along]


@pytest.mark.parametrize(("r", "sure"), [(0.4, True), (0.85, False)])
def test_the_circle_of_a_chased_evader_says_whether_it_can_get_away(r, sure):
    class Chaser(Parked):
        def command(self, view):
            return view.intercept(0) if len(view.ids) else view.wait()

    traces = traces_of(Scenario(1, 0.3, evade=2), Chaser, arrivals=Arrivals([0], [r], [0]))
    picture, theme = Picture(traces, 1e-6), Picture(traces, 0).theme
    top = (r / 0.91, 0.3 * r / 0.91)
    assert picture.has(theme.capturable if sure else theme.escape, top)
    assert picture.crowds[0][:, 2].tolist() == [sure]


def test_only_an_evader_that_has_turned_has_a_tail():
    arrivals = Arrivals([0, 0], [0.8, 0.8], [0, np.pi])

    class Near(Parked):
        def __init__(self, scenario):
            self.start = (0.8, 0.15)

    traces = traces_of(Scenario(1, 0.3, evade=0.4), Near, arrivals=arrivals)
    plain, tailed = (Picture(traces, 0.3, show=BARE + extra) for extra in ([], ["trail"]))
    before = traces[0].targets(0.2)[:, 1:3]
    assert [(plain.around(p) != tailed.around(p)).any() for p in before] == [True, False]


def test_marks_are_sized_by_the_crowd_where_the_targets_are():
    assert spacing(Scenario(2000, 0.1)) == pytest.approx(np.sqrt(np.pi / 6667 * 8 / 9), rel=0.06)
    packed = Scenario(2000, 0.1, hotspots=[(0.8, 0, 0.03)])
    assert spacing(packed) < 0.3 * np.sqrt(np.pi / packed.population)


@pytest.mark.parametrize("preset", ["inward", "hotspots", "bay", "evaders"])
def test_every_world_draws_through_any_camera(preset):
    traces = preset_traces(preset, "nearest")
    cameras = (Camera(), Camera(follow=True), Camera(500, (0.25, 0)))
    pictures = [Picture(traces, 3, c, (320, 180), show=["inset", "capturable"]) for c in cameras]
    assert len({picture.pixels.tobytes() for picture in pictures}) == 3
