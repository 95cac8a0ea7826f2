"""Where the built-in policies wait, and which worlds the paper's ones need."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from retviz import Command, Scenario, View, complete

Point = tuple[float, float]


def at_radius(view: View, radius: float) -> Point:
    """The point at `radius` on the ray from the origin through the vehicle."""
    x, y = view.position.tolist()
    distance = math.hypot(x, y)
    return (x / distance * radius, y / distance * radius) if distance else (radius, 0.0)


def round_the_ring(radius: float, vehicle: int, scenario: Scenario) -> Point:
    """A vehicle's place when the team is spaced evenly, with the first at (radius, 0)."""
    angle = math.tau * vehicle / scenario.vehicles
    return radius * math.cos(angle), radius * math.sin(angle)


def own_station(view: View, start: Point, stations: Sequence[Point]) -> Point:
    """A policy that was wrapped or copied was built as vehicle 0, whichever it drives."""
    return stations[view.vehicle] if view.vehicle and start == stations[0] else start


def take_up(view: View, place: Point) -> Iterator[Command]:
    """Such a vehicle also starts in the wrong place, on top of its teammates."""
    if len(view.teammates) and not np.allclose(view.position, place, rtol=1e-9, atol=0):
        yield from complete(view, view.go_to(place))


def closest_station(view: View, station: Point, symmetric: bool) -> Point:
    """In a world that rotation leaves as it was, any point of a station's circle is as good."""
    return at_radius(view, math.hypot(*station)) if symmetric else station


def refusal_unless_radial(name: str, scenario: Scenario) -> str | None:
    if scenario.is_radial:
        return None
    return (
        f"The policy {name} needs the paper's disk, with targets that go straight outward at one "
        "speed: in this world use sac, nearest or lookahead."
    )
