"""What a player asks for in a round, and the policy that drives it through the engine.

script/pilot.js does the same in a browser. Stored results rest on these rules, so they are fixed.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from retviz.errors import InputError
from retviz.page.round import SharedRound
from retviz.sim.engine import Engine
from retviz.sim.history.trace import Trace
from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.sim.result import Result
from retviz.sim.targets.motion import intercept_time
from retviz.world.lines import ALONG, AX, AY, BIRTH, DEADLINE, SPEED, UX, UY
from retviz.world.scenario import Scenario

GRID = 127
"""Steps in a length of D, for the place that a `Go` names."""

_STAND = Command((0.0, 0.0), math.inf)


class Steer(NamedTuple):
    """Hold a direction at top speed. Each part is −1, 0 or 1, and (0, 0) stands still."""

    tick: int
    x: int
    y: int


class Go(NamedTuple):
    """Go to a place and stop. It is in steps of the grid from the centre."""

    tick: int
    x: int
    y: int


class Chase(NamedTuple):
    """Head for the point where a target can be met, and stop there or when it escapes."""

    tick: int
    target: int


Move = Steer | Go | Chase
"""It holds from its tick, counted from the round's first, until the next move."""


def drive(
    shared: SharedRound, moves: Sequence[Move], name: str, trace: Trace | None = None
) -> Result:
    """Run some moves in the engine. Raises InputError for one that no player could have made."""
    check_moves(shared, moves)
    engine = Engine(shared.setup, name, partial(Mover, shared=shared, moves=moves), trace=trace)
    try:
        return engine.run()
    finally:
        engine.close()


def check_moves(shared: SharedRound, moves: Sequence[Move]) -> None:
    previous, targets = -1, shared.targets
    for number, move in enumerate(moves, 1):
        if move.tick <= previous:
            raise InputError(f"Move {number} is no later than the one before it.")
        if move.tick >= shared.ticks:
            raise InputError(f"Move {number} comes after the end of the round.")
        previous, time = move.tick, shared.time_of(move.tick)
        if isinstance(move, Chase):
            known = 0 <= move.target < targets.shape[1]
            if not (known and targets[BIRTH, move.target] <= time < targets[DEADLINE, move.target]):
                raise InputError(f"Move {number} chases a target that is not on the field.")
        elif max(abs(move.x), abs(move.y)) > (GRID if isinstance(move, Go) else 1):
            raise InputError(f"Move {number} asks for more than the controls allow.")


class Mover:
    """The policy that makes a list of checked moves, starting from the centre."""

    def __init__(self, scenario: Scenario, shared: SharedRound, moves: Sequence[Move]) -> None:
        self._scenario, self._targets = scenario, shared.targets
        self._waiting = [(shared.time_of(move.tick), move) for move in reversed(moves)]
        self._order = _STAND

    def command(self, view: View) -> Command:
        time, waiting = view.time, self._waiting
        while waiting and waiting[-1][0] <= time:
            self._order = self._order_for(waiting.pop()[1], time, *view.position.tolist())
        velocity, until, _, aim = self._order if time < (self._order.until or 0) else _STAND
        return Command(velocity, min(until or 0, waiting[-1][0] if waiting else math.inf), aim=aim)

    def _order_for(self, move: Move, time: float, x: float, y: float) -> Command:
        if isinstance(move, Steer):
            return _toward(move.x, move.y, math.inf)
        if isinstance(move, Go):
            region = self._scenario.region
            (centre_x, centre_y), step = region.center, region.radius / GRID
            to_x, to_y = region.arena.pull(centre_x + move.x * step, centre_y + move.y * step)
            distance = math.hypot(to_x - x, to_y - y)
            return _toward(to_x - x, to_y - y, time + distance)
        line = self._targets[:, move.target].tolist()
        ux, uy, speed = line[UX], line[UY], line[SPEED]
        along = line[ALONG] + speed * (time - line[BIRTH])
        dx, dy = line[AX] + along * ux - x, line[AY] + along * uy - y
        delay = intercept_time(dx, dy, ux, uy, speed, self._scenario.capture_radius)
        dx, dy = dx + speed * delay * ux, dy + speed * delay * uy
        return _toward(dx, dy, min(time + delay, line[DEADLINE]))._replace(aim=(x + dx, y + dy))


def _toward(dx: float, dy: float, until: float) -> Command:
    length = math.hypot(dx, dy)
    return Command((dx / length, dy / length), until) if length else _STAND
