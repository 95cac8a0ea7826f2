"""Beam search for the best order of captures, worked on a disk of radius 1 from time 0.

With w(t) = exp(−t/horizon), a plan whose captures happen at times tᵢ and radii rᵢ scores

    Σ w(tᵢ)·worth(rᵢ)  −  ∫ toll(r(t)) |dw|  −  w(tₙ)·exposure(rₙ).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Plans = NDArray[Any]

WORTH, TOLL, EXPOSURE = range(3)
"""Rows of the `prices` table, whose columns are evenly spaced in r² from 0 to 1."""

_X, _Y, _VX, _VY, _DEADLINE = range(5)

_NEIGHBOURS = 16
_BRANCHES = 6
# Plans that end at one target compete for this many places, so they cannot fill the beam.
_PLACES = 8

# A plan is its last capture and a link to the plan it extends. `earned` leaves out the exposure.
_PLAN = np.dtype(
    [(name, np.float64) for name in ("x", "y", "time", "weight", "earned", "score")]
    + [(name, np.int64) for name in ("last", "parent", "digest")]
)


@compiled
def best_plan(
    x: float,
    y: float,
    targets: Floats,
    incumbent: Ints,
    reach: float,
    prices: Floats,
    horizon: float,
    width: int,
    depth: int,
) -> Ints:
    """Columns of `targets` in the order to catch them, at most `depth` of them.

    The `incumbent` order is never pruned, so each search builds on the one before.
    """
    n = targets.shape[1]
    plans = np.empty((width + 1) * depth + 1, _PLAN)
    caught = np.empty((len(plans), n // 64 + 1), np.int64)
    offers = np.empty((width + 1) * _NEIGHBOURS, _PLAN)
    offer_at = _filled(n * _PLACES, -1)
    neighbours = np.empty((n + 1, _NEIGHBOURS + 1), np.int64)
    neighbour_count = _filled(n + 1, -1)
    delays = np.empty(n)

    root = plans[0]
    root["x"], root["y"], root["time"], root["weight"], root["earned"] = x, y, 0.0, 1.0, 0.0
    root["score"], root["last"], root["digest"] = -math.inf, n, 0
    for word in range(caught.shape[1]):
        caught[0, word] = 0

    first, end, favoured, best = 0, 1, 0, 0
    for level in range(depth):
        count, spared = 0, -1
        wanted = incumbent[level] if level < len(incumbent) else -1
        for parent in range(first, end):
            plan = plans[parent]
            last = plan["last"]
            # Later plans through this target reuse the list: they meet much the same neighbours.
            if neighbour_count[last] < 0:
                neighbour_count[last] = _list_soonest(
                    plan, targets, reach, delays, neighbours[last]
                )
            branches = _NEIGHBOURS if parent == favoured else _BRANCHES
            for k in range(neighbour_count[last]):
                target = neighbours[last, k]
                if caught[parent, target >> 6] >> (target & 63) & 1:
                    continue
                offer = offers[count]
                if not _extend(plan, targets, target, reach, prices, horizon, offer):
                    continue
                offer["parent"] = parent
                place = _place(offer)
                if offer_at[place] < 0:
                    offer_at[place] = count
                    count += 1
                elif offer["score"] > offers[offer_at[place]]["score"]:
                    offers[offer_at[place]] = offer
                if parent == favoured and target == wanted:
                    spared = offer_at[place]
                branches -= 1
                if not branches:
                    break
        if not count:
            break

        first = end
        pass_mark = _pass_mark(offers, count, width)
        for k in range(count):
            offer = offers[k]
            offer_at[_place(offer)] = -1
            if k == spared:
                favoured = end
            elif offer["score"] < pass_mark or end - first >= width:
                continue
            plans[end] = offer
            for word in range(caught.shape[1]):
                caught[end, word] = caught[offer["parent"], word]
            caught[end, offer["last"] >> 6] |= 1 << (offer["last"] & 63)
            if offer["score"] > plans[best]["score"]:
                best = end
            end += 1

    order, start = _filled(depth, -1), depth
    while best:
        start -= 1
        order[start], best = plans[best]["last"], plans[best]["parent"]
    return order[start:]


@compiled
def _filled(size: int, value: int) -> Ints:
    """`np.full`, at a fraction of its compile time."""
    array = np.empty(size, np.int64)
    for k in range(size):
        array[k] = value
    return array


@compiled
def _delay(plan: Any, targets: Floats, target: int, reach: float) -> float:
    """The intercept time from the end of a plan, or infinity if the target escapes first."""
    time, vx, vy = plan["time"], targets[_VX, target], targets[_VY, target]
    dx = targets[_X, target] + vx * time - plan["x"]
    dy = targets[_Y, target] + vy * time - plan["y"]
    gap = max(dx * dx + dy * dy - reach * reach, 0.0)
    fleeing = dx * vx + dy * vy - reach
    slack = 1 - vx * vx - vy * vy
    delay = (fleeing + math.sqrt(fleeing * fleeing + slack * gap)) / slack
    return delay if time + delay <= targets[_DEADLINE, target] else math.inf


@compiled
def _list_soonest(plan: Any, targets: Floats, reach: float, delays: Floats, found: Ints) -> int:
    """Fill `found` with the targets caught soonest after a plan, and count them."""
    for target in range(len(delays)):
        delays[target] = _delay(plan, targets, target, reach)
    count, latest = 0, math.inf
    for target in range(len(delays)):
        if delays[target] < latest and target != plan["last"]:
            slot = count
            while slot and delays[found[slot - 1]] > delays[target]:
                found[slot] = found[slot - 1]
                slot -= 1
            found[slot] = target
            count = min(count + 1, _NEIGHBOURS)
            if count == _NEIGHBOURS:
                latest = delays[found[count - 1]]
    return count


@compiled
def _price(prices: Floats, row: int, x: float, y: float) -> float:
    at = min(x * x + y * y, 1 - 1e-9) * (prices.shape[1] - 1)
    left = int(at)
    return prices[row, left] + (at - left) * (prices[row, left + 1] - prices[row, left])


@compiled
def _extend(
    plan: Any, targets: Floats, target: int, reach: float, prices: Floats, horizon: float, out: Any
) -> bool:
    """Write to `out` the plan with one more capture, if that capture is possible."""
    delay = _delay(plan, targets, target, reach)
    if delay == math.inf:
        return False
    from_x, from_y, time = plan["x"], plan["y"], plan["time"] + delay
    x = targets[_X, target] + targets[_VX, target] * time
    y = targets[_Y, target] + targets[_VY, target] * time
    worth = _price(prices, WORTH, x, y)
    if reach:
        share = delay / (delay + reach)
        x, y = from_x + (x - from_x) * share, from_y + (y - from_y) * share
    # A series for exp is quicker, and gives the same bits on every platform.
    decay = delay / horizon
    weight = plan["weight"] / (1 + decay * (1 + decay * (1 / 2 + decay / 6)))
    toll = (  # Simpson's rule
        _price(prices, TOLL, from_x, from_y)
        + 4 * _price(prices, TOLL, (from_x + x) / 2, (from_y + y) / 2)
        + _price(prices, TOLL, x, y)
    ) / 6
    out["x"], out["y"], out["time"], out["weight"], out["last"] = x, y, time, weight, target
    out["earned"] = plan["earned"] + weight * worth - (plan["weight"] - weight) * toll
    out["score"] = out["earned"] - weight * _price(prices, EXPOSURE, x, y)
    out["digest"] = plan["digest"] ^ ((target + 1) * 2654435761 >> 11)
    return True


@compiled
def _place(plan: Any) -> int:
    """Orderings of one set that end at one target share a place, so only the best survives."""
    return plan["last"] * _PLACES + (plan["digest"] & (_PLACES - 1))


@compiled
def _pass_mark(offers: Plans, count: int, width: int) -> float:
    """A score that about `width` offers reach, found by bisection, which is cheaper than a sort."""
    low, high = math.inf, -math.inf
    for k in range(count):
        low, high = min(low, offers[k]["score"]), max(high, offers[k]["score"])
    if count <= width:
        return low
    for _ in range(12):
        mark, passed = (low + high) / 2, 0
        for k in range(count):
            passed += offers[k]["score"] >= mark
        if passed == width:
            return mark
        low, high = (mark, high) if passed > width else (low, mark)
    return high


@compiled
def target_table(positions: Floats, velocities: Floats, speed: float, radius: float) -> Floats:
    """Targets as `best_plan` takes them, from n×2 arrays on a disk of any radius."""
    targets = np.empty((5, len(positions)))
    for k in range(len(positions)):
        x, y = positions[k, 0] / radius, positions[k, 1] / radius
        targets[_X, k], targets[_Y, k] = x, y
        targets[_VX, k], targets[_VY, k] = velocities[k, 0], velocities[k, 1]
        targets[_DEADLINE, k] = (1 - math.sqrt(x * x + y * y)) / speed
    return targets
