import csv
import io
import sys
import textwrap
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from core_cli import cli
from PIL import Image
from rich.cells import cell_len

import retviz
from retviz.files.replay.archive import read_replay, write_replay
from retviz.page.attempt import Attempt, encode
from retviz.page.moves import Chase, Go, Steer, drive
from retviz.page.round import BestRoute, SharedRound, pack_round
from retviz.sim.history.person import Person
from retviz.sim.history.trace import Trace

# Three slow targets due east, and one due north. `sac` stays out of reach of the last two.
SCENARIO = retviz.Scenario(1, 0.05, capture_radius=0.03)
ARRIVALS = retviz.Arrivals([0.0] * 4, [0.2, 0.4, 0.6, 0.5], [0.0, 0.0, 0.0, np.pi / 2])
EAST, NORTH, STILL = (Steer(0, 1, 0),), (Steer(0, 0, 1),), ()
SECONDS = 2.0


def round_of(scenario=SCENARIO, duration=1.0, **settings):
    settings = settings or {"arrivals": ARRIVALS}
    run = retviz.run(scenario, "sac", duration=duration, warmup=0, **settings)
    return SharedRound.of(run._traces, duration / SECONDS, BestRoute(4, False))


class Class:
    def __init__(self, folder, shared):
        self.shared, self.page, self.results = shared, folder / "round.html", folder / "results"
        self.page.write_text(f'<script id="retviz-round">{pack_round(shared)}</script>')
        self.results.mkdir()

    def text(self, name, moves=EAST, **fields):
        honest = {"round": self.shared.identity, "played_seconds": SECONDS}
        if "stated" not in fields:
            honest["stated"] = drive(self.shared, moves, name).captured
        return encode(Attempt(name, moves=tuple(moves), **honest | fields))

    def hand_in(self, name, moves=EAST, **fields):
        file = self.results / f"{len(list(self.results.iterdir()))}.txt"
        file.write_text(self.text(name, moves, **fields))
        return file

    def replay(self, name, moves=EAST, shared=None, end=None, **marks):
        shared = shared or self.shared
        trace, finish = Trace(shared.setup, name), shared.setup.duration
        drive(shared, moves, name, trace)
        trace.person = Person(shared.pace, finish, **{"played_seconds": SECONDS} | marks)
        write_replay(file := self.results / f"{name}.retviz", [trace], end or finish)
        return file

    def rank(self, *arguments):
        return cli("rank", self.page, *(arguments or [self.results]))

    def players(self, *arguments):
        rows = self.rank(*(arguments or [self.results]), "--json").rows
        return {row["name"]: row for row in rows if row["kind"] == "player"}


@pytest.fixture
def room(tmp_path):
    return Class(tmp_path, round_of())


def test_players_and_policies_are_ranked_together_and_ties_share_a_rank(room):
    for name, moves in {"Dan": STILL, "Cy": NORTH, "Bo": EAST, "Ana": EAST}.items():
        room.hand_in(name, moves)
    rows = room.rank(room.results, "--json").rows
    policy = room.shared.opponents[0].result(1).captured
    assert [(r["name"], r["captured"]) for r in rows if r["kind"] == "player"] == [
        ("Ana", 3),
        ("Bo", 3),
        ("Cy", 1),
        ("Dan", 0),
    ]
    assert [(r["name"], r["captured"]) for r in rows if r["kind"] == "policy"] == [("sac", policy)]
    for row in rows:
        assert row["rank"] == 1 + sum(other["captured"] > row["captured"] for other in rows)
        assert (row["marks"], row["hindsight_captured"]) == ([], 4)
    assert room.rank().out.endswith("Knowing the future, the best route found catches 4.\n")


def test_a_stated_score_counts_for_nothing(room):
    room.hand_in("Ana", NORTH, stated=99)
    ana = room.players()["Ana"]
    assert (ana["captured"], ana["marks"]) == (1, ["stated 99"])


