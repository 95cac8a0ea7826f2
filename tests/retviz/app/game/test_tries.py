"""A round's start, its ghost and its record, and the round of a page."""

import av
import numpy as np
import pygame
import pytest
from core_cli import cli
from core_runs import DATA
from windows import session_of

import retviz
from retviz import Arrivals, Scenario
from retviz.app.game.cards import result_notes
from retviz.app.game.page_round import PageRound
from retviz.app.game.round import Round
from retviz.files.replay.archive import read_replay
from retviz.page.round import BestRoute, SharedRound, pack_round
from retviz.render.rounds import RESULT_SECONDS, pace_of, verdict_at
from retviz.world.presets import PLAY_PACE

SCENARIO = Scenario(1, 0.05, capture_radius=0.03)
# Two targets due east, and one due north.
SETTINGS = {
    "arrivals": Arrivals([0.0] * 3, [0.2, 0.4, 0.5], [0.0, 0.0, np.pi / 2]),
    "duration": 0.9,
}


@pytest.fixture
def rig(show, tmp_path):
    session = session_of("sac", kind=Round, scenario=SCENARIO, **SETTINGS)
    return show(session, save_to=tmp_path / "round.retviz")


def play(rig, key):
    rig.key(pygame.KEYDOWN, key)
    rig.run_until(lambda: rig.session.ended, 0.1)
    rig.key(pygame.KEYUP, key)
    rig.frame()


@pytest.mark.parametrize("key", ["space", "return", "left"])
def test_a_round_waits_for_a_key(rig, key):
    rig.tap("t")
    for _ in range(40):
        rig.frame(0.1)
    assert (rig.session.waiting, rig.session.countdown, rig.playhead.time) == (True, 3, 0)
    rig.tap(key)
    rig.frame(0.1)
    assert rig.session.countdown < 3


def test_the_persons_field_is_the_largest_thing_and_no_slider_shows(rig):
    own, other = (panel.area for panel in rig.window.appearance.scene.layout.panels)
    assert own.width > max(600, 1.5 * other.width)
    assert not {"timeline", "playback", "v", "λ"} & set(rig.places)


def test_the_ghost_is_the_best_finished_try_and_closing_reports_every_round(rig):
    def ghost_scores():
        rig.tap("r")
        return [guest.trace.tally(0.9).captured for guest in rig.window.appearance.look.guests]

    play(rig, "up")
    assert ghost_scores() == [1]
    play(rig, "right")
    assert ghost_scores() == [2]
    play(rig, "down")
    assert "Your best earlier try caught 2." in result_notes(rig.session)
    assert ghost_scores() == ghost_scores() == [2]
    assert [results[0].captured for results in rig.session.rounds] == [1, 2, 0]
    assert rig.session.traces[0].person.tries == 4


def test_other_targets_have_no_ghost(show):
    rig = show(session_of("sac", kind=Round, scenario=SCENARIO, duration=0.2))
    play(rig, "up")
    rig.tap("n")
    assert (rig.window.appearance.look.guests, rig.session.traces[0].person.tries) == ((), 1)


def test_the_end_card_gives_the_best_route_where_there_is_one(rig, show):
    play(rig, "up")
    rig.run_until(lambda: not rig.session.record.is_looking)
    assert result_notes(rig.session) == ["Knowing the future, the optimal route catches 3."]
    rig = show(session_of("nearest", kind=Round, scenario=Scenario(1, 0.3, evade=1), duration=0.2))
    play(rig, "up")
    rig.run_until(lambda: not rig.session.record.is_looking)
    assert result_notes(rig.session) == []


def test_a_replay_keeps_the_pauses_and_the_pace_and_a_clip_ends_on_the_result(rig, tmp_path):
    rig.tap("-", "space")
    rig.run_to(0.2)
    rig.tap("space")
    for _ in range(5):
        rig.frame(0.1)
    rig.tap("space")
    play(rig, "right")
    rig.finish()
    traces = read_replay(file := tmp_path / "round.retviz").traces
    person, seconds = traces[0].person, 0.9 / (PLAY_PACE / 2)
    assert (person.pauses, person.paused_seconds) == (1, pytest.approx(0.5))
    assert person.played_seconds >= seconds - 1e-6
    assert pace_of(traces) == pytest.approx(PLAY_PACE / 2)
    assert verdict_at(traces, 0.89) is None
    assert verdict_at(traces, 0.9)
    clip = retviz.record(tmp_path / "round.mp4", replay=file, fps=5, size=(320, 180))
    with av.open(clip) as video:
        frames = sum(1 for _ in video.decode(video=0))
    assert frames == pytest.approx(5 * (seconds + RESULT_SECONDS), abs=2)


def test_a_pages_round_is_played_in_the_window_and_ranked(show, tmp_path):
    run = retviz.run(SCENARIO, ["sac", "nearest"], warmup=0, **SETTINGS)
    shared, page = SharedRound.of(run._traces, 0.9, BestRoute(3, False)), tmp_path / "round.html"
    page.write_text(f'<script id="retviz-round">{pack_round(shared)}</script>')
    rig = show(PageRound(shared, name="李"), save_to=(file := tmp_path / "mine.retviz"))
    rig.tap("n", "p")
    assert "fixed" in rig.status()
    play(rig, "right")
    rig.tap("r")
    play(rig, "up")
    assert rig.names() == ["李", "sac", "nearest"]
    assert "the best route found catches 3" in result_notes(rig.session)[-1]
    rig.finish()
    (row,) = [row for row in cli("rank", page, file, "--json").rows if row["kind"] == "player"]
    assert (row["name"], row["captured"], row["tries"], row["pauses"]) == ("李", 2, 2, 0)
    assert "leave those flags out" in cli("play", page, "--seed", 1).refusal


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_closing_prints_every_round_under_the_name_given(show, monkeypatch, flags):
    def two_rounds(start, *_, **__):
        rig = show(start(1.0))
        play(rig, "up")
        rig.tap("r")
        play(rig, "down")
        rig.session.close()

    monkeypatch.setattr("retviz.cli.play.open_window", two_rounds)
    outcome = cli("play", "--name", "Zoë\x1b", "--duration", 0.2, *flags)
    if flags:
        rows = [(row["round"], row["policy"]) for row in outcome.rows]
        assert rows == [(1, "Zoë"), (1, "sw"), (2, "Zoë"), (2, "sw")]
    else:
        assert (outcome.out.count("\nZoë  "), outcome.out.count("Round ")) == (2, 2)


def test_a_round_stored_with_no_record_of_its_person_has_the_usual_pace(tmp_path):
    run = retviz.run(Scenario(1, 0.1, radius=2), ["sac", "sw"], duration=36)
    run._traces[0].policy = "you"
    traces = read_replay(run.save(tmp_path / "old.retviz")).traces
    assert pace_of(traces) == 2 * PLAY_PACE
    assert (bool(verdict_at(traces, 36)), traces[1].person) == (True, None)


def test_a_stored_round_opens_with_its_person():
    person, policy = read_replay(DATA / "round-played.retviz").traces
    assert (person.policy, person.person.pauses, policy.person) == ("Zoë", 1, None)
    assert pace_of([person, policy]) == pytest.approx(0.45)
    assert verdict_at([person, policy], 1.5) == "Zoë loses by 2"
