"""Drives what a person handed in through the engine, which alone gives a score."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from retviz.errors import InputError, PolicyError
from retviz.files.replay.fields import agrees
from retviz.kernels.arrays import Floats
from retviz.page.attempt import Attempt
from retviz.page.moves import Move, drive
from retviz.page.round import SharedRound
from retviz.render.timeline import Timeline
from retviz.sim.engine import Engine
from retviz.sim.history.person import Person
from retviz.sim.history.tables import targets_of
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS
from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.sim.result import Result
from retviz.sim.setup import Setup
from retviz.world.lines import ALONG, ANGLE, BIRTH, SPEED
from retviz.world.scenario import Scenario

_ANOTHER_ROUND = "it is from another round"
_SAME = 1e-9
"""Two machines draw the same targets from a seed, but for the last digits."""


@dataclass(frozen=True)
class Try:
    """One person's play of the round, as the engine scored it."""

    name: str
    source: str
    captured: int
    stated: int
    person: Person
    end: float
    """Before the round's own end if the person left early."""
    full_seconds: float
    """How long it takes to play as far as `end` at the round's pace."""
    moves: tuple[Move, ...] | None
    """None if it came as a replay."""
    _drive: Callable[..., Result]

    def is_copy_of(self, other: "Try") -> bool:
        """One try may come as a file, in a chat, and in a replay that was saved from those."""
        alike = (self.captured, self.end, self.person) == (other.captured, other.end, other.person)
        return alike and (self.moves == other.moves or None in (self.moves, other.moves))

    @property
    def speed(self) -> float:
        """As a share of the round's own pace."""
        return self.full_seconds / (self.person.played_seconds or self.full_seconds or 1.0)

    def trace(self, shared: SharedRound) -> Trace:
        """Made only when asked for, since most rankings draw nothing."""
        trace = Trace(shared.setup, self.name)
        self._drive(trace=trace)
        trace.person = self.person
        return trace


def score(shared: SharedRound, play: Attempt | Trace, name: str, source: str) -> Try:
    """Raises InputError, whose words can follow a colon, for what cannot be ranked."""
    end = finish = shared.setup.duration
    run: Callable[..., Result]
    if isinstance(play, Attempt):
        if play.round != shared.identity:
            raise InputError(_ANOTHER_ROUND)
        seconds = play.paused_seconds, play.played_seconds
        person, stated = Person(shared.pace, finish, play.tries, play.pauses, *seconds), play.stated
        run = partial(drive, shared, play.moves, name)
    else:
        assert play.person is not None
        _check_same_round(shared, play)
        person = play.person._replace(pace=shared.pace, finish=finish)
        stated = play.tally(play.end).captured
        end = finish if math.isclose(play.end, finish, rel_tol=1e-14) else play.end
        legs = np.array(play.tracks[0].legs).reshape(-1, LEG_FIELDS)
        run = partial(_follow, shared.setup, legs, end, name)
    try:
        captured = run().captured
    except (InputError, PolicyError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"its moves are impossible ({cause[0].lower()}{cause[1:]})") from None
    full_seconds = Timeline(shared.setup).played(end) / shared.pace
    moves = play.moves if isinstance(play, Attempt) else None
    return Try(name, source, captured, stated, person, end, full_seconds, moves, run)


def _check_same_round(shared: SharedRound, trace: Trace) -> None:
    assert trace.person is not None
    ours, theirs = shared.setup, trace.setup
    rules = [
        [setup.scenario.radius, setup.scenario.capture_radius, setup.dt, finish]
        for setup, finish in ((ours, ours.duration), (theirs, trace.person.finish))
    ]
    same_world = ours.scenario.world_summary == theirs.scenario.world_summary
    if not (same_world and agrees(*rules)) or trace.end > ours.duration * (1 + 1e-14):
        raise InputError(_ANOTHER_ROUND)
    if trace.start > 0:
        raise InputError("it has lost the beginning of the round")
    rows = [BIRTH, ALONG, ANGLE, SPEED]
    met = targets_of(trace, trace.end)[0][rows]
    due = shared.targets[rows].compress(shared.targets[BIRTH] <= trace.end, axis=1)
    if met.shape != due.shape or not np.allclose(met, due, _SAME, _SAME):
        raise InputError(_ANOTHER_ROUND)


def _follow(
    setup: Setup, legs: Floats, end: float, name: str, trace: Trace | None = None
) -> Result:
    if math.dist(legs[0, 1:3], setup.scenario.center) > _SAME * setup.scenario.radius:
        raise InputError("It does not start at the centre.")
    engine = Engine(replace(setup, duration=end), name, partial(_Follower, legs=legs), trace=trace)
    try:
        return engine.run()
    finally:
        engine.close()


class _Follower:
    """The policy that takes a replay's velocities at their times, and nothing else from it."""

    def __init__(self, scenario: Scenario, legs: Floats) -> None:
        self._waiting, self._leg = legs[::-1].tolist(), [0.0] * LEG_FIELDS

    def command(self, view: View) -> Command:
        waiting = self._waiting
        while waiting and waiting[-1][0] <= view.time:
            self._leg = waiting.pop()
        vx, vy, aim_x, aim_y = self._leg[3:]
        aim = None if math.isnan(aim_x) else (aim_x, aim_y)
        return Command((vx, vy), waiting[-1][0] if waiting else math.inf, aim=aim)
