"""Beam search for the best order of captures, worked on a disk of radius 1 from time 0.

With the discount w(t) ≈ exp(−t/horizon), a plan whose captures happen at times tᵢ scores

    Σ w(tᵢ)·worthᵢ  −  ∫ toll |dw|  +  w(tₙ)·prospects,

in captures. `Prices` gives the terms. Only + − × ÷ and √ are used, which round alike everywhere.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from retviz import compiled

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Plans = NDArray[Any]


class Prices(NamedTuple):
    horizon: float
    """The time over which the future is discounted."""
    patience: float
    """A capture's worth falls by up to this much, for a target that could be caught later..."""
    margin: float
    """...and by half as much for a target this far from the boundary."""
    sweep: float
    """Worth added for each unit of r² Δθ, counterclockwise."""
    toll: float
    """The cost of time, between plans of equal length."""
    refund: float
    """The part of the toll waived between plans of different lengths."""
    exposure: float
    """Prospects fall by this times (r − home)², for a plan that ends at radius r."""
    home: float
    escape: float
    """Prospects rise by this times the distance from the plan's own wake."""


# Rows of the target table: each target's heading, and its radius at time 0.
_UX, _UY, _R = range(3)
# Rows of one plan's offers, which are its extensions by one capture.
_SCORE, _EARNED, _X, _Y, _DELAY, _WEIGHT = range(6)

_NEIGHBOURS = 16
# Plans that end at one target compete for this many places, so they cannot fill the beam.
_PLACES = 8
# Offers are ranked by dropping them into buckets, which is cheaper than a sort.
_BUCKETS = 256
# The wake is a moving average of the vehicle's places, in which the latest has this share.
_WAKE_SHARE = 0.2

# `earned` leaves out the prospects. `digest` is a hash of the set of targets caught.
_PLAN = np.dtype(
    [(name, np.float64) for name in ("x", "y", "time", "weight", "earned", "score")]
    + [(name, np.float64) for name in ("wake_x", "wake_y")]
    + [(name, np.int64) for name in ("last", "parent", "digest")]
)


@compiled
def target_table(positions: Floats, velocities: Floats, speed: float, radius: float) -> Floats:
    """Targets as `best_plan` takes them, from n×2 arrays on a disk of any radius."""
    targets = np.empty((3, len(positions)))
    for k in range(len(positions)):
        x, y = positions[k, 0] / radius, positions[k, 1] / radius
        targets[_UX, k], targets[_UY, k] = velocities[k, 0] / speed, velocities[k, 1] / speed
        targets[_R, k] = math.sqrt(x * x + y * y)
    return targets


@compiled
def best_plan(
    x: float,
    y: float,
    targets: Floats,
    incumbent: Ints,
    v: float,
    reach: float,
    prices: Prices,
    width: int,
    depth: int,
) -> Ints:
    """Columns of `targets` in the order to catch them, at most `depth` of them.

    The `incumbent` order gets the first place in the beam, so each search builds on the last.
    """
    n = targets.shape[1]
    words = n // 64 + 1
    beam, heirs = np.empty(width, _PLAN), np.empty(width, _PLAN)
    caught, heirs_caught = np.empty((width, words), np.int64), np.empty((width, words), np.int64)
    history = np.empty((depth, width, 2), np.int32)
    offers = np.empty((width, 6, _NEIGHBOURS))
    heads, links = _filled(_BUCKETS + 1, -1), _filled(width * _NEIGHBOURS, -1)
    holders = _filled(n * _PLACES, -1)
    # Row n of the neighbour lists is the vehicle's own.
    listed = _filled(n + 1, 0)
    neighbours = np.empty((n + 1, _NEIGHBOURS), np.int64)
    nearby = np.empty((n + 1, 3, _NEIGHBOURS))
    delays, close, within = np.empty(n), _filled(n + 1, 0), 0.05

    root = beam[0]
    root["x"], root["y"], root["wake_x"], root["wake_y"] = x, y, x, y
    root["time"], root["weight"], root["earned"], root["score"] = 0.0, 1.0, 0.0, 0.0
    root["last"], root["digest"] = n, 0
    for word in range(words):
        caught[0, word] = 0

    size, leader, on_course = 1, 0, True
    best_score, best_slot, length = -math.inf, 0, 0
    for level in range(depth):
        for slot in range(size):
            last = beam[slot]["last"]
            # Later plans through this target reuse the list: they meet much the same neighbours.
            if not listed[last]:
                listed[last] = 1
                count, within = _find_close(beam[slot], targets, v, reach, within, delays, close)
                _keep_soonest(targets, delays, close, count, neighbours[last], nearby[last])
        _make_offers(beam, size, nearby, v, reach, prices, offers)
        _rank(offers, size, beam[leader], heads, links)

        favourite = -1
        if on_course and level < len(incumbent):
            for k in range(_NEIGHBOURS):
                if neighbours[beam[0]["last"], k] == incumbent[level]:
                    favourite = k if offers[0, _SCORE, k] > -math.inf else -1
        on_course = favourite >= 0
        size = _select(beam, caught, neighbours, offers, heads, links, favourite, holders, heirs)
        if not size:
            break

        leader = 0
        for slot in range(size):
            heir = heirs[slot]
            last, parent = heir["last"], heir["parent"]
            history[level, slot, 0], history[level, slot, 1] = last, parent
            for word in range(words):
                heirs_caught[slot, word] = caught[parent, word]
            heirs_caught[slot, last >> 6] |= 1 << (last & 63)
            _trail(heir, beam[parent], targets[_UX, last], targets[_UY, last], v)
            if heir["score"] > heirs[leader]["score"]:
                leader = slot
        beam, heirs, caught, heirs_caught = heirs, beam, heirs_caught, caught

        score = beam[leader]["score"] + prices.refund * (1 - beam[leader]["weight"])
        if score > best_score:
            best_score, best_slot, length = score, leader, level + 1

    order = _filled(length, 0)
    for level in range(length - 1, -1, -1):
        order[level], best_slot = history[level, best_slot, 0], history[level, best_slot, 1]
    return order


