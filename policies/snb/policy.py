"""Stay-Near-Boundary, for heavy load."""

import math
from collections.abc import Iterator

import numpy as np

from policies.emhp import shortest_path
from policies.snb.band import paper_band, tuned_band
from retviz import Band, Command, InputError, Path, Scenario, Scripted, View, chase, complete

_EAST = (1.0, 0.0)  # (D, 0) on the unit disk, where tours are planned.


class StayNearBoundary(Scripted):
    """Stay-Near-Boundary: tour the targets in a band near the edge by the shortest path.

    Algorithm 3 of the paper. The targets with g ≤ r ≤ h are moved outward by D − h and ordered by
    the shortest path from (D, 0) back to (D, 0). The vehicle follows it counterclockwise for up to
    `n_cap` targets, passes over those that would escape, and goes home to (h, 0). `band` is "tuned"
    or "paper", the rule for whichever of `g`, `h` and `n_cap` are not given.
    """

    def __init__(
        self,
        scenario: Scenario,
        band: str = "tuned",
        g: float | None = None,
        h: float | None = None,
        n_cap: int | None = None,
    ) -> None:
        if band not in ("tuned", "paper"):
            raise InputError(f"The band of snb must be tuned or paper, not {band!r}.")
        if h is not None and not 0 < h < scenario.radius:
            raise InputError(f"The h of snb must be above 0 and below D = {scenario.radius:g}.")
        rule = paper_band(scenario) if band == "paper" else tuned_band(scenario, h)
        self.g = rule.g if g is None else g
        self.h = rule.h if h is None else h
        self.n_cap = rule.n_cap if n_cap is None else n_cap
        if not 0 <= self.g < self.h:
            raise InputError(
                f"The g of snb must be at least 0 and below h = {self.h:g}, not {self.g:g}."
            )
        if self.n_cap is not None and self.n_cap < 1:
            raise InputError(f"The n_cap of snb must be at least 1, not {self.n_cap}.")
        self.start = (self.h, 0.0)
        self._scenario = scenario
        self._band = Band(self.g, self.h, "band")

    def script(self, view: View) -> Iterator[Command]:
        self._plan = Path([], "planned path")
        while True:
            targets, times, points = view.route(self._tour(view)[: self.n_cap])
            if not len(targets):
                yield view.wait(self._next_entry(view))
                continue
            home_at = times[-1] + math.dist(points[-1], self.start)
            self._plan = Path([*points, self.start], "planned path", times=[*times, home_at])
            for target in targets:
                yield from chase(view, target)
            yield from complete(view, view.go_to(self.start))

    def overlay(self, view: View) -> list[Band | Path]:
        return [self._band, self._plan]

    def _tour(self, view: View) -> np.ndarray:
        inside = (view.radii >= self._inner_edge(view)) & (view.radii <= self.h)
        r, angle = 1 + (view.radii[inside] - self.h) / self._scenario.radius, view.angles[inside]
        # Rounded, or noise in the last digit would settle ties and tours would vary with D.
        shifted = np.column_stack([r * np.cos(angle), r * np.sin(angle)]).round(7)
        order = shortest_path(shifted, _EAST, _EAST)
        if len(order) and angle[order[0]] > angle[order[-1]]:  # As short, and counterclockwise.
            order = order[::-1]
        return view.ids[inside][order]

    def _next_entry(self, view: View) -> float:
        below = view.radii[view.radii < self._inner_edge(view)]
        return view.time + (self.g - below.max()) / self._scenario.speed if len(below) else math.inf

    def _inner_edge(self, view: View) -> float:
        """A hair inside g, so that rounding cannot hide a target at the moment it enters."""
        return self.g - 1e-12 * self._scenario.radius - 1e-15 * view.time
