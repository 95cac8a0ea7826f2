"""Checks that a replay's tables tell of a run that could have happened."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from retviz.files.replay.fields import require
from retviz.kernels.arrays import Floats
from retviz.sim.history.trace import Trace
from retviz.sim.targets import turns as turn
from retviz.world.lines import ALONG, ANGLE, AX, AY, BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY

_BLOCK = 1 << 16
"""About this many turns are checked at once, to save memory."""


def check_legs(trace: Trace, legs: Floats) -> None:
    scenario, slack = trace.setup.scenario, _slack(trace)
    times, starts, velocities = legs[0], legs[1:3], legs[3:5]
    ends = starts + velocities * np.diff(times, append=trace.end)
    x, y = np.hstack([starts, ends])
    inside = np.hypot(x - scenario.center[0], y - scenario.center[1]) <= scenario.radius + slack
    if scenario.boundary is not None and inside.all():
        import shapely

        inside = shapely.contains_xy(shapely.Polygon(scenario.region.hull).buffer(slack), x, y)
    require(inside, f"the vehicle leaves {scenario.arena}")
    require(np.hypot(*velocities) <= 1 + 1e-6, "the vehicle is too fast")
    require(abs(starts[:, 1:] - ends[:, :-1]) <= slack, "the vehicle jumps between its legs")


def check_lines(trace: Trace, table: Floats, turns: Floats, since: float) -> None:
    """A target that was born by `since` may be stored as it was after some turns."""
    scenario, slack = trace.setup.scenario, _slack(trace)
    if scenario.heading != "file":
        spread = abs(table[SPEED] - scenario.speed)
        require(spread <= scenario.speed_spread + 1e-9, "a target's speed is not the scenario's")
    newborn = table[:, table[BIRTH] > since]
    heading = np.array([np.cos(newborn[ANGLE]), np.sin(newborn[ANGLE])])
    require(abs(heading - newborn[UX : UY + 1]) <= 1e-6, "a target has two headings")
    birthplace = _places(newborn, newborn[BIRTH])
    require(scenario.clearance(birthplace.T) >= -slack, "a target is born beyond the exit")

    _check_exits(trace, table)

    turns = turns[:, np.argsort(turns[turn.COLUMN], kind="stable")]
    ids = turns[turn.COLUMN]
    for some in np.split(turns, np.searchsorted(ids, ids[_BLOCK::_BLOCK]), axis=1):
        _check_turns(trace, table, some)


def _check_turns(trace: Trace, table: Floats, turns: Floats) -> None:
    """Takes all the turns of some targets, target by target. Each starts a line of its own."""
    scenario, slack = trace.setup.scenario, _slack(trace)
    times, ids = turns[turn.TIME], turns[turn.COLUMN]
    first = table[:, np.searchsorted(table[ID], ids)]
    after = first.copy()
    after[BIRTH], after[ALONG] = times, 0.0
    after[[AX, AY, UX, UY, DEADLINE]] = turns[turn.X :]
    before = np.where(np.diff(ids, prepend=-1) > 0, first, np.roll(after, 1, axis=1))
    present = (before[BIRTH] <= times) & (times <= np.minimum(before[CAUGHT], before[DEADLINE]))
    require(present, "a target turns when it is not there")
    require(abs(_places(before, times) - after[AX : AY + 1]) <= slack, "a target jumps as it turns")
    beats = times / scenario.reaction_time
    require(abs(beats - beats.round()) <= 1e-6 + 1e-14 * beats, "a turn is not at a turning time")
    _check_exits(trace, after)


def _check_exits(trace: Trace, lines: Floats) -> None:
    scenario, leaves = trace.setup.scenario, lines[DEADLINE] < math.inf
    require(leaves | (scenario.inner_radius is not None), "a target never reaches the exit")
    clearances = scenario.clearance(_places(lines[:, leaves], lines[DEADLINE, leaves]).T)
    require(abs(clearances) <= _slack(trace), "a target escapes away from the exit")


def check_captures(trace: Trace) -> None:
    rows = trace.outcomes()
    rows = rows[(rows[:, 1] == 1) & (rows[:, 2] >= trace.start)]
    captors = rows[:, 5] if len(trace.tracks) > 1 else np.zeros(len(rows))
    reach = trace.setup.scenario.capture_radius + _slack(trace)
    for vehicle in range(len(trace.tracks)):
        own = rows[captors == vehicle]
        gaps = np.hypot(*(own[:, 3:5] - trace.positions(own[:, 2], vehicle)).T)
        require(gaps <= reach, "a target is caught out of the vehicle's reach")


def check_same_arrivals(panels: Sequence[Floats]) -> None:
    """Takes each panel's table of targets."""
    for one, other in combinations(panels, 2):
        _, here, there = np.intersect1d(one[ID], other[ID], return_indices=True)
        same = one[[BIRTH, ANGLE]][:, here] == other[[BIRTH, ANGLE]][:, there]
        require(same, "its panels have different arrivals")


def _places(lines: Floats, times: Floats) -> Floats:
    """Rows x and y."""
    along = lines[ALONG] + lines[SPEED] * (times - lines[BIRTH])
    return lines[AX : AY + 1] + along * lines[UX : UY + 1]


def _slack(trace: Trace) -> float:
    """A distance far above a run's own rounding, and far below what a picture could show."""
    return 1e-5 * trace.setup.scenario.region.scale + 1e-14 * trace.end
