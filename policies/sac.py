"""Stay-at-Center, for light load."""

import math
from collections.abc import Iterator

from policies.places import own_station, take_up
from retviz import (
    Caption,
    Command,
    Marker,
    Scenario,
    Scripted,
    View,
    bounds,
    chase,
    complete,
)


class StayAtCenter(Scripted):
    """Stay-at-Center: wait at the best station, catch what appears within reach, and go back.

    Algorithm 1 of the paper. On its disk the station is (x*, 0). Whatever appears during a trip is
    lost, unless `backlog` is true: then the vehicle works through what it can still catch, by age.
    A team takes the stations that together cover the most.
    """

    _step = ""

    def __init__(self, scenario: Scenario, backlog: bool = False, *, vehicle: int = 0) -> None:
        self.start = bounds(scenario).stations[vehicle]
        self._scenario = scenario
        self._backlog = backlog

    def script(self, view: View) -> Iterator[Command]:
        if self._scenario.vehicles > 1:
            self._stations = bounds(self._scenario).stations
            self.start = own_station(view, self.start, self._stations)
            self._step = "returning"
            yield from take_up(view, self.start)
        self._step = "waiting at the station"
        while True:
            while (target := self._first_capturable(view)) is None:
                yield view.wait()
            self._step = "intercepting"
            yield from chase(view, target)
            self._step = "returning"
            yield from complete(view, view.go_to(self.start))
            self._step = "waiting at the station"
            if not self._backlog:
                yield view.wait()

    def guarantee(self) -> float | None:
        """Theorem 4.1, which is proved without the backlog."""
        return None if self._backlog else bounds(self._scenario).reliable("sac_bound")

    def overlay(self, view: View) -> list[Marker | Caption]:
        return [Marker(self.start, "station"), Caption(self._step)]

    def _first_capturable(self, view: View) -> int | None:
        for target in view.ids.tolist() if self._backlog else view.newcomers:
            if view.intercept_time(target) < math.inf and not (
                self._scenario.vehicles > 1 and self._is_a_teammates(view, target)
            ):
                return target
        return None

    def _is_a_teammates(self, view: View, target: int) -> bool:
        """Whether it is claimed, or one that waits nearer to its exit is about to be asked."""
        if target in view.claimed:
            return True
        (place,), (velocity,) = view.locate([target])
        exit_point = place + velocity * (view.deadlines_of([target])[0] - view.time)
        later = view.teammates[view.vehicle :], self._stations[view.vehicle + 1 :]
        return any(
            math.dist(teammate, station) < 1e-6 * self._scenario.radius
            and math.dist(teammate, exit_point) < math.dist(view.position, exit_point)
            for teammate, station in zip(*later, strict=True)
        )