def test_each_bad_result_is_named_and_the_rest_are_ranked(room):
    room.hand_in("Ana")
    bad = {
        room.hand_in("Bo", [Chase(0, 17)], stated=0): "(Bo): its moves are impossible (move 1",
        room.hand_in("Cy", [Go(500, 0, 0)], stated=0): "(Cy): its moves are impossible",
        room.hand_in("Dan", round="00" * 8): "(Dan): it is from another round",
        room.replay("Eve", shared=round_of(seed=3)): "(Eve): it is from another round",
    }
    contents = {
        "cut.txt": (room.text("Flo").encode()[:-9], "(Flo): it is damaged"),
        "essay.txt": (b"I caught 50, honestly.", ": it holds no result"),
        "photo.png": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ": it holds no result"),
        "half.retviz": (room.replay("Ana").read_bytes()[:300], ": it is a damaged replay"),
    }
    for name, (content, cause) in contents.items():
        (room.results / name).write_bytes(content)
        bad[room.results / name] = cause
    with zipfile.ZipFile(room.results / "all.zip", "w") as archive:
        archive.writestr("a.txt", "")
    bad[room.results / "all.zip"] = ": it is a zip archive"
    write_replay(room.results / "sac.retviz", room.shared.opponents, 1.0)
    bad[room.results / "sac.retviz"] = ": it is a replay in which no person steered"
    bad[room.results / "typo.txt"] = ": it does not exist"

    outcome = room.rank(room.results, room.results / "typo.txt", "--json")
    assert {row["name"] for row in outcome.rows} == {"Ana", "sac"}
    assert outcome.err.count("Left out") == len(bad)
    for file, cause in bad.items():
        assert f"Left out {file}{' ' * cause.startswith('(')}{cause}" in outcome.err


def test_with_nothing_to_rank_it_fails_and_writes_nothing(room, tmp_path):
    status, out, err = room.rank(room.results, "--out", tmp_path / "a.csv")
    assert (status, out) == (2, "")
    assert "the folder is empty" in err
    assert not (tmp_path / "a.csv").exists()


@pytest.mark.parametrize("joint", ["\n", "\r\n> ", "=\r\n", "\\n", "<br>", "\\\n"])
def test_text_survives_the_line_breaks_of_chats_and_mail(room, joint):
    lines = (joint.join(textwrap.wrap(room.text(name), 23)) for name in ("Ana", "Bo"))
    chat = "[10:02] Here is mine: {}\n[10:03] Lost again :( {}".format(*lines)
    (room.results / "chat.txt").write_bytes(chat.encode("utf-16"))
    assert set(room.players()) == {"Ana", "Bo"}


def test_a_stray_zero_byte_costs_no_result(room):
    (room.results / "form.csv").write_text(f'name,answer\nA\0na,"{room.text("Ana")}"\n')
    assert set(room.players()) == {"Ana"}


def test_text_is_taken_from_the_command_line_and_from_a_paste(room, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(room.text("Bo").encode())))
    long = room.text("Ana", [Go(tick, tick, 0) for tick in range(100)])
    assert set(room.players(f"Ana caught 3: {long}", "-")) == {"Ana", "Bo"}


def test_a_folder_is_searched_in_depth_but_not_for_its_own_outputs(room):
    (deep := room.results / "Ana_1" / "files").mkdir(parents=True)
    room.hand_in("Ana").rename(deep / "result.txt")
    (room.results / ".DS_Store").write_bytes(b"\0\0\0\1")
    for _ in range(2):
        outcome = room.rank(room.page.parent, "--out", room.results / "all.csv", "--force")
        assert (outcome.status, "Left out" in outcome.err, "Ana" in outcome.out) == (0, False, True)


def test_pauses_slow_play_and_tries_are_marked(room):
    room.hand_in("Ana", pauses=2, paused_seconds=7.5)
    room.hand_in("Bo", played_seconds=2 * SECONDS)
    room.hand_in("Cy", tries=3)
    room.hand_in("Dan", played_seconds=1.05 * SECONDS)
    room.replay("Eve", pauses=1, paused_seconds=3.0, played_seconds=4 * SECONDS, tries=2)
    assert {name: row["marks"] for name, row in room.players().items()} == {
        "Ana": ["paused 2 times (7.5 s)"],
        "Bo": ["slow play (50% speed)"],
        "Cy": ["3 tries"],
        "Dan": [],
        "Eve": ["paused once (3.0 s)", "slow play (25% speed)", "2 tries"],
    }


def test_a_name_has_one_row_and_a_copy_is_no_second_try(room):
    room.hand_in("zoë", NORTH)
    room.hand_in("Zoe\u0308", EAST)
    room.hand_in("Ana")
    room.hand_in("Ana")
    room.hand_in("Bo", STILL)
    room.hand_in("Bo", [Steer(0, 0, -1)])
    players = room.players()
    assert [(row["captured"], row["marks"]) for row in players.values()] == [
        (3, []),
        (3, ["2 tries (also handed in 1)"]),
        (0, ["2 tries (also handed in 0)"]),
    ]


