"""Beam search for the best order of captures, from time 0, with lengths in units of D.

With the discount w(t) ≈ exp(−t/horizon), a plan whose captures happen at times tᵢ scores

    Σ w(tᵢ)·worthᵢ  +  ∫ w d(value of the vehicle's place)  −  ∫ toll |dw|,

in captures. Each round offers every target to every plan, in single precision and with no branch,
so that the loop vectorises. The best offers are then worked out exactly.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from policies.lookahead.legs import STAY, Floats, Triple, Wary, catch, line_of, meet, read, touch
from retviz import compiled

Singles = NDArray[np.float32]
Ints = NDArray[np.int32]
_single: Any = np.float32
_int32: Any = np.int32


class Prices(NamedTuple):
    horizon: float
    """The time over which the future is discounted."""
    toll: float
    """The cost of time, between plans of equal length."""
    refund: float
    """The part of the toll waived between plans of different lengths."""
    patience: float
    """A capture's worth falls by up to this much, for a target that could be caught later..."""
    long_stay: float
    """...and by half as much for one with this long to stay."""
    circling: float
    """Worth added for each unit of r² Δθ, counterclockwise about the centre."""
    span: float
    """About how long a plan lasts."""
    least: float = -math.inf
    """A plan that scores less is not worth leaving the station for."""


# Rows of the table of offers. A target's worth and the value of its place are linear in time.
_QX, _QY, _VX, _VY, _SLACK, _STRETCH, _PLACE, _PLACE_RATE, _BOTH, _BOTH_RATE = range(10)
TABLE_ROWS = 10
# Fields of a plan: where it ends, where its last leg began, and a hash of the targets caught.
_X, _Y, _TIME, _FROM_X, _FROM_Y, _FROM_TIME = range(6)
_WEIGHT, _SCORE, _HERE, _LAST, _PARENT, _DIGEST = range(6, 12)
PLAN_FIELDS = 12
LANES = 8
"""The table is padded to a multiple of this, so that no loop has a remainder."""


@compiled
def appraise(
    targets: Floats,
    concessions: Floats,
    value: Floats,
    frame: Triple,
    prices: Prices,
    table: Singles,
    dues: Singles,
    route: Floats,
) -> None:
    """Fill the table, and the first row of `dues`, which holds each plan's deadlines.

    `concessions` is the part of each target's worth that is left to teammates.
    The route's first row is the vehicle, and gets the value of its place in lieu of a target.
    """
    route[0, 3] = read(value, frame, route[0, 0], route[0, 1])[0]
    for k in range(dues.shape[1]):
        dues[0, k] = -1
    for k in range(len(targets)):
        x, y, vx, vy = line_of(targets, k)
        stay = targets[k, STAY]
        later = stay if stay < prices.span else prices.span
        place = read(value, frame, x, y)[0]
        rise = read(value, frame, x + vx * later, y + vy * later)[0] - place
        worth = 1 - prices.patience * stay / (stay + prices.long_stay)
        gain = 1 - prices.patience * (stay - later) / (stay - later + prices.long_stay) - worth
        worth, gain = worth * (1 - concessions[k]), gain * (1 - concessions[k])
        slack, rate = 1 - vx * vx - vy * vy, 1 / (later + 1e-9)
        worths = place, rise * rate, place + worth, (rise + gain) * rate
        for row, number in enumerate((x, y, vx, vy, slack, 1 / slack) + worths):  # noqa: RUF005
            table[row, k] = number
        dues[0, k] = stay + 1e-6 * (1 + stay)  # Lest rounding hide a capture at the very exit.


