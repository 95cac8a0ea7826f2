"""What a talk needs of a scene: words, absent and parked vehicles, labels, guests and zooms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import SLIDE, Parked, Picture, preset_traces, still_look, traces_of

from retviz import Arrivals, InputError, Label, Scenario, best_station
from retviz.render.camera import Camera
from retviz.render.canvas import text
from retviz.render.dissolve import dissolve, looped
from retviz.render.frame.flow import spread
from retviz.render.look import Guest, Look
from retviz.render.scene import Scene

MODERATE = Scenario(20, 0.3)


def one_target(*policies, radius=0.5, angle=math.pi / 2, speed=0.3):
    return traces_of(Scenario(1, speed), *policies, arrivals=Arrivals([0], [radius], [angle]))


def test_a_text_is_shown_whole_in_large_letters():
    sentence = "Each target runs straight for the edge, and the vehicle cannot be everywhere."
    for policies in (["sw"], ["sw", "sac", "snb"]):
        picture = Picture(traces_of(MODERATE, *policies), 2, title="Flight", text=sentence)
        assert f"Flight {sentence}" in " ".join(picture.words)
        assert picture.scene.layout.text_size > SLIDE[1] / 25


def test_lines_break_where_asked_and_within_a_script_that_has_no_spaces():
    assert text.wrap("one\ntwo  three", 20, 500) == ["one", "two three"]
    lines = text.wrap("目标出现，然后逃跑。" * 5, 20, 150)
    assert "".join(lines) == "目标出现，然后逃跑。" * 5
    assert len(lines) > 2
    assert not any(line.startswith(("，", "。")) for line in lines)


def test_with_no_vehicle_there_are_only_targets_and_escapes():
    picture = Picture(traces_of(MODERATE), 3)
    assert {"target", "escaped"} < set(picture.words)
    assert not {"captured", "vehicle", "capturable set"} & set(picture.words)
    assert not (picture.frame()[..., 2::-1] == picture.theme.vehicles[0]).all(axis=2).any()


def test_a_parked_vehicle_recolours_the_targets_and_states_its_share():
    traces = one_target()  # Half way out: from the centre it is in reach if v is under one half.
    for speed, share, in_reach in ((0.4, "0.360", 1), (0.6, "0.160", 0)):
        picture = Picture(traces, 0, state={"place": (0, 0), "speed": speed})
        assert picture.crowds[0].tolist() == [pytest.approx([0, 0.5, in_reach])]
        station, best = best_station(Scenario(1, speed))
        assert {share, f"{best:.3f}"} < set(picture.words)
        assert picture.has(picture.theme.ink, (station + 17 / picture.panel.radius, 0), 3)


@pytest.mark.parametrize("name", ["moderate", "heavy", "perimeter", "bay", "drift", "evaders"])
def test_a_parked_vehicle_moves_in_any_world_with_no_new_layout_and_no_stale_pixel(name):
    traces, scene = traces_of(preset_traces(name, Parked, 0)[0].setup.scenario), Scene((480, 270))
    layouts = []
    for place, speed in (((0, 0), None), ((0.3, -0.2), 0.05), ((-0.5, 0.1), 0.95)):
        look = replace(still_look(show="inset,capturable,plan,counters"), place=place, speed=speed)
        fresh = Scene(scene.size).draw(traces, 2, look)
        assert np.array_equal(scene.draw(traces, 2, look).pixels, fresh.pixels)
        layouts.append(scene.layout)
    assert layouts[0] is layouts[-1]


def test_panels_may_have_scenarios_and_times_of_their_own():
    traces = preset_traces("light") + preset_traces("moderate") + preset_traces("moderate", "sac")
    picture = Picture(traces, [1, 3, 2])
    assert {"λ = 0.5  ·  v = 0.25", "λ = 20  ·  v = 0.3"} < set(picture.words)
    counts = [len(t.targets(time)) for t, time in zip(traces, [1, 3, 2], strict=True)]
    assert [len(crowd) for crowd in picture.crowds] == counts
    assert picture.scene.layout.chart is None
    assert picture.words.count("Stay-at-Center (SAC)") == 2


def test_a_zoom_that_follows_starts_from_the_whole_field_without_a_jump():
    traces = preset_traces("moderate")

    def frame(camera):
        return Scene(SLIDE).draw(traces, 2, still_look(camera)).frame().astype(int)

    whole = frame(Camera())
    assert np.array_equal(frame(Camera(1, follow=True)), whole)
    assert (abs(frame(Camera(1.0001, follow=True)) - whole).max(axis=2) > 100).sum() == 0


def test_the_papers_labels_name_each_policys_own_radii():
    for policy, names in (("sac", {"x*"}), ("sw", {"X"}), ("snb", {"g", "h"}), (Parked, set())):
        traces = traces_of(Scenario(200, 0.2), policy)
        added = set(Picture(traces, 2, show="labels").words) - set(Picture(traces, 2).words)
        assert added == {"D", *names}


def test_headings_and_ids_are_added_on_request_and_a_list_of_layers_keeps_the_vehicle():
    traces = one_target(Parked)
    plain, added = Picture(traces, 0), Picture(traces, 0, show="headings")
    assert [p.has(p.theme.capturable, (0, 0.548)) for p in (plain, added)] == [False, True]
    assert added.words == plain.words
    assert Picture(traces, 0, bare=True, show="ids").words == ["0"]
    listed, hidden = Picture(traces, 0, show="trail"), Picture(traces, 0, hide="vehicle,trail")
    assert [p.has(p.theme.vehicles[0], (0, 0), 8) for p in (listed, hidden)] == [True, False]


def test_a_crowd_shows_some_headings_too():
    plain, added = (Picture(preset_traces("heavy"), 2, bare=True, show=s) for s in ([], "headings"))
    assert (plain.pixels != added.pixels).sum() > 2000


def test_a_label_rides_on_its_target_and_goes_with_it():
    class Labelling(Parked):
        def overlay(self, view):
            return [Label(0, "first"), Label((-0.5, 0), "home")]

    traces = traces_of(Scenario(1, 0.3), Labelling, arrivals=Arrivals([0, 2.5], [0.5] * 2, [0, 1]))
    assert [Picture(traces, t, bare=True).words for t in (1, 2)] == [["first", "home"], ["home"]]


def test_a_band_has_no_seam_and_one_tint_over_the_capturable_set():
    traces = traces_of(Scenario(1e-3, 0.1), "snb,g=0.3,h=0.9", until=0.1)
    for size in (SLIDE, (721, 721)):
        picture = Picture(traces, 0.1, size=size, bare=True)
        shades = np.concatenate([picture.around(place, 4) for place in ((0.6, 0), (-0.86, 0))])
        assert len(np.unique(shades, axis=0)) == 1


def test_curves_are_named_and_names_are_spelled_out_or_given():
    traces = traces_of(MODERATE, "sw", "snb")
    assert {"SW", "SNB", "Sector-wise (SW)"} < set(words := Picture(traces, 3).words)
    assert not any("seed" in word or "guarantee" in word for word in words)
    named = Picture(traces, 3, name=["", "Ours"]).words
    assert (named.count("Ours"), "SW" in named) == (2, True)
    assert spread([10, 11, 50], 8, 0, 45) == [6.5, 14.5, 45]


def test_a_policy_that_knows_the_future_is_marked_even_when_bare_and_meets_no_bound():
    class Seer(Parked):
        def foresee(self, arrivals):
            pass

    traces = traces_of(MODERATE, Seer, "sw", duration=3)
    mark = "knows the future: the best route found"
    assert Picture(traces[:1], 2, bare=True).words == [mark]
    words = Picture(traces, 2, name="Mine").words
    assert mark in words
    assert not any("bound" in word for word in words)


def test_guests_share_a_field_and_a_leaderboard_and_a_ghost_shows_its_count():
    slow, quick = traces_of(MODERATE, Parked, "nearest")
    count = str(quick.tally(3).captured)
    guests = (Guest(slow, "Åsa"), Guest(quick, "Дима"))
    race = Picture(traces_of(MODERATE), 3, state={"guests": guests})
    assert race.words[-6:] == ["1", count, "Дима", "2", "0", "Åsa"]
    assert race.has(
        race.theme.for_policies(["nearest"]).vehicles[0], quick.positions(np.array([3.0]))[0], 8
    )
    ghost = Picture([slow], 3, state={"guests": (Guest(quick, "best", ghost=True),)})
    assert f"best: {count}" in ghost.words


@pytest.mark.parametrize(
    ("given", "page", "theme"),
    [("white", (255,) * 3, "light"), ("#036", (0, 51, 102), "dark"), ((0, 0, 0), (0,) * 3, "dark")],
)
def test_a_background_brings_the_theme_that_can_be_read_on_it(given, page, theme):
    picture = Picture(preset_traces("moderate"), 1, background=given)
    assert (tuple(picture.frame()[2, 2, 2::-1]), picture.theme.name) == (page, theme)


@pytest.mark.parametrize(
    "keywords",
    [{"background": "plaid"}, {"background": "#0008"}, {"text_scale": 3}, {"text": "x" * 501}],
)
def test_a_bad_look_is_refused(keywords):
    with pytest.raises(InputError, match=next(iter(keywords)).replace("_", " ")):
        Look.of(**keywords)


def test_a_dissolve_mixes_and_a_loop_ends_just_before_it_began():
    frames = [np.full((2, 2, 4), 20 * k, np.uint8) for k in range(12)]
    assert dissolve(frames[0], frames[10], 0.25)[0, 0].tolist() == pytest.approx(
        [50, 50, 50, 255], abs=1
    )
    shades = [int(frame[0, 0, 0]) for frame in looped(frames, 9, 3)]
    assert shades[:6] == [60, 80, 100, 120, 140, 160]
    assert (len(shades), shades[-1]) == (9, 40)
