"""Vehicles that see only what is near."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from core_runs import Run, Steer, idle, listed, seeded
from hypothesis import given
from hypothesis import strategies as st
from worlds import EVERY_WORLD, Greedy

import retviz
from retviz import Command, InputError, Scenario, View
from retviz.sim.history.fate import fate_of

scenes = st.builds(
    lambda world, reach, evade, vehicles: Scenario(
        25, 0.3, capture_radius=reach, evade=evade, vehicles=vehicles, **EVERY_WORLD[world]
    ),
    st.sampled_from(list(EVERY_WORLD)),
    st.sampled_from([0.0, 0.04]),
    st.sampled_from([0.0, 0.3]),
    st.sampled_from([1, 3]),
)
seeds = st.integers(0, 1000)


def within(trace, time, reach):
    """The ids within reach of some vehicle, from the trace alone."""
    rows = trace.targets(time)
    gaps = [np.hypot(*(rows[:, 1:3] - pose.position).T) for pose in trace.poses(time, 0)]
    return set(rows[np.min(gaps, axis=0) <= reach, 0].astype(int).tolist())


@seeded(30)
@given(scenes, seeds, st.sampled_from([Greedy, "nearest", "sac"]), st.booleans())
def test_a_range_that_covers_the_region_changes_nothing_bit_for_bit(
    scenario, seed, policy, tracked
):
    usual = Run(scenario, policy, duration=5, seed=seed)
    with pytest.MonkeyPatch.context() as patch:
        if tracked or (scenario.evade and scenario.inner_radius):  # No short cut is taken.
            patch.setattr(Scenario, "sees_all", property(lambda self: self.sensing is None))
            policy, usual = Greedy, Run(scenario, Greedy, duration=5, seed=seed)
        ranged = Run(replace(scenario, sensing=9.0), policy, duration=5, seed=seed)
    assert np.array_equal(ranged.outcomes, usual.outcomes)
    for ours, theirs in zip(ranged.trace.tracks, usual.trace.tracks, strict=True):
        assert (ours.legs.tobytes(), ours.commands) == (theirs.legs.tobytes(), theirs.commands)


def test_the_next_test_asks_every_member_of_the_view():
    asked = """ids targets velocities deadlines radii angles newcomers claimed soonest route polar
        locate deadlines_of intercept intercept_time"""
    no_targets = "time position rng vehicle teammates board go_to wait"
    assert {name for name in dir(View) if name[0] != "_"} == {*asked.split(), *no_targets.split()}


@seeded(15)
@given(scenes, seeds)
def test_a_view_shows_what_is_in_range_and_nothing_else(scenario, seed):
    shown = []

    class Prying(Greedy):
        def command(self, view):
            ids, every = view.ids.tolist(), np.arange(150)
            for name in ("targets", "velocities", "deadlines", "radii", "angles"):
                assert len(getattr(view, name)) == len(ids)
            told = (view.newcomers, view.claimed, view.soonest(999), view.route(every)[0])
            assert {int(target) for some in told for target in some} <= {*ids}
            for target in view.rng.choice(np.setdiff1d(every, ids), 6).tolist():
                assert view.intercept_time(target) == math.inf
                for ask in (view.polar, view.intercept, view.locate, view.deadlines_of):
                    with pytest.raises(
                        InputError, match=f"No outstanding target has the id {target};"
                    ):
                        ask(target)
            shown.append((view.time, {*ids}))
            return super().command(view)

    trace = Run(replace(scenario, sensing=0.3), Prying, duration=3, seed=seed).trace
    for time, ids in shown:
        assert (
            within(trace, time, 0.3)
            <= ids
            <= within(trace, time, 0.3 + 1e-8)
            | {int(row[0]) for row in trace.outcomes() if row[2] == time}
        )
    moment = trace.moment(2.5, 0, 0)
    assert moment.seen.sum() == len(within(trace, 2.5, 0.3 + 1e-9))


@seeded(12)
@given(scenes, seeds, st.booleans())
def test_the_newcomers_are_those_that_came_into_sight(scenario, seed, wake):
    asked = []

    def wander(view):
        if view.vehicle == 0:
            asked.append((view.time, set(view.newcomers), set(view.ids.tolist())))
        angle = 2 * view.vehicle + 3 * math.floor(view.time)
        return Command((0.6 * math.cos(angle), 0.6 * math.sin(angle)), view.time // 1 + 1, wake)

    scenario = replace(scenario, sensing=0.25)
    trace = Run(scenario, Steer(wander, scenario.center), duration=2.5, seed=seed).trace
    for (before, _, held), (time, newcomers, ids) in pairwise(asked):
        kept = ids & held
        for between in np.linspace(before, time, 2 + int(500 * (time - before)))[1:-1]:
            kept &= within(trace, between, 0.25 + 1e-8)
        assert newcomers == ids - kept
        if wake:  # Nothing came into sight unnoticed, and each newcomer has only just done so.
            earlier = within(trace, max(time - 1e-6, (before + time) / 2), 0.25)
            assert earlier <= held


def test_coming_into_range_wakes_at_the_exact_time_and_a_handover_does_not():
    """The target is at x = 0.5 (t − 1). It is passed from the first vehicle to the second."""
    asked = []

    def note(view):
        if view.vehicle == 0 and view.time:
            asked.append((view.time, view.newcomers))
        return view.wait()

    def team(_scenario, vehicle):
        return Steer(note, [(0.2, 0.06), (0.3, 0.06), (0.7, 0.06)][vehicle])

    Run(Scenario(1, 0.5, vehicles=3, sensing=0.1), team, arrivals=listed((1, 0, 0)))
    assert asked == [(pytest.approx(1.24, abs=1e-12), [0]), (pytest.approx(2.24, abs=1e-12), [0])]


@pytest.mark.parametrize("dt", [0.1, 0.05, 0.03])
def test_a_sighting_on_a_tick_is_told_once_and_the_edge_is_included(dt):
    told = []
    policy = Steer(
        lambda view: told.extend((view.time, n) for n in view.newcomers) or (0, 0), (0.7, 0)
    )
    arrivals = listed((0, 0.1, 0), (0.3, 0.5, 0))
    Run(Scenario(1, 0.5, sensing=0.2), policy, arrivals=arrivals, dt=dt)
    assert [target for _, target in told] == [1, 0]
    assert told[0][0] == pytest.approx(0.3)
    assert 0.8 - 1e-9 <= told[1][0] < 0.8 + dt - 1e-9


def test_an_unseen_evaders_turn_wakes_nobody():
    scenario = Scenario(1, 0.3, evade=0.9, sensing=0.1)
    policy = Steer(lambda view: view.wait(), (0.0, 0.3))
    run = Run(scenario, policy, arrivals=listed((1, 0.5, 0)))
    assert len(run.trace.pools[0][0].turns.rows) > 5
    assert list(run.trace.tracks[0].commands) == [0, -1]


def test_a_miss_says_that_the_target_was_not_seen():
    trace = Run(Scenario(1, 0.5, sensing=0.1), idle(), arrivals=listed((1, 0.2, 0))).trace
    assert fate_of(trace, 0).lines()[-1] == "The vehicle was standing still, and could not see it."


def test_upper_bounds_hold_and_guarantees_do_not_unless_it_covers_the_region():
    usual, fog, clear = (Scenario(1, 0.3, sensing=sensing) for sensing in (None, 0.5, 2))
    assert retviz.bounds(clear) == retviz.bounds(usual)
    assert retviz.bounds(fog).ceiling == retviz.bounds(usual).ceiling
    assert retviz.bounds(fog).reliable("sac_exact") is None
    guarantees = [Run(one, "sac", duration=1).trace.guarantee for one in (usual, fog, clear)]
    assert guarantees[0] == guarantees[2] > 0
    assert guarantees[1] is None
