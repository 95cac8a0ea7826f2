"""What benchmarks/lookahead.py runs: worlds, arrival files and a plain beam search."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from retviz import Arrivals, Command, Scenario, Scripted, View, chase, compiled
from retviz.world.presets import PRESETS

# The policy's constants were fitted on these worlds and on the paper's disk, with other seeds.
WORLDS: dict[str, dict[str, Any]] = {
    name: {"speed": PRESETS[name].speed, **PRESETS[name].world}
    for name in ("inward", "perimeter", "hotspots", "bay", "drift")
}
# These had no part in the fit.
UNSEEN: dict[str, dict[str, Any]] = {
    "channel": {
        "speed": 0.45,
        "boundary": [(0, 0), (3, 0.2), (3, 0.7), (0, 0.5)],
        "heading": 10,
        "speed_spread": 0.2,
    },
    "elbow": {"speed": 0.15, "boundary": [(5, 5), (7, 5), (7, 5.8), (5.8, 5.8), (5.8, 7), (5, 7)]},
    "three spots": {
        "speed": 0.5,
        "heading": "random",
        "hotspots": [(0.5, 0, 0.25), (-0.4, 0.5, 0.08), (-0.3, -0.5, 0.15)],
    },
    "crossing": {"speed": 0.6, "heading": "random", "births": "edge", "speed_spread": 0.1},
}


def in_bursts(rate: float, size: int, spread: float, duration: float, seed: int) -> Arrivals:
    """Arrivals in bursts of `size` that last 0.1, each on a disk of radius `spread`."""
    random = np.random.default_rng(seed)
    starts = random.uniform(0, duration, max(1, round(rate * duration / size)))
    count = len(starts) * size

    def uniform(count: int) -> np.ndarray:
        return np.sqrt(random.random(count)) * np.exp(1j * math.tau * random.random(count))

    places = (1 - spread) * uniform(len(starts)).repeat(size) + spread * uniform(count)
    times = starts.repeat(size) + 0.1 * random.random(count)
    return Arrivals(times, np.abs(places), np.angle(places))


class PlainBeam(Scripted):
    """Of 40 plans of up to 10 captures, begin the longest that ends first. Wait in place."""

    def __init__(self, scenario: Scenario) -> None:
        self.start = scenario.center

    def script(self, view: View) -> Iterator[Command]:
        while True:
            if not len(ids := view.soonest(200)):
                yield view.wait()
                continue
            positions, velocities = view.locate(ids)
            stays = view.deadlines_of(ids) - view.time
            lines = np.column_stack([positions - view.position, velocities, stays])
            yield from chase(view, ids[_first_of_best(np.ascontiguousarray(lines), 40, 10)])


@compiled
def _first_of_best(lines: np.ndarray, width: int, depth: int) -> int:
    """A plan is a row of time, x, y and its targets. Of those with one set and end, one is kept."""
    count = len(lines)
    beam, size = np.zeros((width, 3 + depth)), 1
    sets = np.zeros(width, np.int64)
    for level in range(depth):
        heirs, heir_sets, found = np.zeros((width, 3 + depth)), np.zeros(width, np.int64), 0
        ends, worst = np.full(width, np.inf), 0
        for slot in range(size):
            time, x, y = beam[slot, 0], beam[slot, 1], beam[slot, 2]
            for k in range(count):
                vx, vy = lines[k, 2], lines[k, 3]
                dx, dy = lines[k, 0] + vx * time - x, lines[k, 1] + vy * time - y
                along, slack = dx * vx + dy * vy, 1 - vx * vx - vy * vy
                end = time + (along + math.sqrt(along**2 + slack * (dx * dx + dy * dy))) / slack
                if end > lines[k, 4] or end >= ends[worst]:
                    continue
                fresh = True
                for turn in range(level):
                    fresh &= beam[slot, 3 + turn] != k
                caught, into = sets[slot] + (k + 1) ** 5, worst
                for rival in range(found if fresh else 0):
                    if heir_sets[rival] == caught and heirs[rival, 3 + level] == k:
                        into = rival
                if fresh and end < ends[into]:
                    for column in range(3, 3 + level):
                        heirs[into, column] = beam[slot, column]
                    heirs[into, 0], heirs[into, 3 + level] = end, k
                    heirs[into, 1], heirs[into, 2] = lines[k, 0] + vx * end, lines[k, 1] + vy * end
                    found, ends[into], heir_sets[into] = max(found, into + 1), end, caught
                    worst = int(np.argmax(ends))
        if not found:
            break
        beam, sets, size = heirs, heir_sets, found
    return int(beam[np.argmin(beam[:size, 0]), 3])