@pytest.mark.parametrize("preset", ["moderate", "bay", "perimeter"])
def test_a_replay_scores_what_its_moves_do_sliding_included(tmp_path, preset):
    from retviz.world.presets import PRESETS

    scenario = retviz.Scenario(25, 0.25, capture_radius=0.05, **PRESETS[preset].world)
    room, rng = Class(tmp_path, round_of(scenario, 12.0, seed=5)), np.random.default_rng(1)
    moves = [Steer(tick, *rng.integers(-1, 2, 2).tolist()) for tick in range(0, 1000, 130)]
    room.replay("Ana", moves)
    ana = room.players()["Ana"]
    assert ana["captured"] == drive(room.shared, moves, "").captured > 3
    assert "stated" not in str(ana["marks"])


def test_a_replay_cannot_win_by_its_own_rules(room):
    wide = round_of(replace(SCENARIO, capture_radius=0.6))
    room.replay("Bo", STILL, shared=wide)
    room.replay("Cy", shared=round_of(duration=2.0))
    room.replay("Ana", end=0.25, played_seconds=0.5)
    outcome = room.rank(room.results, "--json", "--save", saved := room.page.with_name("a.retviz"))
    assert outcome.err.count("another round") == 2
    assert cli("replay", saved, "--json").rows[0]["captured"] == 1
    (ana,) = [row for row in outcome.rows if row["kind"] == "player"]
    assert (ana["captured"], ana["marks"]) == (1, ["left after 0.5 s"])


NAMES = ["李小龍", "محمد", "Zoë", '=1+1,"x"', "\x1b[2Jhi\u202eon", "../../a.py:B", "sac", "@home"]


def test_names_stay_text_in_the_terminal_and_the_table(room, tmp_path):
    for name in NAMES:
        room.hand_in(name)
    outcome = room.rank(room.results, "--out", tmp_path / "all.csv")
    assert not {"\x1b", "\u202e"} & set(outcome.out)
    lines = [line for line in outcome.out.splitlines() if line.endswith("  3")]
    assert len(lines) == len(NAMES)
    assert len({cell_len(line) for line in lines}) == 1
    with (tmp_path / "all.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "player"]
    assert {row["name"] for row in rows} == {
        *("李小龍", "محمد", "Zoë", '\'=1+1,"x"', "[2Jhion", "../../a.py:B", "sac", "'@home")
    }
    assert {(row["rank"], row["captured"]) for row in rows} == {("1", "3")}


def test_the_best_is_saved_beside_the_policy_and_is_no_new_try(room):
    room.hand_in("Bo", NORTH)
    room.hand_in("a.py:Ana", pauses=1)
    file = room.results / "class.retviz"
    assert room.rank(room.results, "--save", file).status == 0
    best, policy = cli("replay", file, "--json").rows
    assert (best["policy"], best["captured"], policy["policy"]) == ("a.py:Ana", 3, "sac")
    assert read_replay(file).traces[0].person.pace == room.shared.pace
    assert room.players()["a.py:Ana"]["tries"] == 1


def test_the_picture_shows_each_player_where_they_are(room, tmp_path):
    def picture():
        file = tmp_path / "race.png"
        assert room.rank(room.results, "--picture", file, "--force").status == 0
        return np.array(Image.open(file))

    room.hand_in("Ana")
    south = room.hand_in("Bo", [Steer(0, 0, -1)])
    before = picture()
    south.write_text(room.text("Bo", [Steer(0, -1, 0)]))  # The same score, in another place.
    assert (picture() != before).any(axis=2).sum() > 200


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--out", "race.png"], "--picture"),
        (["--picture", "race.txt"], ".png"),
        (["--out", "a.csv", "--save", "a.csv"], "different"),
        (["--save", "round.html", "--force"], "must not name the round"),
    ],
)
def test_bad_outputs_are_refused(room, monkeypatch, flags, cause):
    monkeypatch.chdir(room.page.parent)
    assert cause in room.rank(room.hand_in("Ana"), *flags).refusal


def test_too_many_results_are_refused(room, monkeypatch):
    monkeypatch.setattr("retviz.api.ranking.sources.MAX_RESULTS", 2)
    assert "more than 2 results" in room.rank(" ".join(map(room.text, "abc"))).refusal
    for name in "abc":
        room.hand_in(name)
    assert "more than 2 files" in room.rank().refusal
