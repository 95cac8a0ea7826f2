"""What a room sees: a class's race, a verdict, and slides with awkward contents."""

import pytest
from scenes import SLIDE, Parked, Picture, traces_of
from stories import story_file

from retviz import InputError, Scenario
from retviz.files.replay.archive import write_replay
from retviz.render.canvas.theme import OWNERS, THEMES
from retviz.render.field.guests import visitors_at
from retviz.render.look import Guest
from retviz.render.rounds import RESULT_SECONDS, verdict_at
from retviz.render.scene import Scene
from retviz.sim.history.person import Person
from retviz.story.performance import Performance
from retviz.story.reading import read_story

MODERATE = Scenario(20, 0.3)
DARK = THEMES["dark"]


def players(*names):
    (idle,) = traces_of(MODERATE, Parked)
    traces = [idle.copy() for _ in names]
    for trace, name in zip(traces, names, strict=True):
        trace.policy, trace.person = name, Person(0.45, 3.0)
    return traces


def guests_of(traces):
    return tuple(Guest(trace, trace.policy) for trace in traces)


@pytest.mark.parametrize("ahead", [0, 1, 20])
def test_a_policy_keeps_its_colour_wherever_it_ranks_in_a_class(ahead):
    traces = players("sw", *map(str, range(20)))
    traces[ahead:ahead] = traces_of(MODERATE, "sw")
    colours = [visitor.colour for visitor in visitors_at(guests_of(traces), 2, 1, DARK)]
    assert colours[ahead] == DARK.vehicles[OWNERS.index("sw")]
    assert sorted(colour for colour in colours if colour != DARK.muted) == sorted(DARK.vehicles)


def test_a_policy_that_a_whole_class_beat_is_still_named_on_the_field():
    guests = guests_of([*players(*(f"P{k}" for k in range(60))), *traces_of(MODERATE, "sac")])
    assert "sac" in Picture(traces_of(MODERATE), 3, state={"guests": guests}, bare=True).words


def test_a_played_round_in_a_story_holds_its_verdict(tmp_path, caplog):
    write_replay(tmp_path / "r.retviz", [*players("Bo"), *traces_of(MODERATE, "sw")], 3.0)
    story = read_story(story_file(tmp_path, "replay = 'r.retviz'", top=""))
    assert story.shots[0].seconds == pytest.approx(3.0 / 0.45 + RESULT_SECONDS)
    traces, times, _ = Performance(story).picture(0, story.shots[0].seconds - 2)
    assert verdict_at(traces, times[0]).startswith("Bo loses")
    assert not caplog.messages


def test_a_full_leaderboard_says_how_many_it_leaves_out():
    guests = guests_of(players(*(f"P{k}" for k in range(60))))
    words = Picture(traces_of(MODERATE), 3, state={"guests": guests}).words
    assert f"and {60 - words.count('0')} more" in words
    few = Picture(traces_of(MODERATE), 3, state={"guests": guests[:20]}).words
    assert not any("more" in word for word in few)


def test_a_long_name_leaves_the_verdict_whole():
    name = "Maximiliana Wolfeschlegelsteinhausen"
    (policy,) = traces_of(MODERATE, "sw")
    outcome = f"loses by {policy.tally(3).captured}"
    assert Picture([*players(name), policy], 3).words[-2:] == [name, outcome]
    assert Picture([*players("Bo"), policy], 3).words[-1] == f"Bo {outcome}"


def test_a_parked_shot_has_room_for_its_legend_and_claims_no_team(tmp_path):
    story = read_story(story_file(tmp_path, "policy = []", "place = [0.5, 0]", top="vehicles = 3"))
    traces, times, look = Performance(story).picture(1, 1)
    alone = Picture(traces, times, state={"place": look.place})
    (scene := Scene(SLIDE)).draw(traces, times, look)
    assert scene.layout.legend == alone.scene.layout.legend
    assert not any("3 vehicles" in word for word in alone.words)


def test_a_text_that_is_cut_gets_one_notice(caplog):
    traces, words = traces_of(MODERATE, "sw"), "On and on it goes. " * 26
    Picture(traces, 1, text="It fits… just.")
    assert not caplog.messages
    for _ in range(2):
        Picture(traces, 1, text=words, text_scale=2)
    assert ["does not fit" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(
    ("shot", "advice"),
    [
        ("seconds = 1 | seconds = 2", "line 4, .* given twice"),
        ("loop = 'yes'", "true or false"),
        ("follow = 'true'", "true or false"),
    ],
)
def test_a_slip_in_the_last_line_gets_advice_that_works(tmp_path, shot, advice):
    with pytest.raises(InputError, match=advice):
        read_story(story_file(tmp_path, shot, top=""))