@compiled
def search(
    targets: Floats,
    table: Singles,
    dues: Singles,
    incumbent: Ints,
    prices: Prices,
    reach: float,
    bending: float | None,
    wary: Wary | None,
    keys: Ints,
    picks: Ints,
    plans: Floats,
    route: Floats,
) -> int:
    """Extend `route`, whose first row is the vehicle, with the best plan. Returns its length.

    The `incumbent` order gets the first place in the beam, so each search builds on the last.
    `bending` is the capture radius again, if each touch is to be chosen with the next in mind.
    `keys` has a row for each place that plans may take at a target. Orderings of one set that end
    at one target share a place, so only the best survives.
    """
    width, count = len(picks), (len(targets) + LANES - 1) // LANES * LANES
    shift = 1  # A key is an offer's score in its high bits, and its plan's slot in these low ones.
    while 1 << shift < width:
        shift += 1
    top = (1 << 30 - shift if shift > 7 else 1 << 23) - 1
    scale = top / (16 + prices.toll)

    root = plans[0]
    root[_X], root[_Y], root[_HERE] = route[0, 0], route[0, 1], route[0, 3]
    root[_TIME], root[_WEIGHT], root[_SCORE], root[_DIGEST] = 0.0, 1.0, 0.0, 0.0
    size, lead, on_course = 1, 0.0, True
    best, chosen, length = prices.least, 0, 0
    for level in range(len(route) - 1):
        first, old, new = level * width, (level & 1) * width, (~level & 1) * width
        for slot in range(size):
            plan = plans[first + slot]
            gain = plan[_WEIGHT] * scale
            base = 0.75 * top + (plan[_SCORE] - lead) * scale - gain * plan[_HERE]
            place = keys[int(plan[_DIGEST]) & (len(keys) - 1)]
            # A delay costs the toll, and discounts a capture of about the usual worth.
            terms = base, gain, gain * (prices.toll + 0.7) / prices.horizon * 0.95, float(top)
            due = dues[old + slot]
            _offer(table, due, count, plan, terms, prices.circling, reach, shift, slot, place)
        picked = _pick(keys, count, (1 << shift) - 1, top + 1 << shift, picks)

        on_course &= level < len(incumbent)
        favourite = incumbent[level] if on_course else -1
        size, lead, leader = 0, -math.inf, 0
        for pick in range(-1 if on_course else 0, picked):
            parent = 0 if pick < 0 else picks[pick, 0] & (1 << shift) - 1
            k = favourite if pick < 0 else picks[pick, 1]
            if (pick >= 0) & (parent == 0) & (k == favourite):
                continue
            plan, line = plans[first + parent], line_of(targets, k)
            start = plan[_X], plan[_Y], plan[_TIME]
            end = catch(start, line, targets[k, STAY] + 1e-9, reach, wary)
            if bending is not None:  # noqa: SIM102  Numba drops a branch only on a test like this.
                if level:
                    last, before = (
                        int(plan[_LAST]),
                        (plan[_FROM_X], plan[_FROM_Y], plan[_FROM_TIME]),
                    )
                    bend = touch(before, line_of(targets, last), end, bending)
                    sooner = meet(bend, line, bending)
                    if (sooner[2] < end[2] < math.inf) & (bend[2] <= targets[last, STAY]):
                        start, end = bend, sooner
            if not end[2] < math.inf:
                on_course &= pick >= 0
                continue

            heir = plans[first + width + size]
            heir[_X], heir[_Y], heir[_TIME] = end
            heir[_FROM_X], heir[_FROM_Y], heir[_FROM_TIME] = start
            heir[_LAST], heir[_PARENT] = k, first + parent
            heir[_DIGEST] = int(plan[_DIGEST]) ^ (k + 1) * 2654435761 >> 11 & 0xFFFF
            score = _score(heir, plan, table, k, prices)
            if score > lead:
                lead, leader = score, first + width + size
            kept, copy = dues[old + parent], dues[new + size]
            for j in range(count):
                copy[j] = kept[j]
            copy[k] = -1
            size += 1
        if not size:
            break
        score = lead + prices.refund * (1 - plans[leader, _WEIGHT])
        if score > best:
            best, chosen, length = score, leader, level + 1

    for stop in range(length, 0, -1):
        for field in range(4):
            route[stop, field] = plans[chosen, field if field < 3 else _LAST]
        chosen = int(plans[chosen, _PARENT])
    return length


@compiled
def _offer(
    table: Singles,
    dues: Singles,
    count: int,
    plan: Floats,
    terms: tuple[float, float, float, float],
    circling: float,
    reach: float,
    shift: int,
    slot: int,
    keys: Ints,
) -> None:
    """Bid for each target's place, with a score that is linear in the delay. 0 is no bid."""
    x, y, time = _single(plan[_X]), _single(plan[_Y]), _single(plan[_TIME])
    base, gain, cost, top = (
        _single(terms[0]),
        _single(terms[1]),
        _single(terms[2]),
        _single(terms[3]),
    )
    r, circle, zero, one = _single(reach), _single(circling), _single(0), _single(1)
    for k in range(count):
        vx, vy = table[_VX, k], table[_VY, k]
        dx, dy = table[_QX, k] + vx * time - x, table[_QY, k] + vy * time - y
        gap, fleeing = dx * dx + dy * dy - r * r, vx * dx + vy * dy - r
        gap = gap if gap > zero else zero
        delay = (fleeing + math.sqrt(fleeing * fleeing + table[_SLACK, k] * gap)) * table[
            _STRETCH, k
        ]
        then = time + delay
        worth = table[_BOTH, k] + table[_BOTH_RATE, k] * then + circle * (x * dy - y * dx)
        bid = base + gain * worth - cost * delay
        bid = bid if bid > one else one
        bid = bid if bid < top else top
        key = _int32(_int32(bid if then <= dues[k] else zero) << shift | slot)
        keys[k] = max(keys[k], key)


@compiled
def _pick(keys: Ints, count: int, low: int, high: int, picks: Ints) -> int:
    """List the best keys above `low` with their targets, leaving a row spare, and clear them all.

    Bisecting for a cut that most of the rows fill is cheaper than a sort.
    """
    room, cut = len(picks) - 1, low
    while True:
        above, bar = _int32(0), _int32(cut)
        for place in range(len(keys)):
            for k in range(count):
                above = _int32(above + (keys[place, k] > bar))
        if above > room:
            low = cut
        elif (cut == low) | (4 * above >= 3 * room):
            break
        else:
            high = cut
        cut = (low + high) >> 1
        if cut == low:
            break
    picked = 0
    for place in range(len(keys)):
        for k in range(count):
            key, keys[place, k] = keys[place, k], 0
            picks[picked, 0], picks[picked, 1] = key, k
            picked += (key > cut) & (picked < room)
    return picked


@compiled
def _score(heir: Floats, plan: Floats, table: Singles, k: int, prices: Prices) -> float:
    """Price the `heir` that catches target `k` after `plan`."""
    then, before = heir[_TIME], plan[_WEIGHT]
    decay = (then - plan[_TIME]) / prices.horizon
    weight = before / (1 + decay * (1 + decay / 2))
    place = table[_PLACE, k] + table[_PLACE_RATE, k] * then
    worth = table[_BOTH, k] + table[_BOTH_RATE, k] * then - place
    worth += prices.circling * (plan[_X] * heir[_Y] - plan[_Y] * heir[_X])
    score = plan[_SCORE] + weight * worth - (before - weight) * prices.toll
    score += (before + weight) / 2 * (place - plan[_HERE])
    heir[_WEIGHT], heir[_SCORE], heir[_HERE] = weight, score, place
    return float(score)
