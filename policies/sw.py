"""Sector-wise, for moderate load."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from policies.places import at_radius, refusal_unless_radial, round_the_ring, take_up
from retviz import (
    Caption,
    Command,
    InputError,
    Region,
    Ring,
    Scenario,
    Scripted,
    View,
    bounds,
    chase,
    complete,
)

# Keeps a target on the vehicle's own ray from being rounded to a full circle away.
_ANGLE_SLACK = 1e-12
_QUARTER = math.pi / 2
# Up to this many targets, a plain loop is quicker than numpy.
_FEW = 64
# A vehicle stays this share of an even spacing behind the next. More would keep it waiting.
_HEADWAY = 0.25


class SectorWise(Scripted):
    """Sector-wise: circle the disk counterclockwise, catching the next target in a sector ahead.

    Algorithm 2 of the paper. From radius X = D√(1−v²), the sector holds the targets at a
    counterclockwise separation θ < π/2 with r ≤ X cos θ. The vehicle catches the one of least θ,
    moves radially back to X, and waits W = max(0, X(1/4v − √2)).
    A team starts evenly round the ring, and a vehicle's sector ends short of the next one.
    """

    _step, _width = "", _QUARTER

    def __init__(self, scenario: Scenario, *, vehicle: int = 0) -> None:
        if refusal := self.refusal(scenario):
            raise InputError(refusal)
        self._scenario = scenario
        self._ring = scenario.radius * math.sqrt(1 - scenario.speed**2)
        self._rest = max(0.0, self._ring * (1 / (4 * scenario.speed) - math.sqrt(2)))
        self._angle = 0.0
        self.start = round_the_ring(self._ring, vehicle, scenario)

    @staticmethod
    def refusal(scenario: Scenario) -> str | None:
        return refusal_unless_radial("sw", scenario)

    def script(self, view: View) -> Iterator[Command]:
        self._angle = math.tau * view.vehicle / self._scenario.vehicles
        self._step = "returning to the ring"
        yield from take_up(view, round_the_ring(self._ring, view.vehicle, self._scenario))
        while True:
            while (target := self._first_in_sector(view)) is None:
                self._step = "waiting for a target in the sector"
                if self._scenario.vehicles == 1:
                    target = yield from self._await_target(view)
                    break
                yield view.wait()  # Its sector also grows as the vehicle ahead moves on.
            self._step = "catching the first in the sector"
            yield from chase(view, target)
            x, y = at_radius(view, self._ring)
            self._angle = math.atan2(y, x)
            self._step = "returning to the ring"
            yield from complete(view, view.go_to((x, y)))
            if self._rest:
                self._step = "resting"
                yield from complete(view, view.wait(view.time + self._rest, wake_on_arrival=False))

    def guarantee(self) -> float | None:
        """Theorem 4.4, where it applies and holds."""
        return bounds(self._scenario).reliable("sw_theorem_bound")

    def overlay(self, view: View) -> list[Ring | Region | Caption]:
        separation = np.linspace(0, self._width, 49)
        edge = self._ring * np.cos(separation) * np.exp(1j * (self._angle + separation))
        edge = edge if self._width == _QUARTER else np.append(edge, 0)
        sector = np.column_stack([edge.real, edge.imag])
        return [Region(sector, "sector"), Ring(self._ring, "ring"), Caption(self._step)]

    def _first_in_sector(self, view: View) -> int | None:
        radii, angles = view.radii, view.angles
        back, ring = self._angle - _ANGLE_SLACK, self._ring
        if self._scenario.vehicles > 1:
            self._width = self._room_ahead(view)
            radii = np.where(np.isin(view.ids, view.claimed), math.inf, radii)
        if len(angles) > _FEW:
            separations = (angles - back) % math.tau
            separations[radii > ring * np.cos(separations)] = math.inf
            k = int(separations.argmin())
            return view.ids.item(k) if separations[k] < self._width else None
        first, least = None, self._width
        for k, angle in enumerate(angles.tolist()):
            separation = (angle - back) % math.tau
            if separation < least and radii[k] <= ring * math.cos(separation):
                first, least = k, separation
        return None if first is None else view.ids.item(first)

    def _room_ahead(self, view: View) -> float:
        """The angle that it may advance by, without closing up on the next vehicle."""
        x, y = view.teammates.T
        gap = float(((np.arctan2(y, x) - self._angle) % math.tau).min())
        return min(max(gap - _HEADWAY * math.tau / self._scenario.vehicles, 0.0), _QUARTER)

    def _await_target(self, view: View) -> Generator[Command, None, int]:
        """Targets move only outward, so none enters an empty sector except by appearing in it."""
        back, ring, wait = self._angle - _ANGLE_SLACK, self._ring, view.wait()
        first, least = None, _QUARTER
        while first is None:
            yield wait
            for target in view.newcomers:
                r, angle = view.polar(target)
                separation = (angle - back) % math.tau
                if separation < least and r <= ring * math.cos(separation):
                    first, least = target, separation
        return first
