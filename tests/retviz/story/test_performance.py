import numpy as np
import pytest
from stories import story_file

import retviz
from retviz.story import performance
from retviz.story.performance import Performance
from retviz.story.reading import read_story

AT_UNIT_PACE = "rate = 1 | seconds = 2"


def show_of(folder, *shots, top=AT_UNIT_PACE, **options):
    return Performance(read_story(story_file(folder, *shots, top=top)), **options)


def test_only_the_same_run_with_no_start_of_its_own_carries_on(tmp_path):
    shots = ["", "playback = 0", "playback = 2", "start = 1", "seed = 1", "", "policy = 'sac'"]
    show = show_of(tmp_path, *shots, top=f"{AT_UNIT_PACE} | start = 5")
    times = [(*show.picture(k, 0).times, *show.picture(k, 2).times) for k in range(7)]
    assert times == [(5, 7), (7, 7), (7, 11), (1, 3), (5, 7), (5, 7), (5, 7)]
    assert [shot.number for shot in show.story.shots if shot.carries_on] == [2, 3]


def test_a_run_carries_on_into_a_panel_and_each_panel_has_its_own_pace(tmp_path):
    show = show_of(tmp_path, "", "panel = [{rate = 100, start = 3}, {}]")
    assert show.picture(1, 1).times == pytest.approx((3 + 100**-0.15, 3))
    assert not show.story.shots[1].carries_on


def test_eased_values_reach_their_ends_gently_and_time_follows_the_pace(tmp_path):
    show = show_of(tmp_path, "zoom = {from = 1, to = 4} | playback = {from = 3, to = 0}")
    pictures = [show.picture(0, second) for second in np.linspace(0, 2, 201)]
    zooms = [picture.look.zoom for picture in pictures]
    paces = np.diff([picture.times[0] for picture in pictures]) / 0.01
    assert (zooms[0], zooms[100], zooms[-1]) == (1, 2, 4)
    assert zooms[1] < 1.001 and zooms[-2] > 3.999
    assert paces[[0, 100, -1]] == pytest.approx([3, 1.5, 0], abs=0.02)
    assert (np.diff(paces) < 0).all()


def test_a_parked_vehicle_keeps_the_same_targets_through_changes_of_speed(tmp_path):
    show = show_of(
        tmp_path,
        "policy = []",
        "place = {from = [0, 0], to = [0.8, 0.2]} | speed = {from = 0.3, to = 0.6}",
        "place = [0.8, 0.2] | speed = 0.6",
    )
    free, half, after = show.picture(0, 2), show.picture(1, 1), show.picture(2, 1)
    assert free[:2] == half[:2] == after[:2]
    assert (*half.look.place, half.look.speed) == pytest.approx((0.4, 0.1, 0.45))
    assert show.leaving(2, 0.1) is None


def test_what_fades_out_is_the_old_look_or_the_old_picture(tmp_path):
    show = show_of(
        tmp_path, "title = 'A'", "title = 'B' | zoom = {from = 1, to = 9}", "policy = 'sac'"
    )
    old, new = show.leaving(1, 0.2), show.picture(1, 0.2)
    assert (old.look.title, old.times, old.look.zoom) == ("A", new.times, new.look.zoom)
    assert show.leaving(2, 0.2) == show.picture(1, 2)
    assert show.leaving(0, 0) is show.leaving(1, 0.4) is None


@pytest.mark.parametrize("rewinds", [True, False])
def test_any_moment_can_be_asked_for_in_any_order(tmp_path, monkeypatch, rewinds):
    monkeypatch.setattr(performance, "HISTORY_BYTES", 0)
    shots = ["start = 20 | playback = 10", "playback = 10", "seed = 1", "seed = 2", "seed = 3"]
    show = show_of(tmp_path, *shots, top="seconds = 2 | rate = 20 | speed = 0.3", rewinds=rewinds)
    whole = retviz.run(retviz.Scenario(20, 0.3), "sw", duration=50)
    for index, second in [(1, 2), (0, 0), (4, 1), (1, 1), (0, 1)]:
        (trace,), (time,), _ = show.picture(index, second)
        if index < 2:
            assert sorted(trace.targets(time)[:, 0]) == whole.targets(time)["id"].tolist()


def is_eventful(trace, start, end):
    if not trace.tracks:
        return trace.tally(end).escaped > trace.tally(start).escaped
    return np.ptp(trace.positions(np.linspace(start, end, 20)), axis=0).max() > 0.05


def test_something_happens_within_two_seconds_of_each_shot_of_the_papers_talk(caplog):
    show = Performance(read_story(), rewinds=False)
    assert not caplog.messages
    assert 160 <= sum(shot.seconds for shot in show.story.shots) <= 200
    for index, shot in enumerate(show.story.shots):
        first, later = show.picture(index, 0), show.picture(index, 2)
        assert shot.title and shot.text and shot.notes
        if shot.place:
            before, after = ((*each.look.place, each.look.speed) for each in (first, later))
            assert np.abs(np.subtract(after, before)).max() > 0.04, shot.title
            continue
        assert any(map(is_eventful, first.traces, first.times, later.times)), shot.title
