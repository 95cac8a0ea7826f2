"""The targets and their turns as a replay file holds them.

Kernels do not check indices, so everything that they rely on is checked here.
"""

import math

import numpy as np

from retviz.files.replay.fields import Members, ascending, require, table_bytes
from retviz.files.replay.physics import check_lines
from retviz.kernels.arrays import Floats
from retviz.sim.history.tables import targets_of, turns_of
from retviz.sim.history.trace import Trace
from retviz.sim.tally import Tally
from retviz.sim.targets.pool import LEAST_BATCH, LEAST_TURNS, NOBODY, Pool
from retviz.sim.targets.turns import COLUMN, HEADING_X, HEADING_Y, NEW_DEADLINE, TIME, TURN_FIELDS
from retviz.world.lines import ALONG, ANGLE, BIRTH, CAUGHT, DEADLINE, ID, ROWS, SPEED, join_tables
from retviz.world.scenario import Scenario
from retviz.world.source import launch

_BASIC_ROWS = CAUGHT + 1
"""The rows that every replay holds. In the paper's problem the rest follow from them."""


def target_bytes(scenario: Scenario) -> int:
    return 8 * (_BASIC_ROWS if scenario.is_papers else ROWS)


def pack_targets(trace: Trace, end: float) -> dict[str, bytes]:
    scenario = trace.setup.scenario
    targets, captors = targets_of(trace, end, target_bytes(scenario) // 8)
    members = {"targets.f64": table_bytes(targets[:_BASIC_ROWS])}
    if not scenario.is_papers:
        members["lines.f64"] = table_bytes(targets[_BASIC_ROWS:])
    if scenario.vehicles > 1:
        members["captors.f64"] = table_bytes(captors.astype(float))
    if scenario.evade:
        members["turns.f64"] = table_bytes(turns_of(trace, end).T)
    return members


def read_targets(members: Members) -> Floats:
    return members.table("targets.f64", _BASIC_ROWS)


def unpack_targets(
    trace: Trace, targets: Floats, members: Members, earlier: Tally, earlier_by: tuple[int, ...]
) -> None:
    scenario, arrived = trace.setup.scenario, earlier.captured + earlier.escaped + targets.shape[1]
    require((targets[ID] >= 0) & (targets[ID] < arrived), "a target's id is out of range")
    require(np.isfinite(targets[:CAUGHT]), "a target is not finite")
    in_order = (
        (np.diff(targets[ID]) >= 1).all()
        and not (targets[ID] % 1).any()
        and ascending(targets[BIRTH])
    )
    require(in_order, "its targets are out of order")
    require(targets[BIRTH] <= trace.end, "a target appears after the end")
    require(
        (targets[CAUGHT] <= trace.end) | (targets[CAUGHT] == math.inf), "a capture is after the end"
    )
    table = _radial(scenario, targets) if scenario.is_papers else _general(targets, members)
    require(table[CAUGHT] >= table[BIRTH], "a target is caught before it appears")
    require(np.minimum(table[CAUGHT], table[DEADLINE]) >= earlier.time, "a target is too early")
    turns = np.empty((TURN_FIELDS, 0))
    if scenario.evade:
        turns = members.table("turns.f64", TURN_FIELDS)
        timely = (turns[TIME] >= earlier.time) & (turns[TIME] <= trace.end)
        require(ascending(turns[TIME]) and timely.all(), "its turns are out of order")
        is_unit = abs(np.hypot(turns[HEADING_X], turns[HEADING_Y]) - 1) < 1e-9
        require(is_unit & (turns[NEW_DEADLINE] >= turns[TIME]), "a turn is invalid")
        require(np.isin(turns[COLUMN], table[ID]), "a turn has no target")
    if not scenario.is_papers:
        check_lines(trace, table, turns, earlier.time if earlier.time else -math.inf)
    _add_pools(trace, table, turns, earlier, arrived)
    if earlier_by:
        _add_captors(trace, table, members.table("captors.f64", 1)[0], earlier_by)


def _radial(scenario: Scenario, targets: Floats) -> Floats:
    require(
        (targets[ALONG] >= 0) & (targets[ALONG] <= scenario.radius), "a target is outside the disk"
    )
    table = scenario.source.lines(targets[ALONG], targets[ANGLE], np.empty(0))
    table[ID], table[CAUGHT] = targets[ID], targets[CAUGHT]
    return launch(table, targets[BIRTH], scenario.speed)


def _general(targets: Floats, members: Members) -> Floats:
    lines = members.table("lines.f64", ROWS - _BASIC_ROWS)
    require(lines.shape[1] == targets.shape[1], "its lines disagree with its targets")
    table = np.vstack([targets, lines])
    require((table[SPEED] > 0) & (table[SPEED] < 1), "a target's speed is out of range")
    require(table[DEADLINE] >= table[BIRTH], "a target escapes before it appears")
    require(np.isfinite(np.delete(lines, 0, axis=0)), "a line is not finite")
    return table


def _add_pools(trace: Trace, table: Floats, turns: Floats, earlier: Tally, arrived: int) -> None:
    """Cut the targets into pools again, so that a frame reads only those near its time."""
    total, taken, turned = table.shape[1], 0, 0
    pool = Pool.before_the_run(may_turn=trace.setup.scenario.evade > 0)
    while pool.end < math.inf:
        survivors = pool.survivors()
        room = survivors.shape[1]
        ends = [
            float(times[last]) if last < len(times) else math.inf
            for times, last in (
                (table[BIRTH], taken + max(LEAST_BATCH, room)),
                (turns[TIME], turned + max(LEAST_TURNS, room)),
            )
        ]
        end = max(min(ends), trace.start)
        last = int(np.searchsorted(table[BIRTH], end, side="right"))
        joined = join_tables(survivors, table[:, taken:last])
        pool, taken = pool.followed_by(joined, end, arrived - (total - last)), last
        last_turn = int(np.searchsorted(turns[TIME], end, side="right"))
        if last_turn > turned:
            rows = turns[:, turned:last_turn].T.copy()
            rows[:, COLUMN] = np.searchsorted(joined[ID], rows[:, COLUMN])
            require(rows[:, COLUMN] < joined.shape[1], "a turn has no target")
            pool.add_turns(rows)
            pool.end, turned = end, last_turn
        caught = joined[CAUGHT] <= min(end, trace.end)
        late = (joined[CAUGHT] > joined[DEADLINE]) & (caught | (joined[DEADLINE] <= end))
        require(~(late & (joined[CAUGHT] < math.inf)), "a target is caught after it has escaped")
        trace.add_pool(pool, earlier)
        if end < math.inf:
            earlier = earlier.plus(pool.table, end)


def _add_captors(trace: Trace, table: Floats, captors: Floats, earlier_by: tuple[int, ...]) -> None:
    require(len(captors) == table.shape[1], "its captors disagree with its targets")
    is_vehicle = np.isin(captors, np.arange(len(earlier_by)))
    named = np.where(table[CAUGHT] < math.inf, is_vehicle, captors == NOBODY)
    require(named, "a capture and its vehicle disagree")
    for pool, _ in trace.pools:
        pool.captors = captors[np.searchsorted(table[ID], pool.table[ID])].astype(np.int8)
        pool.earlier_by = earlier_by
        earlier_by = pool.captured_by(min(pool.end, trace.end))
