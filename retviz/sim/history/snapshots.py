"""What a picture needs to know of the targets at one time."""

import math

import numpy as np

from retviz.kernels.arrays import Bools, Floats
from retviz.kernels.compiled import compiled
from retviz.sim.targets.motion import RADIUS, REACH, SCALE, born_by, is_present
from retviz.sim.targets.pool import Pool, columns_of, places_of
from retviz.sim.targets.turns import COLUMN, TIME, X, Y
from retviz.world.lines import ALONG, AX, AY, BIRTH, DEADLINE, ID, SPEED, UX, UY
from retviz.world.places import Box

_TAIL_CORNERS = 6


class Crowd:
    """One row (x, y, 1 if capturable else 0) a target in `box` and, if `moving`, one (vx, vy).

    One id in `every`, a power of two, is included. They are taken in runs of 128, so that the rest
    of the table is never read; where a target appears has nothing to do with its id. With no
    vehicle, all count as capturable and seen.
    """

    def __init__(
        self,
        table: Floats,
        rules: Floats,
        time: float,
        vehicles: Floats,
        sensing: float,
        every: int,
        box: Box,
        moving: bool,
    ) -> None:
        room, limited = table.shape[1] + 1, sensing < math.inf and len(vehicles) > 0
        found, velocities = np.empty((room, 3)), np.empty((room * moving, 2))
        edges, seen = np.array(box, dtype=np.float64), np.empty(room * limited, np.bool_)
        count = _snapshot(
            table, rules, time, vehicles, sensing, every, edges, found, velocities, seen
        )
        self.rows, self.velocities = found[:count], velocities[:count] if moving else None
        self.seen = seen[:count] if limited else None
        self._source, self._every, self._box = (table, rules, time, vehicles, sensing), every, box

    def within(self, box: Box, moving: bool) -> tuple[Floats, Floats | None, Bools | None]:
        """The rows and velocities of every target in another box, and which are seen."""
        held = all(self._box[k] <= box[k] and box[k + 2] <= self._box[k + 2] for k in (0, 1))
        if self._every > 1 or not held or (moving and self.velocities is None):
            other = Crowd(*self._source, 1, box, moving)
            return other.rows, other.velocities, other.seen
        left, bottom, right, top = box
        across = self.rows[:, 0].copy()
        kept = np.flatnonzero((left <= across) & (across <= right))
        up = self.rows[kept, 1]
        kept = kept[(bottom <= up) & (up <= top)]
        velocities = None if self.velocities is None else self.velocities[kept]
        return self.rows[kept], velocities, None if self.seen is None else self.seen[kept]


@compiled
def _is_near(vehicles: Floats, x: float, y: float, distance: float) -> bool:
    near = len(vehicles) == 0
    for k in range(len(vehicles)):
        dx, dy = x - vehicles[k, 0], y - vehicles[k, 1]
        near |= dx * dx + dy * dy <= distance * distance
    return near


@compiled
def _snapshot(
    table: Floats,
    rules: Floats,
    time: float,
    vehicles: Floats,
    sensing: float,
    every: int,
    box: Floats,
    found: Floats,
    velocities: Floats,
    seen: Bools,
) -> int:
    count, left, bottom, right, top = 0, box[0], box[1], box[2], box[3]
    reach, longest = rules[REACH] + 1e-9 * rules[SCALE], 2 * rules[RADIUS]
    sight = sensing + 1e-9 * rules[SCALE]
    for i in range(born_by(table, time)):
        if every > 1 and (int(table[ID, i]) >> 7) & (every - 1):
            continue
        speed, ux, uy = table[SPEED, i], table[UX, i], table[UY, i]
        along = table[ALONG, i] + speed * (time - table[BIRTH, i])
        there_x, there_y = table[AX, i] + along * ux, table[AY, i] + along * uy
        # Capturable if a vehicle can be at its exit in time, which needs no square root.
        stay = table[DEADLINE, i] - time
        stay = stay if stay < longest else longest
        exit_x, exit_y = there_x + speed * stay * ux, there_y + speed * stay * uy
        found[count, 0], found[count, 1] = there_x, there_y
        found[count, 2] = _is_near(vehicles, exit_x, exit_y, stay + reach)
        if len(seen):
            seen[count] = _is_near(vehicles, there_x, there_y, sight)
        if len(velocities):
            velocities[count, 0], velocities[count, 1] = speed * ux, speed * uy
        in_box = (left <= there_x) & (there_x <= right) & (bottom <= there_y) & (there_y <= top)
        count += is_present(table, i, time) & in_box
    return count


def tails(pools: list[Pool], table: Floats, since: float, time: float, reaction: float) -> Floats:
    """The recent paths of the targets in `table` that have turned, as rows (id, time, x, y).

    They are in order of id, then time, and each ends at its target.
    """
    stride = max(math.ceil((time - since) / reaction / _TAIL_CORNERS - 1e-6), 1)
    parts = [np.empty((0, 4))]
    for pool in pools:
        turns = pool.turns.between(since, time)
        if stride > 1:
            turns = turns[np.rint(turns[:, TIME] / reaction) % stride == 0]
        ids = pool.table[ID].take(turns[:, COLUMN].astype(np.int64))
        parts.append(np.column_stack([ids, turns[:, TIME], turns[:, X], turns[:, Y]]))
    corners = np.concatenate(parts)
    ids, owners = np.unique(corners[:, 0], return_inverse=True)
    columns = columns_of(table, ids.astype(np.int64), time)
    here = columns >= 0
    heads = np.empty((np.count_nonzero(here), 4))
    heads[:, 0], heads[:, 1], heads[:, 2:] = ids[here], time, places_of(table, columns[here], time)
    rows = np.concatenate([corners.compress(here[owners], axis=0), heads])
    return rows.take(rows[:, 0].argsort(kind="stable"), axis=0)
