"""Where to look, for a vehicle that sees only what is near."""

from functools import lru_cache

import numpy as np

from retviz import Command, Scenario, View

_PLACES = 400
_GOLDEN = 0.6180339887


def must_search(scenario: Scenario) -> bool:
    """Whether the sensing range leaves any of the region unseen."""
    return scenario.sensing is not None and scenario.sensing < 2 * scenario.radius


class Patrol:
    """Heads for ground where targets are usually dense, and that the team has not seen lately."""

    def __init__(self, scenario: Scenario, view: View) -> None:
        self._range = scenario.sensing or np.inf
        self._places, self._in_sight, self._refill = _ground(scenario)
        never = np.full(len(self._places), -np.inf)
        self._seen_at = view.board.setdefault((__name__, "seen at"), never)
        self._stride = max(self._range / 2, scenario.radius / 50)
        self.goal = (0.0, 0.0)

    def note(self, view: View) -> np.ndarray:
        """Mark what the vehicle sees now. Returns each place's distance from it."""
        distances = abs(self._places - complex(*view.position))
        self._seen_at[distances <= self._range] = view.time
        return distances

    def step(self, view: View) -> Command:
        """A short way toward the most unseen targets for the time spent, until one is sighted."""
        distances = self.note(view)
        refilled = np.minimum((view.time - self._seen_at) / self._refill, 1.0)
        promise = self._in_sight @ refilled / (distances + self._range)
        promise[distances < self._range / 2] = 0
        for x, y in view.teammates.tolist():
            promise[abs(self._places - complex(x, y)) < distances] /= 4
        if not promise.any():  # There is nothing more to see than it sees from here.
            return view.wait(view.time + self._stride)
        place = self._places[promise.round(9).argmax()]
        self.goal = (place.real, place.imag)
        way = view.go_to(self.goal, wake_on_arrival=True)
        return way._replace(until=min(way.until or 0.0, view.time + self._stride))


@lru_cache(maxsize=8)
def _ground(scenario: Scenario) -> tuple[np.ndarray, np.ndarray, float]:
    """Typical targets' places, the weight of each as seen from each, and the time to refill."""
    positions, velocities, stays = scenario.sample(_PLACES)
    ages = np.arange(_PLACES) * _GOLDEN % 1 * stays
    places = (positions + velocities * ages[:, None]) @ (1, 1j)
    reach = scenario.sensing or np.inf
    # A target is seen for as long as it stays, and is worth finding if there is time to catch it.
    weights = stays * np.minimum((stays - ages) / reach, 1.0)
    in_sight = (abs(places - places[:, None]) <= reach) * weights
    return places, in_sight, max(float(stays.mean()), 1e-6 * scenario.radius)
