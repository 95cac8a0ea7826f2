"""A receding-horizon planner for every load."""

import math
from collections.abc import Iterator

import numpy as np

from policies.lookahead.search import best_plan, target_table
from policies.lookahead.tuning import tune
from policies.places import at_radius
from retviz import Caption, Command, InputError, Marker, Path, Scenario, Scripted, View

_MOST_EFFORT = 100


class Lookahead(Scripted):
    """Look-ahead: plan a run of captures, make the first few, and plan again.

    A beam search over exact intercept times and deadlines finds the order that catches most,
    soonest, and leaves the vehicle well placed. It sees no future arrival. `effort` scales the
    beam's width, and with it the running time.
    """

    def __init__(self, scenario: Scenario, effort: float = 1.0) -> None:
        if not 0 < effort <= _MOST_EFFORT:
            raise InputError(
                f"The effort of lookahead must be above 0 and at most {_MOST_EFFORT}, not {effort}."
            )
        self._scenario = scenario
        self.tuning = tune(scenario, effort)
        self._plan: list[int] = []

    def start(self) -> tuple[float, float]:
        return self._station(), 0.0

    def script(self, view: View) -> Iterator[Command]:
        self._plan = []
        while True:
            self._plan = self._search(view)
            if self._plan:
                yield from self._follow(view)
                continue
            home = view.go_to(at_radius(view, self._station()), wake_on_arrival=True)
            yield home if any(home.velocity) else view.wait()

    def overlay(self, view: View) -> list[Marker | Path | Caption]:
        if not self._plan:
            return [Marker(at_radius(view, self._station()), label="station"), Caption("waiting")]
        _, times, points = view.route(self._plan)
        return [Path(points, label="planned path", times=times), Caption("following its plan")]

    def _station(self) -> float:
        return self.tuning.station * self._scenario.radius

    def _follow(self, view: View) -> Iterator[Command]:
        """Make the plan's first captures, unless a target appears close by."""
        alert_range = self.tuning.alert_range * self._scenario.radius
        for target in self._plan[: self.tuning.stride]:
            while view.intercept_time(target) < math.inf:
                yield view.intercept(target, wake_on_arrival=alert_range > 0)
                if alert_range and any(
                    view.intercept_time(new) < alert_range for new in view.newcomers
                ):
                    return

    def _search(self, view: View) -> list[int]:
        scenario, tuning = self._scenario, self.tuning
        candidates = view.soonest(tuning.candidates)
        ids: list[int] = candidates.tolist()
        if len(ids) < 2:
            return ids
        positions, velocities = map(np.ascontiguousarray, view.locate(candidates))
        column = {target: k for k, target in enumerate(ids)}
        incumbent = [column[target] for target in self._plan if target in column]
        x, y = view.position.tolist()
        order = best_plan(
            x / scenario.radius,
            y / scenario.radius,
            target_table(positions, velocities, scenario.speed, scenario.radius),
            np.array(incumbent if tuning.keeps_incumbent else [], np.int64),
            scenario.speed,
            scenario.capture_radius / scenario.radius,
            tuning.prices,
            tuning.width,
            tuning.depth,
        )
        # The search has no tolerance, so it can refuse a capture exactly on the boundary.
        return candidates[order].tolist() or ids[:1]
