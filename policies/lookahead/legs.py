"""The geometry of one leg of a plan.

Here and in the search, only + − × ÷ and √ are used, which round alike everywhere.
"""

import math

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

Floats = NDArray[np.float64]
Triple = tuple[float, float, float]
State = Triple
"""The vehicle's x, y and time."""
Line = tuple[float, float, float, float]
"""A target's x and y at time 0, and its velocity."""
Wary = tuple[Floats, Triple, float, float]
"""For evaders: a grid of the distance to the exit, its frame, their range and their mean lag."""

# The columns of a table of targets.
X, Y, VX, VY, STAY = range(5)


@compiled
def line_of(targets: Floats, k: int) -> Line:
    return targets[k, X], targets[k, Y], targets[k, VX], targets[k, VY]


@compiled
def meet(start: State, target: Line, reach: float) -> State:
    """The earliest moment at which the vehicle can be within `reach` of the target."""
    x, y, time = start
    qx, qy, vx, vy = target
    dx, dy = qx + vx * time - x, qy + vy * time - y
    gap = dx * dx + dy * dy - reach * reach
    if gap <= 0:
        return start
    fleeing = vx * dx + vy * dy - reach
    delay = gap / (math.sqrt(fleeing * fleeing + (1 - vx * vx - vy * vy) * gap) - fleeing)
    share = delay / (delay + reach)
    return x + (dx + vx * delay) * share, y + (dy + vy * delay) * share, time + delay


@compiled
def touch(start: State, target: Line, onward: State, reach: float) -> State:
    """Where to come within `reach` of the target, on the way from `start` to `onward`.

    Seen from the target, that is where the straight way enters its circle, or else about where a
    ray of light would glance off it.
    """
    qx, qy, vx, vy = target
    ax, ay = start[0] - qx - vx * start[2], start[1] - qy - vy * start[2]
    bx, by = onward[0] - qx - vx * onward[2], onward[1] - qy - vy * onward[2]
    dx, dy = bx - ax, by - ay
    gap = ax * ax + ay * ay - reach * reach
    if gap <= 0:
        return start
    closing = -(ax * dx + ay * dy)
    chord = closing * closing - (dx * dx + dy * dy) * gap
    share = gap / (closing + math.sqrt(chord)) if (chord > 0) & (closing > 0) else 2.0
    if share > 1:
        before, after = math.sqrt(ax * ax + ay * ay) - reach, math.sqrt(bx * bx + by * by) - reach
        share = before / (before + abs(after) + 1e-15)
    ax, ay = ax + dx * share, ay + dy * share
    scale = reach / (math.sqrt(ax * ax + ay * ay) + 1e-30)
    return meet(start, (qx + ax * scale, qy + ay * scale, vx, vy), 0.0)


@compiled
def read(grid: Floats, frame: Triple, x: float, y: float) -> Triple:
    """A grid's value at a place, and its slopes. `frame` is its left, bottom and spacing."""
    u, v = (x - frame[0]) / frame[2], (y - frame[1]) / frame[2]
    last_i, last_j = grid.shape[0] - 2, grid.shape[1] - 2
    i = 0 if not u > 0 else int(u) if u < last_i else last_i
    j = 0 if not v > 0 else int(v) if v < last_j else last_j
    u, v = u - i, v - j
    corner = grid[i, j]
    across, up = grid[i + 1, j] - corner, grid[i, j + 1] - corner
    twist = grid[i + 1, j + 1] - corner - across - up
    return corner + across * u + (up + twist * u) * v, across + twist * v, up + twist * u


@compiled
def catch(start: State, target: Line, stay: float, reach: float, wary: Wary | None) -> State:
    """Where a chase ends. The time is infinite if the target gets away.

    An evader keeps its line until it notices the vehicle. It then runs for the point of its
    Apollonius circle that is nearest the exit, and is caught there unless the circle crosses it.
    """
    end = meet(start, target, reach)
    x, y, time = start
    if wary is not None:
        clearance, frame, sight, lag = wary
        qx, qy, vx, vy = target
        dx, dy = qx + vx * time - x, qy + vy * time - y
        distance, delay = math.sqrt(dx * dx + dy * dy), end[2] - time
        unseen = lag / delay + ((distance - sight) / (distance - reach) if distance > sight else 0)
        if (delay > 0) & (unseen < 1) & (time + delay * unseen < stay):
            x, y, time = x + (end[0] - x) * unseen, y + (end[1] - y) * unseen, time + delay * unseen
            dx, dy = qx + vx * time - x, qy + vy * time - y
            distance, square = math.sqrt(dx * dx + dy * dy), vx * vx + vy * vy
            scale = (1 - reach / distance) / (1 - square)
            radius, lead = math.sqrt(square) * distance * scale, 1 + square * scale
            room, gx, gy = read(clearance, frame, x + dx * lead, y + dy * lead)
            push = radius / (math.sqrt(gx * gx + gy * gy) + 1e-30)
            dx, dy = dx * scale - gx * push, dy * scale - gy * push
            delay = math.sqrt(dx * dx + dy * dy) if radius <= room else math.inf
            return x + dx, y + dy, time + delay
    return end if end[2] <= stay else (x, y, math.inf)


@compiled
def tighten(route: Floats, targets: Floats, reach: float) -> None:
    """Pull a route taut through its targets' circles. Rows are x, y, time and target.

    The first row is the vehicle itself. A touch that would come too late is made at once instead.
    """
    last = len(route) - 1
    for step in range(3 * last):
        stop = ahead = 1 + step % last
        while ahead < last and route[ahead, 2] - route[stop, 2] < 0.05 * reach:
            ahead += 1  # A touch at about the same place gives no direction.
        k = int(route[stop, 3])
        start = route[stop - 1, 0], route[stop - 1, 1], route[stop - 1, 2]
        onward = route[ahead, 0], route[ahead, 1], route[ahead, 2]
        end = touch(start, line_of(targets, k), onward, reach)
        if (stop == last) | (end[2] > targets[k, STAY]):
            end = meet(start, line_of(targets, k), reach)
        route[stop, 0], route[stop, 1], route[stop, 2] = end
