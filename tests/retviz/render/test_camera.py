import numpy as np
import pytest
from scenes import SLIDE, Picture, preset_traces, traces_of

from retviz import InputError, Scenario
from retviz.app.appearance import Appearance
from retviz.render.camera import MAX_ZOOM, Camera
from retviz.render.look import Look
from retviz.render.scene import Scene, shows


def drawn(camera, time=2.0, scene=None):
    scene = scene or Scene(SLIDE)
    scene.draw(preset_traces("heavy"), time, Look().with_camera(camera))
    return scene


@pytest.mark.parametrize("zoom", [0, 0.5, -2, MAX_ZOOM + 1, float("nan"), "4", True])
def test_a_zoom_out_of_range_is_refused(zoom):
    with pytest.raises(InputError, match=r"zoom must be .*from 1 to"):
        Look.of(zoom=zoom)


def test_zooming_keeps_the_place_under_the_pointer_and_comes_home_again():
    scene, camera, pointer = drawn(Camera()), Camera(), (600, 250)
    before = scene.pick(pointer)
    for _ in range(3):  # Turns of the wheel come quicker than frames.
        camera = scene.zoomed(camera, pointer, 2)
    after = drawn(camera, scene=scene).pick(pointer)
    assert after.point == pytest.approx(before.point)
    assert after.scale == pytest.approx(8 * before.scale)
    assert scene.zoomed(camera, (100, 100), 0.01) == Camera()


def test_a_drag_carries_the_field_along_ends_following_and_cannot_lose_the_field():
    scene = drawn(following := Camera(6, follow=True))
    grabbed, camera = scene.pick((300, 300)).point, scene.panned(following, (40, -25))
    assert not camera.follow
    assert drawn(camera).pick((340, 275)).point == pytest.approx(grabbed)
    assert scene.panned(camera, (1e7, 1e7)).centre == pytest.approx((-1, 1))


@pytest.mark.parametrize("zoom", [None, 3, 40])
def test_following_keeps_the_vehicle_in_view_and_never_jerks(zoom):
    (trace,), scene = preset_traces("heavy"), Scene((320, 180))
    times, centres = np.linspace(1, 1.2, 60), []
    for time, vehicle in zip(times, trace.positions(times), strict=True):
        panel = drawn(Camera(zoom, follow=True), time, scene).layout.panels[0]
        middle = scene.pick(panel.centre)
        assert np.hypot(*(vehicle - middle.point)) * middle.scale < 0.8 * panel.radius
        centres.append(middle.point)
    jerk, own = (
        np.abs(np.diff(path, 2, axis=0)).max() for path in (centres, trace.positions(times))
    )
    assert jerk < own / 3


def test_a_followed_picture_depends_on_the_time_alone():
    camera, played = Camera(follow=True), Scene(SLIDE)
    for time in (2.9, 0.5, 1.98, 2.0):
        drawn(Camera() if time == 0.5 else camera, time, played)
    just_there = traces_of(Scenario(2000, 0.1), "snb", until=2.0)
    fresh = Scene(SLIDE).draw(just_there, 2.0, Look().with_camera(camera))
    assert np.array_equal(played.canvas.pixels, fresh.pixels)


def test_zoomed_in_and_in_the_magnifier_no_target_is_left_out_of_a_sampled_field():
    traces = traces_of(Scenario(80_000, 0.2), "sac", until=0.1)
    places = traces[0].targets(0.1)[:, 1:3]

    def is_whole(rows, pick, reach):
        near = places[np.hypot(*(places - pick.point).T) * pick.scale < reach]
        return len(near) > 10 and np.isin(near[:, 0].round(9), rows[:, 0].round(9)).all()

    whole, close = (Picture(traces, 0.1, Camera(zoom)) for zoom in (None, 5))
    assert any("1 in 2 drawn" in line for line in whole.words)
    assert not is_whole(whole.crowds[0], whole.scene.pick(whole.panel.centre), 300)
    glass = whole.panel.inset
    assert is_whole(whole.crowds[-1], whole.scene.pick(glass.center), glass.width / 2)
    assert not any("drawn" in line for line in close.words)
    assert is_whole(close.crowds[0], close.scene.pick(close.panel.centre), 340)


def test_a_zoomed_view_stays_in_its_panel_and_has_a_locator():
    traces = preset_traces("moderate")
    whole, left, right = (
        Picture(traces, 2, camera)
        for camera in (None, Camera(50, (-0.5, 0.6)), Camera(50, (0.5, 0.6)))
    )
    rows, columns = np.nonzero(whole.pixels != left.pixels)
    area = whole.panel.area
    assert area.inflate(4, 4).contains(columns.min(), rows.min(), np.ptp(columns), np.ptp(rows))
    corner = np.s_[area.bottom - 140 : area.bottom - 10, area.left + 10 : area.left + 140]
    frames = [
        np.nonzero(p.frame()[corner][..., :3].min(axis=2) > 220)[1].mean() for p in (left, right)
    ]
    assert frames[1] - frames[0] > 40


def test_the_magnifier_comes_with_a_crowd_and_can_be_forced_either_way():
    sparse, dense = preset_traces("moderate"), preset_traces("heavy")
    assert Picture(sparse, 2).panel.inset is None
    assert Picture(sparse, 2, show=["inset"]).panel.inset
    assert Picture(dense, 2).panel.inset
    assert Picture(dense, 2, hide=["inset"]).panel.inset is None
    for traces in (sparse, dense):
        appearance, by_itself = Appearance(Look()), traces is dense
        for expected in (not by_itself, by_itself):
            appearance.toggle_layer("inset", traces)
            assert shows(appearance.look, "inset", traces) == expected


def test_the_magnifier_shows_the_vehicle_among_targets_that_can_be_told_apart():
    traces = preset_traces("heavy")
    picture = Picture(traces, 1.0)
    middle, (vehicle,) = (
        picture.scene.pick(picture.panel.inset.center),
        traces[0].positions(np.ones(1)),
    )
    assert np.hypot(*(vehicle - middle.point)) * middle.scale < 0.4 * picture.panel.inset.width
    places = traces[0].targets(1.0)[:, 1:3] @ (1, 1j)
    near = places[np.abs(places - complex(*middle.point)) < 0.1]
    gaps = np.sort(np.abs(near[:, None] - near), axis=1)[:, 1]
    assert np.median(gaps) * middle.scale > 8
