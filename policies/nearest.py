"""A greedy baseline."""

from collections.abc import Iterator, Sequence

from policies.patrol import Patrol, must_search
from policies.places import Point, closest_station, own_station
from retviz import Caption, Command, Scenario, Scripted, View, bounds, chase


class Nearest(Scripted):
    """Nearest: catch whichever target can be caught soonest.

    When idle, it heads for the best station, checking each arrival. It keeps to its target,
    unless `replan` has it choose again whenever another appears. With a sensing range it
    searches when it sees nothing that it can catch.
    """

    _step, _replan = "", False
    _to_search: Scenario | None = None
    _stations: Sequence[Point] = ()

    def __init__(self, scenario: Scenario, replan: bool = False, *, vehicle: int = 0) -> None:
        self.start = bounds(scenario).stations[vehicle]
        self._symmetric = scenario.is_symmetric and scenario.vehicles == 1
        # Set only when used, since an instance's attributes are part of a stored sweep's identity.
        if replan:
            self._replan = replan
        if scenario.vehicles > 1:
            self._stations = bounds(scenario).stations
        if must_search(scenario):
            self._to_search = scenario

    def script(self, view: View) -> Iterator[Command]:
        if self._stations:
            self.start = own_station(view, self.start, self._stations)
        patrol = self._to_search and Patrol(self._to_search, view)
        while True:
            if len(soonest := view.soonest()):
                self._step = "chasing the soonest target"
                if self._replan:
                    yield view.intercept(soonest[0], wake_on_arrival=True)
                else:
                    yield from chase(view, soonest[0])
            elif patrol:
                self._step = "searching"
                yield patrol.step(view)
            else:
                station = closest_station(view, self.start, self._symmetric)
                home = view.go_to(station, wake_on_arrival=True)
                moving = any(home.velocity)
                self._step = "returning" if moving else "waiting for a target"
                yield home if moving else view.wait()

    def overlay(self, view: View) -> list[Caption]:
        return [Caption(self._step)]
