"""A receding-horizon planner for every world and load."""

import math
from collections.abc import Generator, Iterator, Sequence
from functools import lru_cache

import numpy as np

from policies.lookahead.beam import Beam
from policies.lookahead.census import Census
from policies.lookahead.forecast import Forecast, as_targets
from policies.lookahead.legs import Floats
from policies.lookahead.territory import Territories, announce
from policies.lookahead.tuning import Tuning, tune, tune_for_a_team
from policies.patrol import Patrol, must_search
from policies.places import closest_station
from retviz import Caption, Command, InputError, Marker, Path, Scenario, Scripted, View, bounds

_MOST_EFFORT = 100
_NEWBORNS = 4096
# Evaders turn as the vehicle moves, so a plan against them is good for only this long, over D.
_FRESH = 0.04
# A denser place is worth a trip of its own if a plan would need this many captures to get there.
_FAR = 12
# A team's whole plans would cross and hide each other.
_STOPS_DRAWN = 2

Outlook = tuple[Forecast, Territories | None]


@lru_cache(maxsize=8)
def _stated_newborns(scenario: Scenario) -> Floats:
    return as_targets(scenario, *scenario.sample(_NEWBORNS))


def _outlook(scenario: Scenario, newborns: Floats, vehicle: int) -> Outlook:
    if scenario.vehicles == 1:
        return Forecast(scenario, newborns), None
    territories = Territories(newborns, scenario.vehicles)
    own = territories.owners(newborns) == vehicle
    return Forecast(scenario, newborns, own if own.any() else None), territories


@lru_cache(maxsize=32)
def _stated_outlook(scenario: Scenario, vehicle: int) -> Outlook:
    return _outlook(scenario, _stated_newborns(scenario), vehicle)


