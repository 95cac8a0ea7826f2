"""Tries a policy against the contract, in short runs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from retviz.errors import PolicyError
from retviz.plugins.loading import PolicyChoice
from retviz.sim.engine import Engine
from retviz.sim.setup import Setup
from retviz.sim.trace import Trace
from retviz.world.arrivals import Arrivals

_LONGEST_TRIAL = 30  # In units of D.
_MOST_ARRIVALS = 50_000
_MOST_STEPS = 10_000

Course = list[tuple[float, float, float]]
"""The time and the vehicle's x and y after each step of the engine."""


class Verdict(NamedTuple):
    rule: str
    problem: str | None


def check_policy(choice: PolicyChoice, setup: Setup) -> Iterator[Verdict]:
    """Yield a verdict on each rule in turn, stopping at the first that the policy breaks."""
    scenario = setup.scenario
    span = min(setup.duration, _LONGEST_TRIAL * scenario.radius, _MOST_ARRIVALS / scenario.rate)
    trial = replace(setup, duration=span)
    rule = "gives valid commands"
    try:
        course = _course(choice, trial)
        yield Verdict(rule, None)

        rule = "copes with an empty disk and awkward arrivals"
        _course(choice, _awkward(setup))
        yield Verdict(rule, None)

        rule = "is deterministic"
        advice = "seed any random generator in __init__, and keep no state outside the instance"
        _require_same(course, _course(choice, trial), "Two runs on the same arrivals", advice)
        yield Verdict(rule, None)

        rule = "draws valid shapes, and moves the same way when drawn"
        _course(choice, _awkward(setup), drawn=True)
        drawn = _course(choice, trial, drawn=True)
        advice = "overlay must not change the policy's state"
        _require_same(course, drawn, "A drawn run and a headless one", advice)
        yield Verdict(rule, None)
    except PolicyError as error:
        yield Verdict(rule, str(error))


def _course(choice: PolicyChoice, setup: Setup, *, drawn: bool = False) -> Course:
    engine = Engine(setup, choice.name, choice, trace=Trace(setup, choice.name) if drawn else None)
    course = [(0.0, engine.x, engine.y)]
    while engine.time < setup.duration and len(course) < _MOST_STEPS:
        engine.step()
        course.append((engine.time, engine.x, engine.y))
    return course


def _require_same(first: Course, second: Course, runs: str, advice: str) -> None:
    agreed_until = 0.0
    for one, other in zip_longest(first, second):
        if one != other:
            raise PolicyError(f"{runs} part at t = {agreed_until:.6g}: {advice}.")
        agreed_until = one[0]


def _awkward(setup: Setup) -> Setup:
    """An empty disk, then a lone target, then a burst with twins, the centre and the boundary."""
    disk = setup.scenario.radius
    shares = [0.5, 0.0, 1.0, 0.3, 0.3, 0.999, 0.7]
    arrivals = Arrivals(
        time=[disk, *[4 * disk] * 6],
        r=[share * disk for share in shares],
        theta=[1.0, 0.0, 0.0, 2.0, 2.0, math.pi, 0.0],
    )
    return replace(setup, duration=10 * disk, warmup=0.0, arrivals=arrivals, listed=True)
