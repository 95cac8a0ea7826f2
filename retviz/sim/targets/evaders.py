"""Turns the targets that see a vehicle, or have just lost sight of all, at each turning time."""

import math

import numpy as np

from retviz.kernels.arrays import Floats, Ints
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import REACH, is_present, place, rules_of
from retviz.sim.targets.pool import Pool
from retviz.sim.targets.shortlists import Shortlists, narrow
from retviz.sim.targets.turns import TURN_FIELDS
from retviz.world.evasion import fleeing_angles, ordinary_angles
from retviz.world.lines import ANGLE, BIRTH, CAUGHT, DEADLINE, ID, SPEED, UX, UY
from retviz.world.places import Point
from retviz.world.regions.domain import Complexes
from retviz.world.scenario import Scenario

_LEAST_TURN = 1e-11
"""In radians. Less is rounding: a target that is chased head-on keeps its line."""


class Evaders:
    """Turning times at which no target can be in range are passed over."""

    def __init__(self, scenario: Scenario) -> None:
        self._source, self._reaction = scenario.source, scenario.reaction_time
        self._rules = rules_of(scenario, scenario.evade)
        self._vehicles = scenario.vehicles
        self._pool = Pool.before_the_run()
        self._fleeing: Ints = np.empty(0, np.int64)
        self.next_time = math.inf

    def enter(self, pool: Pool, now: float) -> None:
        old, new = self._pool.table[ID, self._fleeing], pool.table[ID]
        self._fleeing = np.searchsorted(new, old[np.isin(old, new)])
        self._pool, self._near = pool, Shortlists.for_each(pool.table, self._vehicles)
        self._columns, self._places = np.empty(len(new), np.int64), np.empty((2, len(new)), complex)
        self._schedule(now, 0.0)

    def turn(self, now: float, vehicles: list[Point]) -> Ints:
        """Each dodges the nearest vehicle in range. Returns the columns of those that turned."""
        table, source = self._pool.table, self._source
        seeing, count, wait = _notice(
            table,
            self._rules,
            *self._near,
            now,
            np.array(vehicles),
            self._fleeing,
            self._columns,
            self._places,
        )
        self._schedule(now, wait)
        columns, places = self._columns[:count], self._places[0, :count]
        self._fleeing = columns[:seeing].copy()
        if not count:
            return columns
        lines = table.take(columns, axis=1)
        angles = fleeing_angles(
            source, self._places[1, :seeing], places[:seeing], lines[SPEED, :seeing]
        )
        if count > seeing:
            calm = ordinary_angles(source, places[seeing:], lines[ANGLE, seeing:])
            angles = np.concatenate([angles, calm])
        ux, uy = np.cos(angles), np.sin(angles)
        turned = np.hypot(ux - lines[UX], uy - lines[UY]) > _LEAST_TURN
        if not turned.any():
            return columns[:0]
        left = source.region.distance_to_exit(places.real, places.imag, ux, uy) / lines[SPEED]
        turns = np.empty((TURN_FIELDS, count))
        turns[0], turns[1:] = now, (columns, places.real, places.imag, ux, uy, now + left)
        self._pool.add_turns(np.ascontiguousarray(turns.T[turned]))
        return columns[turned]

    def _schedule(self, now: float, wait: float) -> None:
        self.next_time = math.inf
        if wait < math.inf:
            tick = math.floor((now + wait) / self._reaction)
            while tick * self._reaction <= now:
                tick += 1
            self.next_time = tick * self._reaction


@compiled
def _nearest(vehicles: Floats, x: float, y: float) -> tuple[int, float]:
    """The lowest number in a tie, and the square of its distance."""
    nearest, least = 0, math.inf
    for k in range(len(vehicles)):
        dx, dy = x - vehicles[k, 0], y - vehicles[k, 1]
        if dx * dx + dy * dy < least:
            nearest, least = k, dx * dx + dy * dy
    return nearest, least


@compiled
def _notice(
    table: Floats,
    rules: Floats,
    all_lists: Ints,
    all_times: Floats,
    now: float,
    vehicles: Floats,
    fleeing: Ints,
    columns: Ints,
    places: Complexes,
) -> tuple[int, int, float]:
    """List those in range, then those of `fleeing` that no longer are.

    Row 0 of `places` gets theirs, and row 1 those of the vehicles that they dodge. Returns how many
    are in range, how many are listed, and how long until any can be in range.
    """
    count, soonest, limit = 0, math.inf, rules[REACH] * rules[REACH]
    for vehicle in range(len(vehicles)):
        lists, times = all_lists[vehicle], all_times[vehicle]
        x, y = vehicles[vehicle, 0], vehicles[vehicle, 1]
        depth = narrow(table, rules, lists, times, now, x, y)
        soonest = times[depth] - now if times[depth] - now < soonest else soonest
        for k in range(lists[depth + 1], lists[depth + 2]):
            i = lists[k]
            if table[CAUGHT, i] < math.inf or table[DEADLINE, i] <= now:
                continue
            there_x, there_y = place(table, i, now)
            gap = (there_x - x) * (there_x - x) + (there_y - y) * (there_y - y)
            wait = (math.sqrt(gap) - rules[REACH]) / (1 + table[SPEED, i])
            wait = wait if now + wait > table[BIRTH, i] else table[BIRTH, i] - now
            soonest = wait if wait < soonest else soonest
            in_range = gap <= limit and table[BIRTH, i] < now
            if in_range and _nearest(vehicles, there_x, there_y)[0] == vehicle:
                columns[count], places[0, count] = i, complex(there_x, there_y)
                places[1, count] = complex(x, y)
                count += 1
    seeing = count
    for k in range(len(fleeing)):
        i = fleeing[k]
        there_x, there_y = place(table, i, now)
        if is_present(table, i, now) and _nearest(vehicles, there_x, there_y)[1] > limit:
            columns[count], places[0, count] = i, complex(there_x, there_y)
            count += 1
    return seeing, count, soonest if soonest > 0 else 0.0
