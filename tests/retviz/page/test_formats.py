"""A round's page read back, a result's text, and moves that no player could make."""

import textwrap
from dataclasses import replace

import pytest
from core_cli import cli
from core_runs import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

import retviz
from retviz.page.attempt import Attempt, clean_name, encode, find_attempts
from retviz.page.moves import GRID, Chase, Go, Steer, drive
from retviz.page.round import read_round

ROUND = DATA / "round-v1.html"
MOVES = (Chase(0, 20), Steer(50, 1, 0), Go(300, -GRID, 40), Steer(420, -1, -1))
ATTEMPT = Attempt("Zoë 李", "0123456789abcdef", MOVES, 7, 2, 1, 3.25, 40.0)


@pytest.fixture(scope="module")
def shared():
    return read_round(ROUND)


def attempts_in(text):
    return [found.attempt for found in find_attempts(text)]


def test_the_stored_round_and_result_give_the_score_that_the_page_did(shared):
    (attempt,) = attempts_in((DATA / "result-v1.txt").read_text("utf-8"))
    assert {type(move) for move in attempt.moves} == {Steer, Go, Chase}
    assert (attempt.name, attempt.round, attempt.pauses) == ("Zoë 李", shared.identity, 1)
    assert drive(shared, attempt.moves, attempt.name).captured == attempt.stated > 5
    assert [trace.policy for trace in shared.opponents] == ["sw"]
    assert shared.best.captured > attempt.stated


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_round_that_is_saved_again_is_the_same_round(shared, tmp_path, encoding):
    page = ROUND.read_text("ascii").replace('"replay": "', '"replay": "\n  ')
    (copy := tmp_path / "copy.htm").write_text(page, encoding, newline="\r\n")
    assert read_round(copy).identity == shared.identity


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda page: page.replace('"version": 1', '"version": 2'), "upgrade retviz"),
        (lambda page: page.replace('"identity": "', '"identity": "0'), "damaged round"),
        (lambda page: page.replace('"replay": "UEsD', '"replay": "UEs'), "damaged round"),
        (lambda page: page.replace('"pace": ', '"pace": -'), "damaged round"),
        (lambda page: page[: page.index('"replay"') + 999], "damaged round"),
        (lambda page: (DATA / "page-v1.html").read_text("ascii"), "shows a run"),
        (lambda page: "", "not a round's page"),
        (lambda page: "PK\x03\x04", "not a round's page"),
    ],
)
def test_what_is_not_a_sound_round_is_refused(tmp_path, change, cause):
    (path := tmp_path / "round.html").write_text(change(ROUND.read_text("ascii")))
    with pytest.raises(retviz.InputError, match=cause):
        read_round(path)


def test_identity_follows_the_targets_and_rules_but_not_the_opponent_or_look(tmp_path):
    def identity(policy="sw", seed=0, capture_radius=0.03, **look):
        scenario = retviz.Scenario(5, 0.3, capture_radius=capture_radius)
        run = retviz.run(scenario, policy, duration=2, seed=seed)
        return read_round(run.share(tmp_path / "a.html", play=True, force=True, **look)).identity

    assert identity() == identity("nearest", theme="light", playback=0.5)
    assert len({identity(), identity(seed=1), identity(capture_radius=0.04)}) == 3


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text(max_size=60), st.integers(1, 90), st.sampled_from(["\n", "\r\n> ", " ", "\u200b"]))
def test_a_result_survives_any_name_and_any_line_breaks(name, width, between):
    attempt = replace(ATTEMPT, name=clean_name(name) or "Ana")
    text = between.join(textwrap.wrap(encode(attempt), width, break_on_hyphens=False))
    assert attempts_in(f"[10:02] here (mine): {text} bye\n{text.lower()}") == [attempt] * 2


def test_every_wrong_or_missing_letter_is_noticed_and_spares_the_next_result():
    text = encode(ATTEMPT).replace(" ", "")
    for place in range(text.index("(") + 1, len(text) - 2):
        other = "Z" if text[place] != "Z" else "A"
        for spoiled in (text[:place] + other + text[place + 1 :], text[:place]):
            assert attempts_in(f"{spoiled}\n{text}") == [None, ATTEMPT]
    (cut,) = find_attempts(f"\n\n{text[:-20]}")
    assert (cut.line, cut.name, cut.problem) == (3, "Zoë 李", "it is damaged or cut short")
    assert "upgrade" in next(find_attempts(text.replace("-1(", "-2("))).problem


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ([Steer(5, 1, 0), Steer(5, 0, 0)], "no later"),
        ([Steer(10**6, 1, 0)], "after the end"),
        ([Steer(0, 2, 0)], "more than the controls"),
        ([Go(0, GRID + 1, 0)], "more than the controls"),
        ([Chase(0, 200)], "not on the field"),
        ([Chase(1000, 0)], "not on the field"),
        ([Chase(0, 10**9)], "not on the field"),
    ],
)
def test_impossible_moves_are_refused(shared, moves, cause):
    with pytest.raises(retviz.InputError, match=cause):
        drive(shared, moves, "Ana")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--play --preset evaders", "Evaders cannot be played"),
        ("--play --vehicles 2", "cannot be played"),
        ("--play --sensing 0.3", "cannot be played"),
        ("--play --dt 1e-5", "the limit is 100,000"),
        ("--play" + " --policy sw" * 4, "room for 3 opponents"),
        ("--policy sw " * 5, "1 to 4"),
        ("--preset heavy --duration 5000", "the limit is 50 MB"),
        ("--replay a.retviz --seed 1", "fixes its own"),
        ("--name a --name b", "2 names for 1 panel"),
    ],
)
def test_share_refuses_in_a_sentence_and_writes_nothing(tmp_path, flags, cause):
    assert cause in cli("share", tmp_path / "a.html", *flags.split()).refusal
    assert not list(tmp_path.iterdir())


def test_share_keeps_an_old_file_and_wants_the_right_suffix(tmp_path):
    (path := tmp_path / "a.html").write_text("mine")
    assert "--force" in cli("share", path).refusal
    assert path.read_text() == "mine"
    assert "must end in .html" in cli("share", tmp_path / "a.mp4").refusal


def test_the_library_and_a_replay_give_the_same_page(tmp_path):
    run = retviz.run(retviz.Scenario(10, 0.3), ["sw", "snb"], duration=5)
    page = run.share(tmp_path / "a.html", title="One").read_bytes()
    saved = run.save(tmp_path / "a.retviz")
    assert cli("share", tmp_path / "b.html", "--replay", saved, "--title", "One").status == 0
    assert (tmp_path / "b.html").read_bytes() == page
    assert page.isascii()
