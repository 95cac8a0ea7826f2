"""What theory says about the capture fraction, and whether each value can be relied on."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

from retviz.theory import paper
from retviz.theory.station import capturable_station, geometry_of, sure_station
from retviz.theory.stations import team_stations
from retviz.world.places import Point
from retviz.world.scenario import Scenario

Value: TypeAlias = float | Any
"""A float, or None off the paper's disk. `Any` spares programs for that disk a check for None."""

_STRAIGHT = ("rho_star", "proven_upper_bound", "upper_bound", "sac_exact")
"""What holds wherever targets keep straight."""
_PAPERS = ("travel_bound", "sac_bound", "sw_lemma_bound", "sw_theorem_bound", "snb_theorem_bound")
"""What belongs to the paper's disk alone."""
_OF_POLICIES = ("sac_exact", *_PAPERS[1:])
"""What some policy is proved to catch."""
_BY_CHANCE = "many targets pass through one point, so SAC also touches those that it does not chase"


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The theory for one scenario. `caveats` names the values not to rely on.

    On the paper's disk each formula has its value as printed, whether or not it holds. Elsewhere,
    what does not apply is None.
    """

    station: tuple[float, float] = (0.0, 0.0)
    """Where to wait: a point that the vehicle may be at, in every scenario."""
    x_star: Value
    """The station's distance from the centre, in a world that turning leaves unchanged."""
    rho_star: Value
    travel_bound: Value
    proven_upper_bound: Value = None
    """No policy exceeds this. For a team it is one vehicle's times their number, or 1."""
    sac_bound: Value
    sac_exact: Value
    sw_lemma_bound: Value
    sw_theorem_bound: Value
    snb_theorem_bound: Value
    sure_share: float | None = None
    """Of evaders, the share born in the sure set of the station. None if targets do not evade."""
    stations: tuple[tuple[float, float], ...] = ()
    """One for each vehicle: the places that together cover the most. Alone, it is `station`."""
    team_share: float | None = None
    """The share of new targets that a team's stations cover. None for a lone vehicle."""
    caveats: dict[str, str]
    """For each field that does not apply to the scenario or is known not to hold, the reason."""

    @property
    def upper_bound(self) -> Value:
        """The paper's bound, which is the smaller of ρ* and the travel bound. Off its disk, ρ*."""
        if self.rho_star is None or self.travel_bound is None:
            return self.rho_star
        return min(self.rho_star, self.travel_bound)

    @property
    def ceiling(self) -> tuple[float, str] | None:
        """The line that a chart compares with, and its name. None where no bound applies."""
        if self.upper_bound is None or "rho_star" in self.caveats:
            of_team = self.reliable("proven_upper_bound")
            return None if of_team is None or of_team == 1 else (of_team, "the team's upper bound")
        name = "upper bound ρ*" if self.travel_bound is None else "the paper's bound"
        return self.upper_bound, name

    def reliable(self, name: str) -> float | None:
        """A field's value, or None if it has a caveat."""
        return None if name in self.caveats else getattr(self, name)


def bounds(scenario: Scenario) -> Bounds:
    """The theory for a scenario."""
    station = sure_station(scenario) if scenario.evade else capturable_station(scenario)
    is_papers = not scenario.evade and geometry_of(scenario).is_papers
    share, caveats = station.share, _inapplicable(scenario, is_papers, station.place)
    values: dict[str, Any] = dict.fromkeys(_PAPERS) | {
        "x_star": math.dist(station.place, scenario.center),
        "rho_star": share,
        "proven_upper_bound": share,
        # SAC is a queue with one server and no waiting room, so Erlang's loss formula is exact.
        "sac_exact": share / (1 + 2 * scenario.rate * share * station.mean_time),
        "sure_share": share if scenario.evade else None,
    }
    if is_papers:
        values |= paper.formulas(scenario, share)
        caveats = paper.caveats(scenario) | caveats
    else:
        values |= dict.fromkeys(caveats.keys() & values.keys())
    if "proven_upper_bound" not in caveats:
        values["proven_upper_bound"] = min(scenario.vehicles * values["proven_upper_bound"], 1.0)
    values["stations"] = (station.place,)
    if scenario.vehicles > 1:
        values["stations"], covered = team_stations(scenario)
        values["team_share"] = None if "team_share" in caveats else covered
    return Bounds(station=station.place, caveats=caveats, **values)


def _inapplicable(scenario: Scenario, is_papers: bool, station: Point) -> dict[str, str]:
    """For each field that does not apply, the first reason why."""
    sure = ("sure_share",) if scenario.evade else ()
    everything = _STRAIGHT + _PAPERS
    of_one = [name for name in (*everything, *sure) if name != "proven_upper_bound"]
    shares = (*sure, "team_share") if scenario.vehicles > 1 else sure
    rules = [
        (
            scenario.heading == "file",
            (*everything, *shares, "x_star"),
            "a file gives the velocities",
        ),
        (scenario.evade, everything, "not proved for targets that evade"),
        (scenario.capture_radius, everything, "the paper's capture radius is 0"),
        (scenario.capture_radius, shares, "it is for a capture radius of 0"),
        (not is_papers, _PAPERS, "it belongs to the paper's disk"),
        (scenario.vehicles > 1, of_one, "it is for one vehicle"),
        (not scenario.sees_all, _OF_POLICIES, "it needs every target to be seen"),
        (_shares_lines(scenario, station), ("sac_exact",), _BY_CHANCE),
        (not scenario.is_symmetric, ("x_star",), "this world is not round"),
    ]
    return {
        name: f"does not apply: {reason}"
        for holds, names, reason in reversed(rules)
        if holds
        for name in names
    }


def _shares_lines(scenario: Scenario, station: Point) -> bool:
    """Whether targets crowd through the station, or onto one line, as far as a touch can tell."""
    region = scenario.region
    hair = 1e-6 * region.scale  # A thousand times the miss that counts as a hit.
    waits_at_centre = math.dist(station, region.center) < hair
    if scenario.heading == "inward" and waits_at_centre and scenario.clearance(station) > 0:
        return True
    return min([region.area / region.radius, *(sigma for *_, sigma in scenario.hotspots)]) < hair
