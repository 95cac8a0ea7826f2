"""The best route for a vehicle that knows every arrival."""

from functools import cached_property, partial
from typing import Any

from policies.hindsight.follower import Follower
from policies.hindsight.rivals import Builder, rivals
from policies.hindsight.search import best_route
from policies.hindsight.targets import tabulate
from retviz import Command, Foresight, InputError, Scenario, View

_MOST_EFFORT = 100
# The share of the progress shown that is the search. The rest is the check against its rivals.
_SEARCHING = 0.8


class Hindsight:
    """Hindsight: know every arrival beforehand, and take the route that captures most.

    It chooses its own start. `optimal` is true if the search proved that no route captures more.
    Otherwise the route is the best found, and captures no fewer than any other built-in policy.
    `effort` scales the steps that the search may take, and with them the running time.
    """

    optimal = False

    def __init__(self, scenario: Scenario, effort: float = 1.0) -> None:
        if refusal := self.refusal(scenario):
            raise InputError(refusal)
        if not 0 < effort <= _MOST_EFFORT:
            raise InputError(
                f"The effort of hindsight must be above 0 and at most {_MOST_EFFORT}, not {effort}."
            )
        self._scenario, self._effort = scenario, effort

    @staticmethod
    def refusal(scenario: Scenario) -> str | None:
        if scenario.evade:
            return (
                "The policy hindsight needs targets that keep to straight lines, and an evader's "
                "path depends on the vehicle's: in this world use sac, nearest or lookahead."
            )
        if scenario.vehicles > 1:
            return (
                "The policy hindsight plans for one vehicle: for a team use nearest or lookahead."
            )
        return None

    def foresee(self, arrivals: Foresight) -> None:
        scenario, targets = self._scenario, tabulate(arrivals, arrivals.duration)
        route, proved = best_route(
            scenario, targets, self._effort, lambda share: arrivals.progress(_SEARCHING * share)
        )
        best: Builder = partial(Follower, targets=targets, route=route)
        most = len(route)
        # With a capture radius only a run tells the count, since the vehicle brushes past others.
        if scenario.capture_radius:
            most = arrivals.rehearse(best).captured
        others = [] if proved or most == len(targets) else rivals(scenario)
        for done, rival in enumerate(others):
            arrivals.progress(_SEARCHING + (1 - _SEARCHING) * done / len(others))
            if (captured := arrivals.rehearse(rival).captured) > most:
                best, most = rival, captured
        self.optimal = proved or most == len(targets)
        self._pilot = best(scenario)
        arrivals.progress(1.0)

    @cached_property
    def _pilot(self) -> Any:
        raise InputError(
            "The policy hindsight was not told the arrivals: a policy that wraps it needs a "
            "method foresee that passes them on."
        )

    def start(self) -> Any:
        start = self._pilot.start
        return start() if callable(start) else start

    def command(self, view: View) -> Command:
        return self._pilot.command(view)

    def overlay(self, view: View) -> Any:
        return self._pilot.overlay(view)
