"""A receding-horizon planner for every load."""

import numpy as np

from policies._lookahead_search import best_plan, target_table
from policies._lookahead_tuning import tune
from policies._script import Script, Scripted, at_radius
from retviz import Path, Scenario, View


class Lookahead(Scripted):
    """Look-ahead: plan a run of captures, make the first, and plan again.

    A beam search over exact intercept times and deadlines finds the order that catches most,
    soonest, and leaves the vehicle well placed. It sees no future arrival.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._tuning = tune(scenario)
        self._station = self._tuning.station * scenario.radius
        self._alert_range = self._tuning.alert_range * scenario.radius
        self._plan: list[int] = []
        self.start = (self._station, 0.0)

    def script(self, view: View) -> Script:
        self._plan = []
        while True:
            self._plan = self._search(view)
            if self._plan:
                yield from self._pursue(view, self._plan[0])
                continue
            home = view.go_to(at_radius(view, self._station), wake_on_arrival=True)
            yield home if any(home.velocity) else view.wait()

    def overlay(self, view: View) -> list[Path]:
        _, times, points = view.route(self._plan)
        return [Path(points, label="planned path", times=times)]

    def _pursue(self, view: View, target: int) -> Script:
        chase = view.intercept(target, wake_on_arrival=self._alert_range > 0)
        yield chase
        while self._alert_range and view.intercept_time(target) < np.inf:
            if any(view.intercept_time(new) < self._alert_range for new in view.newcomers):
                return
            yield view.intercept(target, wake_on_arrival=True)

    def _search(self, view: View) -> list[int]:
        scenario, tuning = self._scenario, self._tuning
        candidates = view.soonest(tuning.candidates)
        ids: list[int] = candidates.tolist()
        if len(ids) < 2:
            return ids
        positions, velocities = map(np.ascontiguousarray, view.locate(candidates))
        column = {target: k for k, target in enumerate(ids)}
        x, y = view.position.tolist()
        order = best_plan(
            x / scenario.radius,
            y / scenario.radius,
            target_table(positions, velocities, scenario.speed, scenario.radius),
            np.array([column[target] for target in self._plan if target in column], np.int64),
            scenario.capture_radius / scenario.radius,
            tuning.prices,
            tuning.horizon,
            tuning.width,
            tuning.depth,
        )
        return candidates[order].tolist()
