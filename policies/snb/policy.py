"""Stay-Near-Boundary, for heavy load."""

import math
from collections.abc import Iterator

import numpy as np

from policies.emhp import shortest_path
from policies.places import refusal_unless_radial, round_the_ring, take_up
from policies.snb.band import paper_band, tuned_band
from retviz import (
    Band,
    Caption,
    Command,
    InputError,
    Scenario,
    Scripted,
    Tour,
    View,
    chase,
    complete,
)

_EAST = (1.0, 0.0)  # (D, 0) on the unit disk, where tours are planned.


class StayNearBoundary(Scripted):
    """Stay-Near-Boundary: tour the targets in a band near the edge by the shortest path.

    Algorithm 3 of the paper. The targets with g ≤ r ≤ h are moved outward by D − h and ordered by
    the shortest path from (D, 0) back to (D, 0). The vehicle follows it counterclockwise for up to
    `n_cap` targets, passes over those that would escape, and goes home to (h, 0). `band` is "tuned"
    or "paper", the rule for whichever of `g`, `h` and `n_cap` are not given.
    A team splits the band into equal arcs, and each vehicle's home is in the middle of its own.
    """

    _step, _planned_at = "", -math.inf

    def __init__(
        self,
        scenario: Scenario,
        band: str = "tuned",
        g: float | None = None,
        h: float | None = None,
        n_cap: int | None = None,
        *,
        vehicle: int = 0,
    ) -> None:
        if refusal := self.refusal(scenario):
            raise InputError(refusal)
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
        self.start = round_the_ring(self.h, vehicle, scenario)
        self._scenario = scenario
        self._band = Band(self.g, self.h, "band")
        self._drawn: Tour | None = None

    @staticmethod
    def refusal(scenario: Scenario) -> str | None:
        return refusal_unless_radial("snb", scenario)

    def script(self, view: View) -> Iterator[Command]:
        if self._scenario.vehicles > 1:
            self.start = round_the_ring(self.h, view.vehicle, self._scenario)
            self._step = "returning"
            yield from take_up(view, self.start)
        while True:
            self._batch, self._drawn, self._planned_at = self._tour(view), None, view.time
            targets, _, _ = self._route = view.route(self._batch[: self.n_cap])
            if not len(targets):
                self._step = "waiting for a target in the band"
                yield view.wait(self._next_entry(view))
                continue
            for number, target in enumerate(targets.tolist(), 1):
                self._step = f"serving {number:,} of {len(targets):,}"
                yield from chase(view, target)
            self._step = "returning"
            yield from complete(view, view.go_to(self.start))

    def overlay(self, view: View) -> list[Band | Tour | Caption]:
        # Only at the moment of planning is the whole batch sure to be there.
        if self._drawn is None and view.time == self._planned_at:
            self._drawn = self._drawn_tour(view)
        return [self._band, *filter(None, [self._drawn]), Caption(self._step)]

    def _drawn_tour(self, view: View) -> Tour:
        """The whole batch, from where the vehicle stands and home again."""
        targets, times, points = self._route
        reached = np.full(len(self._batch), math.inf)
        reached[np.isin(self._batch, targets)] = times
        home_at = times[-1] + math.dist(points[-1], self.start) if len(times) else view.time
        positions, velocities = view.locate(self._batch)
        return Tour(
            np.vstack([view.position, positions, self.start]),
            np.pad(velocities, ((1, 1), (0, 0))),
            "tour",
            time=view.time,
            times=[view.time, *reached, home_at],
        )

    def _tour(self, view: View) -> np.ndarray:
        inside = (view.radii >= self._inner_edge(view)) & (view.radii <= self.h)
        angles = view.angles
        if (count := self._scenario.vehicles) > 1:  # Turned so that home is at the angle 0.
            inside &= np.rint(angles / math.tau * count) % count == view.vehicle
            angles = (angles - math.tau * view.vehicle / count) % math.tau
        r, angle = 1 + (view.radii[inside] - self.h) / self._scenario.radius, angles[inside]
        # Rounded, or noise in the last digit would settle ties and tours would vary with D.
        shifted = np.column_stack([r * np.cos(angle), r * np.sin(angle)]).round(7)
        order = shortest_path(shifted, _EAST, _EAST)
        if _is_clockwise(angle[order]):  # The reverse is as short.
            order = order[::-1]
        return view.ids[inside][order]

    def _next_entry(self, view: View) -> float:
        below = view.radii[view.radii < self._inner_edge(view)]
        return view.time + (self.g - below.max()) / self._scenario.speed if len(below) else math.inf

    def _inner_edge(self, view: View) -> float:
        """A hair inside g, so that rounding cannot hide a target at the moment it enters."""
        return self.g - 1e-12 * self._scenario.radius - 1e-15 * view.time


def _is_clockwise(angles: np.ndarray) -> bool:
    """Whether a closed tour from angle 0 winds clockwise round the centre.

    One that does not go round at all is clockwise if it starts at a greater angle than it ends.
    """
    laps = round(np.unwrap([0, *angles, 0])[-1] / math.tau)
    return laps < 0 if laps else bool(len(angles) and angles[0] > angles[-1])
