"""Policies that are told every arrival."""

import json
import math

import numpy as np
import pytest
from core_cli import cli
from core_runs import listed

import retviz
from retviz import InputError, PolicyError, Scenario
from retviz.api.running import choose_several, run_each
from retviz.sim.policy.foresight import reporting
from retviz.sim.race import Race
from retviz.sim.setup import Setup

SCENE = Scenario(5, 0.3)
SOURCE = """
class Ambush:
    guarantee = 0.5

    def __init__(self, scenario, optimal: bool = False):
        self.proof = optimal

    def foresee(self, arrivals):
        arrivals.progress(0.5)
        first = (arrivals["birth"] > 0).argmax()
        self.start = (arrivals["x"][first], arrivals["y"][first])
        self.arrivals, self.optimal = arrivals, self.proof

    def command(self, view):
        return view.wait()
"""
exec(SOURCE, made := {})
Ambush = made["Ambush"]


@pytest.fixture
def ambush(tmp_path):
    (path := tmp_path / "ambush.py").write_text(SOURCE)
    return str(path)


def test_it_chooses_its_start_from_the_arrivals():
    run = retviz.run(SCENE, Ambush, arrivals=listed((1.0, 0.9, 2.0)))
    assert run.events["outcome"].tolist() == ["captured"]
    assert run.events["time"].tolist() == [1.0]


def test_it_is_told_the_arrivals_that_then_come():
    scenario = Scenario(300, 0.3, heading="random", speed_spread=0.1)
    run = retviz.run(scenario, policy := Ambush(scenario), duration=20, seed=3)
    assert policy.arrivals.duration == 20
    assert list(policy.arrivals) == ["id", "birth", "x", "y", "vx", "vy", "deadline"]
    assert len(policy.arrivals["id"]) == run.results[0].arrived
    for name, column in run.arrivals.items():
        assert np.array_equal(policy.arrivals[name], column)
        assert not policy.arrivals[name].flags.writeable


def test_a_rehearsal_gives_the_other_policys_own_result():
    from policies.nearest import Nearest

    retviz.simulate(SCENE, policy := Ambush(SCENE), duration=20)
    alone = retviz.simulate(SCENE, "nearest", duration=20)
    assert policy.arrivals.rehearse(Nearest).captured == alone.captured > 0


def test_only_its_result_is_marked_and_the_mark_survives_saving(ambush, tmp_path):
    policies = ["--policy", ambush, "--policy", f"{ambush},optimal=true", "--policy", "sac"]
    rows = cli("run", *policies, "--duration", "9", "--json", "--save", tmp_path / "a.retviz").rows
    assert [row.get("optimal", "absent") for row in rows] == [False, True, "absent"]
    assert ["knows_future" in row for row in rows] == [True, True, False]
    loaded = retviz.load(tmp_path / "a.retviz")
    assert [json.loads(json.dumps(result.to_dict())) for result in loaded.results] == rows
    assert [(t.optimal, t.guarantee) for t in loaded._traces[:2]] == [(False, None), (True, None)]


def test_a_table_marks_it(ambush):
    from retviz.api.scores import score_rows

    run = retviz.run(SCENE, [ambush, f"{ambush},optimal=true", "sac"], duration=5)
    unproved, proved, causal = (row[0] for row in score_rows(run.results)[1:])
    assert unproved.endswith("(knows the future: the best route found)")
    assert proved.endswith("(knows the future: optimal)")
    assert causal == "sac"


def test_a_part_of_an_optimal_route_is_not_called_optimal():
    (trace,) = retviz.run(SCENE, Ambush(SCENE, optimal=True), duration=5)._traces
    assert (trace.result(4).optimal, trace.result(5).optimal) == (False, True)


@pytest.mark.parametrize(
    ("scenario", "duration", "words"),
    [(Scenario(5, 0.3, evade=0.2), 5, "straight lines"), (Scenario(1e4, 0.3), 1e4, "5,000,000")],
)
def test_what_cannot_be_foreseen_is_refused(scenario, duration, words):
    with pytest.raises(InputError, match=words):
        retviz.simulate(scenario, Ambush, duration=duration)


def test_a_failure_while_foreseeing_leaves_the_others_running():
    class Broken(Ambush):
        def foresee(self, arrivals):
            return 1 / 0

    failure, result = run_each(Setup.of(SCENE, duration=5), choose_several([Broken, "sac"]))
    assert isinstance(failure, PolicyError)
    assert "ZeroDivisionError" in str(failure)
    assert result.duration == 5


@pytest.mark.parametrize(("rate", "at_least", "end"), [(5, 0, 100), (5, 123, 130), (2000, 0, 14)])
def test_an_endless_race_takes_an_end_and_says_so(ambush, caplog, rate, at_least, end):
    setup, heard = Setup.of(Scenario(rate, 0.3), endless=True), []
    entrants = [(choice.name, choice) for choice in choose_several(["sac", ambush])]
    with reporting(lambda name, share: heard.append((name, share))):
        race = Race.start(setup, entrants, at_least=at_least)
    assert [trace.setup.duration for trace in race.traces] == [end, end]
    assert f"ends at t = {end}." in race.notice
    assert race.notice in caplog.text
    assert heard == [(ambush, 0.0), (ambush, 0.5), (ambush, 1.0)]
    assert Race.start(setup, entrants[:1]).setup.duration == math.inf


def test_it_passes_the_check(ambush):
    assert cli("check", ambush, "--duration", "5", "--json").rows[0]["knows_future"]
