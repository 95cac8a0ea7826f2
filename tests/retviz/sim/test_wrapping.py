"""Wrapping a policy, its view or its commands does not change it."""

import copy
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from core_runs import POLICIES, Run, Steer, view_of
from worlds import Greedy, arrivals_at

from retviz import Command, Scenario, Scripted, View, simulate
from retviz.plugins.loading import load_policy

PLAIN, EVADERS = Scenario(15, 0.3), Scenario(15, 0.3, evade=0.3, capture_radius=0.01)


class Through:
    def __init__(self, view):
        self.view = view

    def __getattr__(self, name):
        return getattr(self.view, name)


def snapshot(view):
    """Only the public names, and each value as it is now."""
    return SimpleNamespace(**{name: getattr(view, name) for name in vars(View) if name[0] != "_"})


def now_and_then(view):
    return Through(view) if int(view.time) % 2 else view


def wrapped(inner, wrap_view=lambda view: view, wrap_command=lambda command: command):
    start = getattr(inner, "start", (0.0, 0.0))
    return Steer(lambda view: wrap_command(inner.command(wrap_view(view))), start)


def outcomes(scenario, policy):
    run = Run(scenario, policy, duration=6)
    assert run.result.captured > 2
    return run.outcomes.tolist()


@pytest.mark.parametrize(
    ("name", "scenario"),
    [(name, PLAIN) for name in (*POLICIES, "lookahead")]
    + [(name, EVADERS) for name in ("sac", "nearest", "lookahead")],
)
def test_a_built_in_is_the_same_through_any_wrapper_of_its_view(name, scenario):
    expected = outcomes(scenario, name)
    for wrapper in (Through, snapshot, now_and_then):
        assert outcomes(scenario, wrapped(load_policy(name)(scenario), wrapper)) == expected


@pytest.mark.parametrize(
    "passed_on",
    [
        lambda command: command._replace(aim=None),
        lambda command: Command(*command),
        lambda command: Command(np.array(command.velocity), *command[1:]),
        lambda command: pickle.loads(pickle.dumps(command)),
        copy.deepcopy,
    ],
)
def test_a_chase_still_ends_on_a_turn_however_its_command_is_passed_on(passed_on):
    assert outcomes(EVADERS, wrapped(Greedy(None), Through, passed_on)) == outcomes(EVADERS, Greedy)


def test_a_chase_is_of_the_target_named_though_another_lies_on_its_bearing():
    def command(view):
        near, far = view.intercept(0), view.intercept(1)
        assert near.velocity == far.velocity
        return near

    arrivals = arrivals_at([0, 0], [0.3, 0.5], [0, 0])
    run = Run(EVADERS, Steer(command), arrivals=arrivals, duration=0.1)
    assert run.trace.tracks[0].chases == [(0, 0)]


def test_a_chase_is_still_a_plain_tuple_of_four():
    command = view_of(EVADERS, arrivals=arrivals_at([0], [0.5], [0])).intercept(0)
    _, until, _, aim = command
    assert command == Command((1.0, 0.0), until, False, aim)
    assert repr(command).startswith("Command(velocity=(1.0, 0.0), until=")


class Counter(Scripted):
    def __init__(self):
        self.starts, self.seen = 0, []

    def script(self, view):
        self.starts += 1
        while True:
            self.seen.append(getattr(view, "mark", None))
            yield view.wait(view.time + 1, wake_on_arrival=False)


def test_a_script_sees_the_view_that_it_was_handed_last():
    def marked(view):
        return SimpleNamespace(**vars(snapshot(view)), mark=view.time) if view.time else view

    inner = Counter()
    simulate(PLAIN, wrapped(inner, marked), duration=3)
    assert (inner.starts, inner.seen) == (1, [None, 1, 2])


def repointed():
    kept = Through(None)
    return lambda view: vars(kept).update(view=view) or kept


@pytest.mark.parametrize("wrapper", [lambda view: view, Through, snapshot, repointed()])
def test_one_instance_starts_afresh_in_each_run(wrapper):
    policy = wrapped(inner := Counter(), wrapper)
    for _ in range(3):
        simulate(PLAIN, policy, duration=3)
    assert inner.starts == 3


class Delegating(Scripted):
    def __init__(self, scenario):
        self.inner = load_policy("sac")(scenario)
        self.start = self.inner.start

    def script(self, view):
        while True:
            yield self.inner.command(view)


@pytest.mark.parametrize("name", [*POLICIES, "lookahead"])
def test_a_built_in_may_be_drawn_before_it_is_asked_or_only_now_and_then(name):
    scenario = Scenario(100, 0.3)
    inner = load_policy(name)(scenario)
    policy = Steer(lambda view: inner.command(view) if view.time >= 1 else view.wait(1))
    expected = outcomes(scenario, policy)
    inner = load_policy(name)(scenario)
    policy.overlay = lambda view: inner.overlay(view) if view.rng.random() < 0.2 else []
    assert outcomes(scenario, policy) == expected


def test_a_script_may_run_another():
    assert outcomes(PLAIN, wrapped(Delegating(PLAIN), snapshot)) == outcomes(PLAIN, "sac")
