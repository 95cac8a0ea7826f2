"""A greedy baseline."""

from collections.abc import Iterator

from policies.rays import at_radius
from retviz import Caption, Command, Scenario, Scripted, View, best_station, chase


class Nearest(Scripted):
    """Nearest: catch whichever target can be caught soonest.

    When idle, it heads along its own ray to the best station's radius, checking each arrival.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._station = best_station(scenario)[0]
        self.start = (self._station, 0.0)

    def script(self, view: View) -> Iterator[Command]:
        while True:
            if len(soonest := view.soonest()):
                self._step = "chasing the soonest target"
                yield from chase(view, soonest[0])
                continue
            home = view.go_to(at_radius(view, self._station), wake_on_arrival=True)
            moving = any(home.velocity)
            self._step = "returning" if moving else "waiting for a target"
            yield home if moving else view.wait()

    def overlay(self, view: View) -> list[Caption]:
        return [Caption(self._step)]
