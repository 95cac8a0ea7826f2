"""A greedy baseline."""

from collections.abc import Iterator

from policies.places import closest_station
from retviz import Caption, Command, Scenario, Scripted, View, bounds, chase


class Nearest(Scripted):
    """Nearest: catch whichever target can be caught soonest.

    When idle, it heads for the best station, checking each arrival. It keeps to its target,
    unless `replan` has it choose again whenever another appears.
    """

    _step = ""

    def __init__(self, scenario: Scenario, replan: bool = False) -> None:
        self.start = bounds(scenario).station
        self._symmetric, self._replan = scenario.is_symmetric, replan

    def script(self, view: View) -> Iterator[Command]:
        while True:
            if len(soonest := view.soonest()):
                self._step = "chasing the soonest target"
                if self._replan:
                    yield view.intercept(soonest[0], wake_on_arrival=True)
                else:
                    yield from chase(view, soonest[0])
                continue
            station = closest_station(view, self.start, self._symmetric)
            home = view.go_to(station, wake_on_arrival=True)
            moving = any(home.velocity)
            self._step = "returning" if moving else "waiting for a target"
            yield home if moving else view.wait()

    def overlay(self, view: View) -> list[Caption]:
        return [Caption(self._step)]