@compiled
def _filled(size: int, value: int) -> Ints:
    """`np.full`, at a fraction of its compile time."""
    array = np.empty(size, np.int64)
    for k in range(size):
        array[k] = value
    return array


@compiled
def _delay(x: float, y: float, ux: float, uy: float, r: float, v: float, reach: float) -> float:
    """The intercept time from (x, y), of a target at radius r that heads along (ux, uy)."""
    dx, dy = r * ux - x, r * uy - y
    gap = max(dx * dx + dy * dy - reach * reach, 0.0)
    fleeing = v * (dx * ux + dy * uy) - reach
    slack = (1 - v) * (1 + v)
    delay = (fleeing + math.sqrt(fleeing * fleeing + slack * gap)) * (1 / slack)
    return delay if gap > 0 else 0.0


@compiled
def _find_close(
    plan: Any, targets: Floats, v: float, reach: float, within: float, delays: Floats, close: Ints
) -> tuple[int, float]:
    """List in `close` the targets caught soonest after a plan: `_NEIGHBOURS` or a few more.

    `within` guesses how soon that is. Returns the count, and a guess for the next plan.
    """
    x, y, drift = plan["x"], plan["y"], v * plan["time"]
    for k in range(len(delays)):
        r = targets[_R, k] + drift
        delay = _delay(x, y, targets[_UX, k], targets[_UY, k], r, v, reach)
        delays[k] = delay if r + v * delay <= 1 else math.inf
    if plan["last"] < len(delays):
        delays[plan["last"]] = math.inf
    while True:
        count = 0
        for k in range(len(delays)):
            close[count] = k  # Branch-free: which targets are close is unpredictable.
            count += delays[k] < within
        if count >= _NEIGHBOURS or within > 2:  # No chase is longer than the diameter.
            return count, within * math.sqrt(1.5 * _NEIGHBOURS / max(count, _NEIGHBOURS))
        within = 1.5 * within + 1e-6


@compiled
def _keep_soonest(
    targets: Floats, delays: Floats, close: Ints, count: int, columns: Ints, nearby: Floats
) -> None:
    """Copy the soonest of the `close` targets side by side, padding with ones that have escaped."""
    for slot in range(_NEIGHBOURS):
        columns[slot], nearby[_UX, slot], nearby[_UY, slot], nearby[_R, slot] = -1, 1.0, 0.0, 2.0
    for i in range(count):
        delays[i] = delays[close[i]]
    for i in range(count):
        rank = 0
        for j in range(count):
            rank += (delays[j] < delays[i]) | ((delays[j] == delays[i]) & (j < i))
        if rank < _NEIGHBOURS:
            columns[rank] = close[i]
            for row in range(3):
                nearby[row, rank] = targets[row, close[i]]