class Lookahead(Scripted):
    """Look-ahead: plan a run of captures, make the first few, and plan again.

    A beam search over exact intercept times and deadlines finds the order that catches most,
    soonest, and leaves the vehicle well placed. It sees no future arrival. `effort` scales the
    beam's width, and with it the running time.

    In a team, each vehicle keeps to about one sector, and gives way over targets that a teammate
    has planned for. With a sensing range it searches when it sees nothing that it can catch.
    """

    _step, _vehicle = "", 0
    _plan: Sequence[int] = ()

    def __init__(self, scenario: Scenario, effort: float = 1.0, *, vehicle: int = 0) -> None:
        if not 0 < effort <= _MOST_EFFORT:
            raise InputError(
                f"The effort of lookahead must be above 0 and at most {_MOST_EFFORT}, not {effort}."
            )
        self._scenario = scenario
        self._effort = effort
        self._drawn: Path | None = None
        if vehicle:
            self._vehicle = vehicle

    def start(self) -> tuple[float, float]:
        scenario = self._scenario
        if scenario.vehicles == 1:
            return bounds(scenario).station
        forecast, _ = _stated_outlook(scenario, self._vehicle)
        return self.tune(forecast, scenario.rate * scenario.radius / scenario.vehicles).station

    def tune(self, forecast: Forecast, rate: float) -> Tuning:
        """The prices and budgets for what it now believes of the arrivals."""
        rule = tune if self._scenario.vehicles == 1 else tune_for_a_team
        return rule(forecast, rate, self._effort)

    def script(self, view: View) -> Iterator[Command]:
        unit = self._scenario.radius
        self._vehicle, self._newborns = view.vehicle, None
        self._census = Census(self._scenario, _stated_newborns(self._scenario))
        self._patrol = Patrol(self._scenario, view) if must_search(self._scenario) else None
        self._adapt()
        self._plan = []
        self._may_move_at, self._wait_to_move = 0.0, self._forecast.stay * unit
        while True:
            if self._patrol:  # What it sees is then no fair count of the arrivals.
                self._patrol.note(view)
            elif self._census.review(view.time / unit):
                self._adapt()
            if view.time >= self._may_move_at:
                yield from self._move_if_misplaced(view)
            self._search(view)
            if self._territories:
                announce(view, self._plan)
            yield from self._follow(view) if self._plan else self._idle(view)

    def overlay(self, view: View) -> list[Marker | Path | Caption]:
        if not self._plan:
            place = "next place to look" if self._step == "searching" else "station"
            return [Marker(self._goal, label=place), Caption(self._step)] if self._step else []
        if self._drawn is None:
            route = self._route[: _STOPS_DRAWN if self._territories else None]
            self._drawn = Path(route[:, :2], label="planned path", times=route[:, 2])
        return [self._drawn, Caption("following its plan")]

    def _adapt(self) -> None:
        scenario, newborns = self._scenario, self._census.newborns
        as_stated = newborns is self._census.stated
        if newborns is not self._newborns:
            self._newborns = newborns
            self._forecast, self._territories = (
                _stated_outlook(scenario, self._vehicle)
                if as_stated
                else _outlook(scenario, newborns, self._vehicle)
            )
        self._symmetric = as_stated and scenario.is_symmetric and scenario.vehicles == 1
        self._tuning = tuning = self.tune(self._forecast, self._census.rate / scenario.vehicles)
        self._beam = Beam(tuning.width, tuning.depth, tuning.candidates)

    def _search(self, view: View) -> None:
        scenario, tuning, forecast = self._scenario, self._tuning, self._forecast
        last, self._plan, self._planned_at = self._plan, [], view.time
        ids = view.soonest(tuning.candidates)
        if not len(ids):
            return
        targets = as_targets(scenario, *view.locate(ids), view.deadlines_of(ids) - view.time)
        rows = dict(zip(ids.tolist(), range(len(ids)), strict=True))
        incumbent = [rows[target] for target in last if target in rows]
        team = self._territories
        route = self._beam.plan(
            self._place(view),
            targets,
            incumbent if tuning.keeps_incumbent else [],
            tuning.prices,
            (tuning.value, forecast.frame),
            forecast.reach,
            forecast.wary,
            bends=tuning.bends,
            concessions=team.concessions(view, [*rows], targets) if team else None,
        )
        self._plan = ids[route[:, 3].astype(np.intp)].tolist()
        self._route = route[:, :3] * scenario.radius + (*scenario.center, view.time)
        self._drawn = None
        if not (self._plan or scenario.evade or self._territories):  # Rounding ruled them all out.
            self._plan = ids[:1].tolist()
            _, times, points = view.route(self._plan)
            self._route = np.column_stack([points, times])

    def _follow(self, view: View) -> Iterator[Command]:
        """Make the plan's first captures, unless there is news."""
        scenario, wake = self._scenario, self._tuning.alert_range > 0
        bends = self._tuning.bends and scenario.capture_radius and not scenario.evade
        for stop, target in enumerate(self._plan[: self._tuning.stride]):
            x, y = self._route[stop, :2].tolist()
            if bends and scenario.admits(x, y):
                leg = view.go_to((x, y), wake_on_arrival=wake)._replace(aim=(x, y))
                while leg.until is not None and view.time < leg.until:
                    if (yield from self._obey(view, leg)):
                        return
            while view.intercept_time(target) < math.inf:
                pursuit = view.intercept(target, wake_on_arrival=wake)
                has_news = yield from self._obey(view, pursuit)
                if self._has_lost_sight(view, target, pursuit):
                    yield pursuit._replace(wake_on_arrival=False)
                    return
                if has_news:
                    return

    def _has_lost_sight(self, view: View, target: int, pursuit: Command) -> bool:
        """The teammate that saw it has moved on, but a target that goes straight is still due."""
        # With a capture radius a target also vanishes early by being caught.
        if not self._patrol or self._scenario.evade or self._scenario.capture_radius:
            return False
        return view.time < (pursuit.until or 0.0) and view.intercept_time(target) == math.inf

    def _idle(self, view: View) -> Iterator[Command]:
        if self._patrol:
            command = self._patrol.step(view)
            self._goal, self._step = self._patrol.goal, "searching"
            yield command
            return
        self._goal = closest_station(view, self._tuning.station, self._symmetric)
        while True:
            home = view.go_to(self._goal, wake_on_arrival=True)
            moving = any(home.velocity)
            self._step = "returning" if moving else "waiting at its station"
            yield home if moving else view.wait()
            self._census.note(view, newcomers := view.newcomers)
            if newcomers or self._is_stale(view):
                return

    def _move_if_misplaced(self, view: View) -> Iterator[Command]:
        """Leave a dense place for a denser one that is too far off for a plan to find.

        Each trip doubles the wait for the next, so a forecast that misleads costs little.
        """
        scenario, tuning = self._scenario, self._tuning
        x, y = tuning.summits[self._forecast.cell(*self._place(view))].tolist()
        legs = (
            math.dist(view.position, (x, y)) / scenario.radius / tuning.prices.span * tuning.depth
        )
        if legs > _FAR and scenario.admits(x, y):
            self._plan, self._goal, self._step = [], (x, y), "moving to denser targets"
            trip = view.go_to((x, y))
            while trip.until is not None and view.time < trip.until:
                yield trip
                self._census.note(view, view.newcomers)
            self._wait_to_move *= 2
        self._may_move_at = view.time + self._wait_to_move

    def _obey(self, view: View, command: Command) -> Generator[Command, None, bool]:
        """Give one command, and say whether what has happened since calls for a new plan."""
        yield command
        self._census.note(view, newcomers := view.newcomers)
        if alert_range := self._tuning.alert_range * self._scenario.radius:
            for target in newcomers:
                if view.intercept_time(target) < alert_range:
                    return True
        return self._is_stale(view)

    def _is_stale(self, view: View) -> bool:
        scenario = self._scenario
        return bool(scenario.evade) and view.time > self._planned_at + _FRESH * scenario.radius

    def _place(self, view: View) -> tuple[float, float]:
        (x, y), (east, north) = view.position.tolist(), self._scenario.center
        return (x - east) / self._scenario.radius, (y - north) / self._scenario.radius
