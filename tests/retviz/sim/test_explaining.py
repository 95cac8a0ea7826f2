"""Labels, the columns of arrivals and commands, and why a target was missed."""

import math
import zipfile

import numpy as np
import pytest
from core_runs import DATA, Run, Steer, idle, listed

import retviz
from retviz import Caption, Command, InputError, Label, Scenario
from retviz.sim.history.fate import fate_of
from retviz.sim.race import Race
from retviz.sim.setup import Setup

SCENE = Scenario(5, 0.5)


def saved(run, folder):
    return retviz.load(run.save(folder / "run.retviz"))


def test_a_label_follows_its_target_and_goes_with_it(tmp_path):
    policy = idle()
    policy.overlay = lambda _view: [Label((0.1, 0.2), "here"), Label(np.int64(0), 7)]
    run = retviz.run(SCENE, policy, arrivals=listed((1, 0.5, 0)), duration=3)
    for (trace,) in (run._traces, saved(run, tmp_path)._traces):
        fixed = ("here", (0.1, 0.2), False)
        assert trace.moment(1.5, 0, 0).labels == (fixed, ("7", (0.75, 0.0), True))
        assert trace.moment(0.5, 0, 0).labels == trace.moment(2.5, 0, 0).labels == (fixed,)
        assert trace.tracks[0].legend(1.5) == ()


@pytest.mark.parametrize("place", ["ab", -1, 1.5, (1, 2, 3), (math.nan, 0), None, ("a", "b")])
def test_a_label_needs_a_point_or_an_id(place):
    with pytest.raises(InputError, match="label needs"):
        Label(place, "text")


@pytest.mark.parametrize("world", [{}, {"evade": 0.3}, {"heading": "random"}])
def test_arrivals_and_commands_survive_saving(world, tmp_path):
    run = retviz.run(Scenario(40, 0.3, **world), ["nearest", "sac"], duration=30)
    loaded = saved(run, tmp_path)
    for ours, theirs in ((run.arrivals, loaded.arrivals), (run.commands, loaded.commands)):
        assert ours.keys() == theirs.keys()
        assert all(np.array_equal(ours[name], theirs[name]) for name in ours)
    assert run.arrivals["id"].tolist() == list(range(run.results[0].arrived))


def test_each_command_is_listed_with_its_target_and_caption():
    policy = Steer(lambda view: view.intercept(view.ids[0]) if len(view.ids) else view.wait())
    policy.overlay = lambda view: Caption("going" if len(view.ids) else "waiting")
    run = retviz.run(SCENE, policy, arrivals=listed((1, 0.25, 0)), duration=3)
    assert {name: column.tolist() for name, column in run.commands.items()} == {
        "policy": ["Steer"] * 3,
        "time": [0, 1, 1.5],
        "target": [-1, 0, -1],
        "caption": ["waiting", "going", "waiting"],
    }
    assert [column.item() for column in run.arrivals.values()] == [0, 1, 0.25, 0, 0.5, 0, 2.5]


@pytest.mark.parametrize("world", [{}, {"evade": 0.3}, {"capture_radius": 0.02}])
def test_a_replay_with_no_commands_gives_those_that_left_a_mark(world, tmp_path):
    run = retviz.run(Scenario(5, 0.3, **world), "nearest", duration=20)
    with (
        zipfile.ZipFile(run.save(tmp_path / "new.retviz")) as new,
        zipfile.ZipFile(tmp_path / "old.retviz", "w") as old,
    ):
        for name in set(new.namelist()) - {"0/commands.f64"}:
            old.writestr(name, new.read(name))
    true, guessed = (
        set(zip(*one.commands.values(), strict=True))
        for one in (run, retviz.load(tmp_path / "old.retviz"))
    )
    named = {row for row in guessed if row[2] >= 0}
    assert len(named) > 15
    assert named <= true


@pytest.mark.parametrize("name", ["version1.retviz", "version2.retviz"])
def test_stored_replays_give_both_tables(name):
    run = retviz.load(DATA / name)
    assert len(run.arrivals["id"]) == run.results[0].arrived
    assert len(run.commands["time"])


@pytest.mark.parametrize("reach", [0.0, 0.1])
def test_the_last_chance_of_a_vehicle_that_stood_still(reach):
    """The exit is 1 away, and the target is there at t = 2.6."""
    policy = idle()
    policy.overlay = lambda _view: Caption("resting")
    trace = Run(Scenario(5, 0.5, capture_radius=reach), policy, arrivals=listed((1, 0.2, 0))).trace
    fate = fate_of(trace, 0)
    assert (fate.outcome, fate.last_chance) == ("escaped", pytest.approx(1.6 + reach))
    assert fate.lines() == [
        "Target 0",
        "Born at t = 1.00, deadline t = 2.60.",
        "Escaped at t = 2.60.",
        f"It could be caught until t = {1.6 + reach:.2f}.",
        "The vehicle was standing still (resting).",
    ]


def test_one_that_was_never_in_reach_and_one_that_still_is():
    trace = Run(SCENE, idle(), arrivals=listed((1, 0.9, 0), (1.9, 0.1, 0)), duration=2).trace
    never, still = fate_of(trace, 0), fate_of(trace, 1)
    assert (never.last_chance, never.lines()[-1]) == (None, "It was born out of reach.")
    assert (still.outcome, still.in_reach) == ("outstanding", True)
    assert fate_of(trace, 2) is None


@pytest.mark.parametrize("world", [{}, {"evade": 0.3}, {"capture_radius": 0.05, "heading": 30}])
def test_the_last_chance_is_when_the_view_last_found_it_capturable(world):
    last, dt = {}, 0.005

    def circle(view):
        last.update(dict.fromkeys(view.soonest(999).tolist(), view.time))
        return Command((0.5 * math.cos(view.time), 0.5 * math.sin(view.time)))

    run = Run(Scenario(8, 0.3, **world), Steer(circle, (0, -0.5)), duration=8, dt=dt)
    escaped = [fate_of(run.trace, int(row[0])) for row in run.outcomes if not row[1]]
    assert len(escaped) > 30
    for fate in escaped:
        if fate.id in last:
            assert 0 <= fate.last_chance - last[fate.id] <= dt * 1.001
            assert fate.moving
        else:
            assert fate.last_chance is None or fate.last_chance < fate.birth + dt


def test_a_race_with_no_entrant_shows_the_targets_alone():
    race = Race.start(Setup.of(Scenario(20, 0.3, evade=0.3), endless=True), [])
    race.advance(5)
    moment = race.traces[0].moment(5, 1, 1)
    assert (moment.vehicles, moment.tally.captured, len(moment.tails)) == ((), 0, 0)
    assert moment.targets[:, 2].all()
    assert moment.tally.escaped > 50
