"""Tries a policy against the contract, in short runs."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from retviz.errors import PolicyError
from retviz.plugins.checking.awkward import awkward_setup
from retviz.plugins.checking.tampering import Tampering
from retviz.plugins.loading import PolicyChoice, built_in_policies, load_policy, policy_class
from retviz.sim.engine import Engine
from retviz.sim.history.trace import Trace
from retviz.sim.setup import Setup
from retviz.world.places import Point

_LONGEST_TRIAL = 30  # In units of D.
_MOST_ARRIVALS = 50_000
_MOST_STEPS = 10_000

Course = list[tuple[float, list[Point]]]
"""The time and each vehicle's position after each step of the engine."""


class Verdict(NamedTuple):
    rule: str
    problem: str | None


def check_policy(spec: str, setup: Setup) -> Iterator[Verdict]:
    """Yield a verdict on each rule, stopping at the first that the policy breaks."""
    for name in built_in_policies():
        policy_class(name)  # Loaded now, so that changes to them are seen.
    tampering = Tampering()
    choice = load_policy(spec)
    scenario = setup.scenario
    longest = min(_LONGEST_TRIAL * scenario.radius, _MOST_ARRIVALS / scenario.rate)
    span = min(setup.duration, setup.begin + longest)
    trial, awkward = replace(setup, duration=span), awkward_setup(setup)
    rule = "gives valid commands"
    try:
        (course,) = _courses(trial, choice)
        yield Verdict(rule, None)

        rule = (
            f"copes with an empty {'region' if scenario.boundary else 'disk'} and awkward arrivals"
        )
        _courses(awkward, choice)
        yield Verdict(rule, None)

        rule = "is deterministic, and keeps to itself"
        _check_repeats(choice, trial, course)
        if replaced := tampering.first():
            raise PolicyError(
                f"Policy {spec} replaces {replaced}, which retviz and every other policy in the "
                "process would then use: keep your version under a name of your own."
            )
        yield Verdict(rule, None)

        rule = "draws valid shapes, and moves the same way when drawn"
        _as_in_the_window(awkward, choice)
        drawn = _as_in_the_window(trial, choice)
        advice = "overlay must not change the policy's state, nor the thread matter"
        _require_same(course, drawn, "A drawn run and a headless one", advice)
        yield Verdict(rule, None)
    except PolicyError as error:
        yield Verdict(rule, str(error))


def _check_repeats(choice: PolicyChoice, trial: Setup, course: Course) -> None:
    advice = "draw from view.rng or seed any random generator in __init__"
    (again,) = _courses(trial, choice)
    outside = f"{advice}, and keep no state outside the instance"
    _require_same(course, again, "Two runs on the same arrivals", outside)

    beside, twin = _courses(trial, choice, load_policy(choice.name))
    shared = (
        "they share something that retviz cannot keep apart, such as a file or the global random "
        "generator of numba or another library, so draw from view.rng and keep state in self"
    )
    _require_same(course, beside, "A run alone and one beside a copy of the policy", shared)
    _require_same(course, twin, "Runs from two loads of the policy", f"{advice}, not on import")


def _courses(setup: Setup, *choices: PolicyChoice, drawn: bool = False) -> list[Course]:
    """Run policies side by side, alternating every few steps."""
    engines = [
        Engine(setup, choice.name, choice, trace=Trace(setup, choice.name) if drawn else None)
        for choice in choices
    ]
    for engine in engines:
        engine.advance(setup.begin)  # The wait for a late log must not use up the steps.
    courses = [[_moment(engine)] for engine in engines]
    steps = 1
    while steps < _MOST_STEPS and any(engine.time < setup.duration for engine in engines):
        steps += 1 + steps // 4
        for engine, course in zip(engines, courses, strict=True):
            with engine.activated():
                while engine.time < setup.duration and len(course) < steps:
                    engine.step()
                    course.append(_moment(engine))
    return courses


def _moment(engine: Engine) -> tuple[float, list[Point]]:
    return engine.time, engine.positions()


def _as_in_the_window(setup: Setup, choice: PolicyChoice) -> Course:
    """Drawn, and off the main thread, where a signal handler for one cannot be set."""
    outcome: Future[Course] = Future()

    def run() -> None:
        try:
            outcome.set_result(_courses(setup, choice, drawn=True)[0])
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.25)  # The timeout lets Ctrl-C through on Windows.
    try:
        return outcome.result()
    except PolicyError as error:
        where = "This run was drawn, and off the main thread, as in the window."
        raise PolicyError(f"{error} {where}") from error


def _require_same(first: Course, second: Course, runs: str, advice: str) -> None:
    agreed_until = 0.0
    for one, other in zip_longest(first, second):
        if one != other:
            raise PolicyError(f"{runs} part at t = {agreed_until:.6g}: {advice}.")
        agreed_until = one[0]