@compiled
def _make_offers(
    beam: Plans, size: int, nearby: Floats, v: float, reach: float, prices: Prices, offers: Floats
) -> None:
    """Extend each plan by each neighbour. The inner loop has no branches, so it vectorises."""
    fading = 1 / prices.horizon
    for slot in range(size):
        plan = beam[slot]
        x, y, last, drift = plan["x"], plan["y"], plan["last"], v * plan["time"]
        wake_x, wake_y = plan["wake_x"], plan["wake_y"]
        weight_before, earned_before = plan["weight"], plan["earned"]
        for k in range(_NEIGHBOURS):
            ux, uy, r = nearby[last, _UX, k], nearby[last, _UY, k], nearby[last, _R, k] + drift
            delay = _delay(x, y, ux, uy, r, v, reach)
            r += v * delay
            share = delay / (delay + reach + 1e-300)
            to_x, to_y = x + (r * ux - x) * share, y + (r * uy - y) * share

            decay = delay * fading
            weight = weight_before / (1 + decay * (1 + decay / 2))
            worth = 1 - prices.patience * (1 - r) / (1 - r + prices.margin)
            worth += prices.sweep * (x * to_y - y * to_x)
            earned = earned_before + weight * worth - (weight_before - weight) * prices.toll

            astray = math.sqrt(to_x * to_x + to_y * to_y) - prices.home
            lead_x, lead_y = to_x - wake_x - v * delay * ux, to_y - wake_y - v * delay * uy
            lead = math.sqrt(lead_x * lead_x + lead_y * lead_y)
            prospects = prices.escape * lead - prices.exposure * astray * astray

            offers[slot, _SCORE, k] = earned + weight * prospects if r <= 1 else -math.inf
            offers[slot, _EARNED, k], offers[slot, _WEIGHT, k] = earned, weight
            offers[slot, _X, k], offers[slot, _Y, k], offers[slot, _DELAY, k] = to_x, to_y, delay


@compiled
def _rank(offers: Floats, size: int, leader: Any, heads: Ints, links: Ints) -> None:
    """Chain the offers into buckets, best first. Impossible ones go in the extra last bucket."""
    for bucket in range(len(heads)):
        heads[bucket] = -1
    floor, ceiling = math.inf, -math.inf
    for slot in range(size):
        for k in range(_NEIGHBOURS):
            score = offers[slot, _SCORE, k]
            floor = min(floor, score if score > -math.inf else math.inf)
            ceiling = max(ceiling, score)
    # The buckets span the scores, but no more than eight discounted captures.
    scale = _BUCKETS / min(max(ceiling - floor, 1e-12), 8 * leader["weight"])
    for slot in range(size):
        for k in range(_NEIGHBOURS):
            score = offers[slot, _SCORE, k]
            shortfall = min((ceiling - score) * scale, _BUCKETS - 1)
            bucket = int(shortfall) if score > -math.inf else _BUCKETS
            offer = slot * _NEIGHBOURS + k
            links[offer], heads[bucket] = heads[bucket], offer


@compiled
def _select(
    beam: Plans,
    caught: Ints,
    neighbours: Ints,
    offers: Floats,
    heads: Ints,
    links: Ints,
    favourite: int,
    holders: Ints,
    heirs: Plans,
) -> int:
    """Fill `heirs` with the `favourite` offer, if any, and then the best. Returns how many."""
    size, bucket, following = 0, -1, -1
    while True:
        if favourite >= 0:
            offer, favourite = favourite, -1
        else:
            while following < 0 and bucket < _BUCKETS - 1 and size < len(heirs):
                bucket += 1
                following = heads[bucket]
            if following < 0:
                break
            offer, following = following, links[following]

        parent, k = offer // _NEIGHBOURS, offer % _NEIGHBOURS
        plan, score = beam[parent], offers[parent, _SCORE, k]
        target = neighbours[plan["last"], k]
        if caught[parent, target >> 6] >> (target & 63) & 1:
            continue
        digest = plan["digest"] ^ ((target + 1) * 2654435761 >> 11)
        slot = holders[_place(target, digest)]
        if slot < 0 and size < len(heirs):
            slot = holders[_place(target, digest)] = size
            size += 1
        elif slot < 0 or score <= heirs[slot]["score"]:
            continue
        heir = heirs[slot]
        heir["x"], heir["y"] = offers[parent, _X, k], offers[parent, _Y, k]
        heir["time"] = plan["time"] + offers[parent, _DELAY, k]
        heir["weight"], heir["earned"] = offers[parent, _WEIGHT, k], offers[parent, _EARNED, k]
        heir["score"], heir["last"], heir["parent"], heir["digest"] = score, target, parent, digest

    for slot in range(size):
        holders[_place(heirs[slot]["last"], heirs[slot]["digest"])] = -1
    return size


@compiled
def _place(last: int, digest: int) -> int:
    """Orderings of one set that end at one target share a place, so only the best survives."""
    return last * _PLACES + (digest & (_PLACES - 1))


@compiled
def _trail(heir: Any, parent: Any, ux: float, uy: float, v: float) -> None:
    """Carry the wake outward with the targets, and draw it toward the new capture."""
    drift = v * (heir["time"] - parent["time"])
    x, y = parent["wake_x"] + drift * ux, parent["wake_y"] + drift * uy
    heir["wake_x"] = x + (heir["x"] - x) * _WAKE_SHARE
    heir["wake_y"] = y + (heir["y"] - y) * _WAKE_SHARE
